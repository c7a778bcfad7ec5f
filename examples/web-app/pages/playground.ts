// Sends a request to /api/whoami with the credentials that the visitor picks, and draws its `authContext`.
import type { FastifyPluginAsync } from 'fastify'
import { randomBytes } from 'node:crypto'
import { apiKeyStrategy, type AuthContext, type Authenticator } from 'fastify-passport-control'
import { jwtSigner, jwtStrategy } from 'fastify-passport-control/jwt'
import { html, type Html } from 'fastify-passport-control/pages'
import { sendPage } from '../layout.js'

type Choices = Partial<Record<'useSession' | 'useKey' | 'useJwt' | 'key' | 'jwt', string>>

const API_KEY = 'demo-key'
const fitsHeader = (text = ''): boolean => /^[\x20-\x7e]{0,2000}$/.test(text)

export const playgroundPages: FastifyPluginAsync<{ passport: Authenticator }> = async (app, { passport }) => {
  // Tokens for a service rather than an account, so that a visitor can try one without logging in.
  const key = randomBytes(32)
  const sign = jwtSigner({ key })
  // Not registered, since the users' own keys have that name.
  const fixedKey = apiKeyStrategy({ verify: (given) => given === API_KEY ? { id: 'api-client' } : null })
  passport.use(jwtStrategy({ name: 'service-jwt', key, algorithms: ['HS256'], verify: ({ sub }) => ({ id: String(sub) }) }))

  app.get('/api/whoami', async (request, reply) => {
    const result = await passport.authenticateRequest(['session', fixedKey, 'service-jwt'], request, reply)
    return reply.code(result.statusCode).send(request.authContext)
  })

  const page = (choices: Choices, result?: Html): Html => {
    const tick = (name: keyof Choices, label: string): Html => html`<label class="choice"><input type="checkbox" name="${name}" ${choices[name] && 'checked'}> ${label}</label>`
    const field = (name: 'key' | 'jwt', label: string): Html => html`<div class="field">
      <label for="${name}">${label}</label>
      <input id="${name}" name="${name}" value="${choices[name]}" autocomplete="off" autocapitalize="none" spellcheck="false"
        ${!fitsHeader(choices[name]) && html`aria-invalid="true" aria-describedby="${name}-note"`}>
      ${!fitsHeader(choices[name]) && html`<p id="${name}-note" class="error">Use at most 2,000 ASCII characters, since this goes in a header.</p>`}
    </div>`
    return html`<p class="lead"><code>GET /api/whoami</code> tries the session, then an API key, then a JWT. Pick what to send, or spoil it.</p>
      <div class="split">
        <form method="post" class="panel">
          ${tick('useSession', 'Send my session cookie')}
          ${tick('useKey', 'Send an API key')}
          ${field('key', 'API key')}
          ${tick('useJwt', 'Send a JWT')}
          ${field('jwt', 'JWT')}
          <button>Send the request</button>
        </form>
        <section class="panel" aria-label="Result">${result ?? html`<p class="hint">The request's timeline appears here.</p>`}</section>
      </div>`
  }

  app.get('/playground', (_request, reply) => sendPage(reply, 'Playground', page({ useSession: 'on', useJwt: 'on', key: API_KEY, jwt: sign({ sub: 'report-service' }) })))

  app.post<{ Body: Choices }>('/playground', { schema: { body: { type: 'object', additionalProperties: { type: 'string' } } } }, async (request, reply) => {
    const { useSession, useKey, useJwt, key = '', jwt = '' } = request.body
    if (!fitsHeader(key) || !fitsHeader(jwt)) return sendPage(reply.code(400), 'Playground', page(request.body))
    const response = await app.inject({
      url: '/api/whoami',
      authority: request.host,
      headers: { ...useSession && { cookie: request.headers.cookie ?? '' }, ...useKey && { 'x-api-key': key }, ...useJwt && { authorization: `Bearer ${jwt}` } }
    })
    return sendPage(reply, 'Playground', page(request.body, timeline(response.statusCode, response.json())))
  })
}

function timeline (status: number, context: AuthContext): Html {
  const { outcome, attempts, elapsedMs } = context
  const tone = (name: string): string => name === 'authenticated' ? 'good' : name === 'passed' ? '' : 'bad'
  const percent = (ms: number): string => `${(100 * ms / elapsedMs).toFixed(1)}%`
  const startOf = (index: number): number => attempts.slice(0, index).reduce((sum, attempt) => sum + attempt.elapsedMs, 0)
  return html`<h2>${status} <span class="tag ${tone(outcome)}">${outcome}</span></h2>
    <ol class="timeline">${attempts.map((attempt, index) => html`
    <li class="${!attempt.noCredentials && tone(attempt.outcome)}">
      <p><code>${attempt.strategy}</code> ${attempt.outcome}
        <span class="hint">${attempt.noCredentials && 'nothing sent · '}${attempt.elapsedMs.toFixed(2)} ms</span></p>
      <svg aria-hidden="true"><rect x="${percent(startOf(index))}" width="${percent(attempt.elapsedMs)}" height="100%" rx="3"/></svg>
    </li>`)}</ol>
    <details><summary>request.authContext</summary><pre>${JSON.stringify(context, null, 2)}</pre></details>`
}
