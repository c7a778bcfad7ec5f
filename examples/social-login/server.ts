// Run with: npx tsx examples/social-login/server.ts
// For real providers, set GOOGLE_CLIENT_ID and GOOGLE_CLIENT_SECRET or the like, and BASE_URL if users come by another address.
import { startLocalProvider } from '../local-provider.js'
import { buildApp } from './app.js'
import { localLogin, realLogins } from './logins.js'

async function start (): Promise<void> {
  const port = Number(process.env.PORT || 3000)
  const baseUrl = (process.env.BASE_URL || `http://127.0.0.1:${port}`).replace(/\/$/, '')
  const logins = realLogins(process.env)
  // The local provider admits anyone, so it is never offered beside a real one.
  if (logins.length === 0) logins.push(localLogin(await startLocalProvider({ redirectUri: `${baseUrl}/auth/local/callback` })))

  await buildApp({ baseUrl, logins }).listen({ host: '127.0.0.1', port })
  console.log(`Open ${baseUrl}`)
  for (const { label, provider } of logins) console.log(`The callback URL for ${label} is ${baseUrl}/auth/${provider.name}/callback`)
}

start().catch((error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exit(1)
})
