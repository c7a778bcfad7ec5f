// Run with: npx tsx examples/websocket/server.ts
import { randomBytes } from 'node:crypto'
import { jwtSigner } from 'fastify-passport-control/jwt'
import { buildApp } from './app.js'

const key = randomBytes(32)
const port = Number(process.env.PORT || 3000)

buildApp(key, `http://127.0.0.1:${port}`).then(async (app) => {
  const url = await app.listen({ host: '127.0.0.1', port })
  console.log(`Try: npx wscat -c ${url.replace('http', 'ws')}/echo -H 'authorization: Bearer ${jwtSigner({ key })({ sub: 'demo' })}'`)
}).catch((error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
