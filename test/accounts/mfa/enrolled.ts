// An account with second factors, a clock that stands still, and an authenticator app written from RFC 6238.
import { createHmac } from 'node:crypto'
import { ada, createAccountSite, createService } from '../support/site.js'

export const PHONE = '+14155550123'
export const STEP = 30

/** Stops `Date.now` at the start of a time step, and gives a function that moves it by seconds. */
export function stopClock (t, now = Math.ceil(Date.now() / 30_000) * 30_000) {
  const real = Date.now
  Date.now = () => now
  t.teardown(() => { Date.now = real })
  return (seconds: number) => { now += seconds * 1000 }
}

export function fromBase32 (secret: string) {
  const bits = [...secret].map((letter) => 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(letter).toString(2).padStart(5, '0')).join('')
  return Buffer.from(bits.match(/.{8}/g)!.map((byte) => parseInt(byte, 2)))
}

export function appCode (secret: string, { drift = 0, digits = 6 } = {}) {
  const counter = Buffer.alloc(8)
  counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + drift))
  const mac = createHmac('sha1', fromBase32(secret)).update(counter).digest()
  return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 10 ** digits).padStart(digits, '0')
}

/** Too long to be right by chance. */
export const WRONG = '00000000000'

/** `'ok'`, or the code of the error. */
export const outcome = (promise: Promise<unknown>) => promise.then(() => 'ok', (error) => error.code ?? error)

/** Turns `methods` on without HTTP, and leaves the clock at a step whose code is unused. */
async function enrol (t, service, methods: string[]) {
  const { accounts, lastSent } = service
  const wait = stopClock(t)
  const account = await accounts.admin.create(ada)
  const { login } = await accounts.logIn(ada)
  let secret = ''
  let backupCodes: string[] = []
  for (const method of methods) {
    if (method === 'totp') ({ secret } = await accounts.mfa.setUpTotp(login, ada))
    else await (method === 'sms' ? accounts.mfa.setUpSms(login, { ...ada, phone: PHONE }) : accounts.mfa.setUpEmail(login, ada))
    const code = method === 'totp' ? appCode(secret) : lastSent('mfa-code').code
    backupCodes = (await accounts.mfa.confirm(login, { method, code })).backupCodes
  }
  wait(STEP)

  const challenge = async (choices = {}) => (await accounts.logIn({ ...ada, ...choices })).challenge
  return {
    ...service,
    ...{ account, login, secret, backupCodes, wait, challenge },
    /** Logs in with a challenge of its own. */
    attempt: async (method, code) => outcome(accounts.mfa.verify({ challenge: await challenge(), method, code })),
    async sendCode (challenge, method) {
      await accounts.mfa.sendCode({ challenge, method })
      return lastSent('mfa-code').code
    }
  }
}

// Each backup code takes a password's hash.
const withFewCodes = (options) => ({ ...options, mfa: { backupCodes: 2, ...options.mfa } })

export async function createEnrolled (t, methods = ['totp'], options = {}) {
  return enrol(t, await createService(t, withFewCodes(options)), methods)
}

export async function createEnrolledSite (t, methods = ['totp'], options = {}) {
  const site = await enrol(t, await createAccountSite(t, withFewCodes(options)), methods)
  /** A browser that has passed the gate with a backup code. */
  async function loggedIn (choices = {}) {
    const browser = site.browser()
    const { challenge } = (await browser.post('/auth/login', { ...ada, ...choices })).json()
    const reply = await browser.post('/auth/mfa/verify', { challenge, method: 'backup', code: site.backupCodes.pop() })
    return { ...browser, grant: reply.json() }
  }
  return { ...site, loggedIn }
}

/** Another process on the same database. */
export function addNode (t, { database }, options = {}) {
  return createService(t, { database: { ...database, handle: database.connect() }, ...options })
}

export const refusalIn = (reply) => [reply.statusCode, reply.json().code]
