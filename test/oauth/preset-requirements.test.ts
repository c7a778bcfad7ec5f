import { google, linkedin, microsoft } from 'fastify-passport-control/oauth'
import t from 'tap'
import { nowInSeconds } from '../support/tokens.js'
import { captureLog, createOAuthSite } from './support/site.js'
import { credentials, startStandIn } from './support/stand-in.js'

const REFUSED = '/login?error=insufficient_authentication'

async function setUpGoogle (t, options) {
  const standIn = await startStandIn(t, { issuer: 'https://accounts.google.com' })
  const endpoints = { ...standIn.endpoints, jwks: `${standIn.origin}/keys` }
  const { lines, server } = captureLog()
  const providers = [google({ ...credentials, endpoints, ...options })]
  const site = await createOAuthSite(t, { providers, verify: () => ({ id: 1 }), host: { server } })
  const askedClaims = () => standIn.callsTo('/authorize').at(-1).query.claims
  return { standIn, lines, askedClaims, logIn: () => site.browser().logIn('/auth/google') }
}

t.test('with maxAge, Google is asked for auth_time, and the log says when it gives none', async (t) => {
  const { standIn, lines, askedClaims, logIn } = await setUpGoogle(t, { maxAge: 600 })
  t.equal(await logIn(), REFUSED)
  t.strictSame(JSON.parse(askedClaims()), { id_token: { auth_time: { essential: true } } })
  t.match(lines.join(), /auth_time.*Turn that claim on/)
  standIn.claims = { auth_time: nowInSeconds() - 60 }
  t.equal(await logIn(), '/home')
  standIn.claims = { auth_time: nowInSeconds() - 3600 }
  t.equal(await logIn(), REFUSED)
  t.match(lines.join(), /auth_time.*too long ago/)
})

t.test('no claims are asked for without maxAge, and the application\'s own are kept', async (t) => {
  const claims = '{"id_token":{"auth_time":null,"amr":null}}'
  for (const [options, expected] of [[{}, undefined], [{ maxAge: 600, authorizationParams: { claims } }, claims]]) {
    const { askedClaims, logIn } = await setUpGoogle(t, options)
    await logIn()
    t.equal(askedClaims(), expected)
  }
})

t.test('a requirement that the provider cannot meet is refused at start-up', async (t) => {
  const values = { acr: ['mfa'], maxAge: 0, reauthenticates: true }
  const presets = [[google, ['acr']], [microsoft, ['acr']], [linkedin, ['acr', 'maxAge']]] as const
  for (const [preset, unmet] of presets) {
    for (const [option, value] of Object.entries(values)) {
      const define = (more = {}) => preset({ ...credentials, [option]: value, ...more })
      if (unmet.some((each) => each === option)) t.throws(define, new RegExp(`"${option}".*does not support`))
      else t.doesNotThrow(define)
      t.doesNotThrow(() => define({ endpoints: { token: 'https://id.example.com/token' } }))
      t.doesNotThrow(() => define({ authorizationParams: { claims: '{}' } }))
    }
    t.doesNotThrow(() => preset({ ...credentials, reauthenticates: false }))
  }
})
