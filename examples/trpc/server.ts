// Run with: npx tsx examples/trpc/server.ts
import { buildApp } from './app.js'

buildApp(async (key) => key === 'demo-key' ? { id: 'demo', role: 'admin' } : null).then(async (app) => {
  const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
  console.log(`Try: curl -H 'x-api-key: demo-key' ${url}/trpc/me`)
}).catch((error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
