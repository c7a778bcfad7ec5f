// The credentials that accounts have with no feature on, each with the way in which a person presents it.
import { authorize, pathOf } from '../../oauth/support/browser.js'
import { appCode, STEP } from '../mfa/enrolled.js'
import type { World } from './area.js'
import type { Credential, Person } from './model.js'

export const password = ({ model }: World, who: Person, value: string): Credential => ({
  kind: 'password',
  holders: new Set([who]),
  value,
  logIn: (client, _who, choices) => client.send('POST /login', { email: model.address, password: value, ...choices })
})

/** Asks for a mailed login, and gives the attempt with what came to the mailbox. */
export async function askForMail ({ site }: World, client, email: string) {
  const arrived = site.watch(email)
  const { body } = await client.send('POST /email-login', { email })
  return { attempt: body.attempt, ...arrived('token') }
}

export function mailbox (world: World, who: Person, address: string): Credential {
  async function logIn (client, _who, choices) {
    const { attempt, token, code } = await askForMail(world, client, address)
    const fields = choices.mode === 'token' ? { attempt, code } : { token }
    return token && client.send('POST /email-login/verify', { ...fields, ...choices })
  }
  const credential = { kind: 'mailbox', holders: new Set([who]), value: address, isMailbox: true }
  return world.model.options.emailLogin ? { ...credential, logIn } : credential
}

/** Goes to the provider as `user`, and comes back. A challenge is given as the other ways in give it. */
export async function visitProvider ({ site }: World, client, user: object, url?: string) {
  site.standIn.user = { ...user, email_verified: true }
  const callback = pathOf(await authorize(url ?? (await client.send('GET /corp?remember=1')).location))
  const reply = await client.send(`GET ${callback.replace('/auth', '')}`)
  return reply.location?.startsWith('/second-factor') ? client.send('GET /mfa/challenge') : reply
}

export const isLinked = async ({ model, site }: World) => (await site.accounts.listIdentities(model.id)).length > 0

/** An account at the provider. It is `removed` while it is not linked. */
export function providerAccount (world: World, who: Person, email: string): Credential {
  const { model, site, report } = world
  const value = { sub: `subject-${site.next()}`, email }
  const self: Credential = {
    kind: 'provider',
    holders: new Set([who]),
    value,
    mayReturn: () => model.options.linkByEmail && email === model.address && model.one('provider') === undefined,
    async logIn (client) {
      const mayLink = self.removed && self.mayReturn()
      const reply = await visitProvider(world, client, value)
      report.reach('linking by address is tried on a protected account', mayLink === true && model.isProtected)
      if (mayLink && (reply.ok || await isLinked(world))) {
        const factor = model.hasSecondFactor ? 'a second factor' : 'a passkey that a rule asks for'
        report.expect(!model.isProtected, 'twoFactors', `a provider was linked by its address past ${factor}`)
        report.reach('a provider is linked by its address')
        self.removed = false
        model.of.linkedByAddress = self
      }
      return reply
    }
  }
  return self
}

export const authenticatorApp = ({ site }: World, who: Person, secret: string): Credential => ({
  kind: 'totp',
  holders: new Set([who]),
  isFactor: true,
  async answer () {
    site.wait(STEP)
    return { method: 'totp', code: appCode(secret) }
  }
})

const sentCodes = ({ site }: World, method: string, recipient: string, holders: Set<Person>): Credential => ({
  kind: method,
  holders,
  isFactor: true,
  isMailbox: method === 'email',
  async answer (client, _who, challenge) {
    const arrived = site.watch(recipient)
    await client.send('POST /mfa/send', { challenge, method })
    return arrived('code') && { method, code: arrived('code').code }
  }
})

/** Whoever holds the mailbox holds these. */
export const mailedCodes = (world: World) =>
  sentCodes(world, 'email', world.model.address, world.model.one('mailbox').holders)

export const backupCodes = (who: Person, codes: string[]): Credential => ({
  kind: 'backup',
  holders: new Set([who]),
  value: codes,
  answer: async () => codes.length > 0 ? { method: 'backup', code: codes.at(-1) } : undefined
})

/** The `fields` that begin a set-up. `finish` takes its reply, and gives the credential and the first code. */
export function setUpFactor (world: World, who: Person, method: string) {
  const { model, site } = world
  const phone = `+1415555${String(100 + site.next()).padStart(4, '0')}`
  const arrived = site.watch(method === 'sms' ? phone : model.address)
  function finish ({ secret }) {
    if (method === 'totp') return { credential: authenticatorApp(world, who, secret), code: appCode(secret) }
    const credential = method === 'sms' ? sentCodes(world, 'sms', phone, new Set([who])) : mailedCodes(world)
    return { credential, code: who === 'everyone' || credential.holders.has(who) ? arrived('code')?.code : undefined }
  }
  return { fields: method === 'sms' ? { phone } : {}, finish }
}
