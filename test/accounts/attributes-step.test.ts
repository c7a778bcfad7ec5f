import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { appCode, stopClock } from './mfa/enrolled.js'
import { NEW_PASSWORD } from './support/people.js'
import { ada, createAccountSite, createService } from './support/site.js'

const attributes = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } }
const registration = { ...ada, attributes: { name: 'Ada' }, signUpTicket: true }

async function setUp (t, options = {}) {
  const site = await createAccountSite(t, { attributes, features: [emailLogin({ signUp: true })], ...options })
  async function post (url, payload) {
    const reply = await site.app.inject({ method: 'POST', url: `/auth${url}`, payload })
    return { status: reply.statusCode, ...reply.json() }
  }
  async function byMail (more = {}) {
    await post('/email-login', { email: ada.email })
    return post('/email-login/verify', { token: site.lastSent('email-login').token, mode: 'token', ...more })
  }
  return { ...site, post, byMail }
}

t.test('a ticket keeps a sign-up through a mailed login', async (t) => {
  const { post, byMail } = await setUp(t)
  const { signUpTicket } = await post('/register', registration)
  t.match(await byMail({ signUpTicket }), { status: 200, account: { hasPassword: true, attributes: { name: 'Ada' } } })
})

t.test('one that does not fit keeps nothing, the owner is mailed, and no client is held unasked', async (t) => {
  const { post, byMail, lastSent } = await setUp(t)
  await post('/register', registration)
  const { signUpTicket } = await post('/register', { ...registration, email: 'other@example.com' })
  const { status, account } = await byMail({ signUpTicket })
  t.strictSame([status, account.hasPassword, account.attributes], [200, false, {}])
  t.equal(lastSent('sign-up-dropped').to, ada.email)
})

t.test('a reset with the ticket keeps the attributes and sets its own password', async (t) => {
  const { post, accounts, lastSent } = await setUp(t)
  const { signUpTicket } = await post('/register', registration)
  await accounts.requestPasswordReset(ada)
  await post('/reset-password/confirm', { token: lastSent('reset-password').token, password: NEW_PASSWORD, signUpTicket })
  t.match(await post('/login', { ...ada, password: NEW_PASSWORD }), { account: { attributes: { name: 'Ada' } } })
  t.equal((await post('/login', ada)).status, 401)
})

t.test('with askForAttributes a login waits, and a refusal does not spend its challenge', async (t) => {
  const { post, byMail, accounts } = await setUp(t, { askForAttributes: true })
  const { challenge, ...held } = await byMail()
  t.strictSame(held, { status: 202, mfaRequired: true, methods: [], step: 'attributes' })
  t.strictSame(await accounts.listMissingAttributes({ challenge }), ['name'])
  const complete = (attributes) => post('/register/complete', { challenge, attributes })
  t.match(await complete({}), { status: 400, problems: [{ attribute: 'name', keyword: 'required' }] })
  t.match(await complete({ name: 'Ada' }), { status: 200, accessToken: /./, account: { attributes: { name: 'Ada' } } })
  t.equal((await complete({ name: 'Eve' })).code, 'FPC_INVALID_CHALLENGE')
})

t.test('the step comes after a second factor, and its 202 has what was handed out', async (t) => {
  const wait = stopClock(t)
  const mfa = { required: true, backupCodes: 2, trustDevice: 86_400 }
  const { post, byMail, accounts } = await setUp(t, { askForAttributes: true, mfa })
  const { challenge } = await byMail()
  t.equal((await post('/register/complete', { challenge, attributes: { name: 'Ada' } })).code, 'FPC_INVALID_CHALLENGE')
  const { secret } = await post('/mfa/enrol', { challenge, method: 'totp' })
  const enrolled = await post('/mfa/enrol/confirm', { challenge, method: 'totp', code: appCode(secret) })
  t.match(enrolled, { status: 202, step: 'attributes', backupCodes: { length: 2 } })

  async function answer () {
    wait(30)
    return { challenge: (await byMail()).challenge, method: 'totp', code: appCode(secret) }
  }
  const verified = await post('/mfa/verify', { ...await answer(), trustDevice: true })
  t.match(verified, { status: 202, step: 'attributes', deviceToken: /./ })
  t.match(await accounts.mfa.verify(await answer()), { accessToken: /./ }, 'the method still gives a login')
})

t.test('askForAttributes needs attributes', async (t) => {
  await t.rejects(createService(t, { askForAttributes: true }), /given if "askForAttributes" is/)
})
