// Passkeys, and security keys that have no PIN until someone sets one.
import fc from 'fast-check'
import { passkeys } from 'fastify-passport-control/passkeys'
import { createAuthenticator } from '../../passkeys/authenticator.js'
import { change, holds, keepBackupCodes, preferring } from '../acts.js'
import { actor, defineCommand, type Area } from '../area.js'
import { GUARDED_ROLE, type Credential, type Model, type Person } from '../model.js'
import { administer } from '../people.js'
import { mailboxLeadsIn, setsRoles } from './administration.js'
import { addsFactor } from './factors.js'
import { logsIn, steals } from './logins.js'

function passkey (owner: Person, touchOnly: boolean): Credential {
  const value = { authenticator: createAuthenticator(), pinKnownTo: touchOnly ? undefined : owner, id: '' }
  const verifies = (who) => value.pinKnownTo !== undefined && (who === 'everyone' || who === value.pinKnownTo)
  const sign = (options, who) => value.authenticator.get(options, { verified: verifies(who) })
  return {
    kind: 'passkey',
    holders: new Set([owner]),
    value,
    verifies,
    async logIn (client, who, choices) {
      const { body } = await client.send('POST /passkeys/login/options')
      return client.send('POST /passkeys/login', { credential: sign(body, who), ...choices })
    },
    async answer (client, who, challenge) {
      const { ok, body } = await client.send('POST /passkeys/answer/options', { challenge })
      return ok ? { method: 'passkey', credential: sign(body, who) } : undefined
    }
  }
}

const hasPasskey = (model: Model) => model.one('passkey')
const keyWithoutPin = (model: Model, { who }) =>
  model.all('passkey').find((key) => holds(who, key) && key.value.pinKnownTo === undefined)

export const addsPasskey = defineCommand('adds a passkey', {
  weight: 3,
  args: { ...actor, touchOnly: fc.boolean() },
  async run (world, { touchOnly = false, ...args }) {
    const begun = await change(world, args, 'POST /passkeys/register/options')
    if (!begun) return
    const key = passkey(args.who, touchOnly)
    const credential = key.value.authenticator.create(begun.reply.body, { verified: !touchOnly })
    const reply = await begun.login.client.send('POST /passkeys/register', { credential })
    if (!reply.ok) return
    key.value.id = reply.body.id
    world.model.prove(begun.login.proofs, world.model.add(key), args.who, true)
    world.model.allowEnding(begun.login)
    keepBackupCodes(world, args.who, reply)
  }
})

export const setsPin = defineCommand('sets a PIN on a security key', {
  weight: 3,
  args: { who: actor.who },
  when: keyWithoutPin,
  async run (world, args) {
    keyWithoutPin(world.model, args).value.pinKnownTo = args.who
    world.report.reach('the finder of a security key sets a PIN', args.who === 'intruder')
  }
})

export const switchesPasskeyFactor = defineCommand('switches the passkey as a second factor', {
  weight: 2,
  args: actor,
  when: hasPasskey,
  async run (world, args) {
    const enabled = !world.model.passkeyIsFactor
    const done = await change(world, args, 'POST /passkeys/second-factor', { enabled })
    if (!done) return
    world.model.passkeyIsFactor = enabled
    world.model.allowEnding(done.login)
    keepBackupCodes(world, args.who, done.reply)
  }
})

export const removesPasskey = defineCommand('removes a passkey', {
  args: { ...actor, position: fc.nat(2) },
  when: hasPasskey,
  async run (world, args) {
    const [key] = preferring(world.model.all('passkey'), args.position)
    const done = await change(world, args, `DELETE /passkeys/${key.value.id}`)
    if (!done) return
    world.model.remove(key)
    world.model.endLogins('the removal of a passkey', (login) => login !== done.login)
  }
})

export const removesAllPasskeys = defineCommand('the administrator removes the passkeys', {
  when: (model) => hasPasskey(model) && mailboxLeadsIn(model),
  async run (world) {
    if (!await administer(world, 'DELETE /passkeys')) return
    world.model.remove(...world.model.all('passkey'))
    world.model.endLogins('the removal of all passkeys')
  }
})

const intruder = { who: 'intruder' }

export default {
  features: () => [passkeys()],
  commands: [addsPasskey, setsPin, switchesPasskeyFactor, removesPasskey, removesAllPasskeys],
  openings: [
    { options: { strict: true }, steps: [addsPasskey(), steals({ what: 'password' }), addsFactor(intruder)] },
    {
      options: { adminSecondFactor: true, roles: ['admin'] },
      steps: [addsPasskey(), steals({ what: 'password' }), addsPasskey(intruder)]
    },
    {
      options: { hasApp: true },
      steps: [addsPasskey({ touchOnly: true }), steals({ what: 'passkey' }), setsPin(intruder), logsIn(intruder)]
    },
    {
      options: { required: 'by role', linkByEmail: true, skipMfa: true },
      steps: [addsPasskey(), setsRoles({ roles: [GUARDED_ROLE] }), logsIn({ way: 'provider' })]
    },
    {
      options: { passwords: false },
      steps: [
        addsPasskey(), addsPasskey({ touchOnly: true }), switchesPasskeyFactor(), logsIn({ way: 'mailbox' }),
        logsIn({ way: 'passkey', refusedNetwork: true }), removesPasskey({ way: 'passkey' })
      ]
    }
  ],
  situations: [
    'a login opens with passkey', 'a challenge is answered with passkey', 'the finder of a security key sets a PIN',
    'a change is tried without the passkey that a rule asks for', 'linking by address is tried on a protected account'
  ]
} satisfies Area
