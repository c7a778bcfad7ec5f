// Run with: npx tsx examples/jwt-api/server.ts
import { randomBytes } from 'node:crypto'
import { buildApp } from './app.js'

buildApp(process.env.JWT_SECRET ?? randomBytes(32)).then(async (app) => {
  const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
  console.log(`Try: curl -X POST -H 'x-api-key: admin-key' ${url}/token
Then: curl -H "authorization: Bearer $TOKEN" ${url}/admin/members`)
}).catch((error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
