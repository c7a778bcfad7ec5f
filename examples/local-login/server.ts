// Run with: npx tsx examples/local-login/server.ts
import { buildApp } from './app.js'

buildApp().listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) }).then((url) => {
  console.log(`Open ${url} and log in as demo, with the password demo-password`)
}, (error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
