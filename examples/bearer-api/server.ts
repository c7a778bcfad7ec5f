// Run with: npx tsx examples/bearer-api/server.ts
import { buildApp } from './app.js'

buildApp().listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) }).then((url) => {
  console.log(`Try: curl -H 'authorization: Bearer demo-token' ${url}/reports`)
}, (error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
