import { setTimeout as sleep } from 'node:timers/promises'
import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { createEnrolledSite, PHONE } from './mfa/enrolled.js'
import { captureWarnings } from '../support/warnings.js'
import { bob, createAdasSite, outcome } from './support/people.js'
import { ada } from './support/site.js'

const LIMIT = { points: 2, duration: 3600 }

function createPost () {
  const post = {
    isDown: false,
    delivered: [] as any[],
    send (message) {
      if (post.isDown) throw new Error('the mail server is down')
      post.delivered.push(message)
    }
  }
  return post
}

// A mail goes out after the reply, and its refund after that.
async function waitForRefunds ({ query }, names: string[]) {
  const isCounted = async (name) => (await query('select key from auth_limits where key like ? and points > 0', `${name}:%`)).length > 0
  for (const name of names) {
    for (let tries = 0; tries < 200 && await isCounted(name); tries++) await sleep(10)
  }
}

const requests = {
  'reset-password': (user) => user.post('/auth/reset-password', ada),
  'confirm-email': (user) => user.post('/auth/register', bob),
  'change-email': (user) => user.post('/auth/change-email', { ...ada, email: 'new@example.com' }),
  'email-login': (user) => user.post('/auth/email-login', ada)
}

for (const [kind, request] of Object.entries(requests)) {
  t.test(`a ${kind} mail that could not be sent is not counted`, async (t) => {
    const post = createPost()
    // A registration has made an account all the same, so its client stays counted.
    const refunded = kind === 'confirm-email' ? ['mailPerAddress'] : ['mailPerAddress', 'mailPerClient']
    const limits = Object.fromEntries(refunded.map((name) => [name, LIMIT]))
    const site = await createAdasSite(t, { limits, send: post.send, features: [emailLogin()] })
    const user = await site.loggedIn()
    const outcomes: string[] = []
    for (const isDown of [true, true, true, false, false, false]) {
      post.isDown = isDown
      outcomes.push(outcome(await request(user)))
      if (isDown) await waitForRefunds(site.database, refunded)
    }
    t.strictSame(outcomes, [...Array(5).fill('202'), '429 FPC_RATE_LIMITED'])
    t.equal(post.delivered.filter((message) => message.kind === kind).length, 2)
  })
}

t.test('nor is a code', async (t) => {
  captureWarnings(t)
  const post = createPost()
  const limits = { codeSends: LIMIT, smsPerDay: LIMIT }
  const { accounts, login } = await createEnrolledSite(t, [], { limits, send: post.send })
  const outcomes: string[] = []
  for (const isDown of [true, true, true, false, false, false]) {
    post.isDown = isDown
    outcomes.push(await accounts.mfa.setUpSms(login, { ...ada, phone: PHONE }).then(() => 'ok', ({ code }) => code))
  }
  t.strictSame(outcomes, [...Array(3).fill('FPC_SEND_FAILED'), 'ok', 'ok', 'FPC_RATE_LIMITED'])
})
