// Logging in and out, theft, and the passing of time.
import fc from 'fast-check'
import { holds, logIn, loginOf, stepUp } from '../acts.js'
import { actor, defineCommand, option, sometimes, type Area } from '../area.js'
import { describe, FRESH_SECONDS, type Model } from '../model.js'

export const logsIn = defineCommand('logs in', {
  weight: 8,
  args: {
    ...actor,
    way: fc.nat(5),
    mode: fc.constantFrom('cookie', 'token'),
    method: fc.constantFrom('totp', 'email', 'sms'),
    trust: fc.boolean(),
    newDevice: sometimes,
    refusedNetwork: sometimes
  },
  run: logIn
})

export const stepsUp = defineCommand('steps up', {
  args: actor,
  async run (world, args) {
    const login = await loginOf(world, args)
    if (login) await stepUp(world, login, args)
  }
})

/** With its refresh token, or with its remember-me cookie alone. The login may have ended. */
export const resumes = defineCommand('resumes a login', {
  weight: 2,
  args: { position: fc.nat(3) },
  when: (model) => model.logins.length > 0,
  async run ({ model, report }, { position = 0 }) {
    const login = model.logins.at(-1 - position % model.logins.length)
    const { client, proofs } = login
    const cookies = { ...client.cookies }
    delete client.cookies.session
    const { refreshToken } = client
    const { ok } = await (refreshToken ? client.send('POST /refresh-token', { refreshToken }) : client.send('GET /me'))
    report.reach('a login from before the requirement is resumed', login.state !== 'ended' && !model.mayResume(proofs))
    if (ok) {
      report.reach(`a login is resumed by its ${refreshToken ? 'token' : 'cookie'}`)
      report.expect(login.state !== 'ended', 'removal', `a login was resumed after ${login.endedBy}`)
      report.expect(model.mayResume(proofs), 'twoFactors', `${describe(proofs)} was resumed past mfa.required`)
    } else {
      Object.assign(client.cookies, cookies)
      if (login.state === 'open') login.state = 'either'
    }
  }
})

export const logsOutEverywhere = defineCommand('logs out everywhere', {
  args: actor,
  async run (world, args) {
    const login = await loginOf(world, args)
    if ((await login?.client.send('POST /logout-everywhere'))?.ok) world.model.endEverything('a logout everywhere')
  }
})

const lootIn = (model: Model) => [
  ...model.all(),
  ...model.logins.filter(({ state }) => state !== 'ended').map(({ holders }) => ({ kind: 'login', holders }))
].filter((thing) => !holds('intruder', thing))

/** `what` is a kind of credential, `'login'`, or a position among them. A passkey comes without its PIN. */
export const steals = defineCommand('the intruder steals', {
  weight: 3,
  args: { what: fc.nat(11) },
  when: (model) => lootIn(model).length > 0,
  async run ({ model }, { what }) {
    const loot = lootIn(model)
    const thing = typeof what === 'number' ? loot[what % loot.length] : loot.findLast(({ kind }) => kind === what)
    thing?.holders.add('intruder')
  }
})

export const timePasses = defineCommand('time passes', { run: async ({ site }) => site.wait(FRESH_SECONDS + 1) })

export default {
  options: { required: option(false, false, true, 'by role', 'by role'), trustDevice: option(false, true) },
  commands: [logsIn, stepsUp, resumes, logsOutEverywhere, steals, timePasses],
  openings: [
    { options: { required: true }, steps: [logsIn({ refusedNetwork: true }), logsIn(), timePasses(), stepsUp()] },
    {
      options: { hasProvider: true },
      steps: ['password', 'mailbox', 'provider'].map((way) => logsIn({ way, refusedNetwork: true }))
    },
    {
      options: { hasApp: true, hasPassword: false },
      steps: [logsIn({ refusedNetwork: true }), logsIn(), resumes(), logsIn({ mode: 'token' }), resumes()]
    }
  ],
  situations: [
    'a required factor is enrolled', 'a login that must enrol comes from the refused network', 'a login steps up',
    'a login is resumed by its cookie', 'a login is resumed by its token',
    'the intruder makes a sensitive change', 'a change is made with two factors'
  ]
} satisfies Area
