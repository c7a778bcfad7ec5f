// Authenticator apps, sent codes, backup codes and trusted devices.
import fc from 'fast-check'
import { change, holds, keepBackupCodes, preferring } from '../acts.js'
import { actor, defineCommand, option, type Area } from '../area.js'
import { setUpFactor } from '../credentials.js'
import { changesAddress } from './addresses.js'
import { logsIn, steals } from './logins.js'

export const addsFactor = defineCommand('adds a factor', {
  weight: 4,
  args: { ...actor, method: fc.constantFrom('totp', 'email', 'sms') },
  async run (world, { method = 'totp', ...args }) {
    const { model, report } = world
    const { fields, finish } = setUpFactor(world, args.who, method)
    const hasOnlyMailbox = model.all().every((each) => holds(args.who, each) === (each.isMailbox === true))
    report.reach('someone with only the mailbox turns on mailed codes', method === 'email' && hasOnlyMailbox)
    const begun = await change(world, args, `POST /mfa/${method}/setup`, fields)
    if (!begun) return
    const { login } = begun
    const { credential, code } = finish(begun.reply.body)
    const reply = code && await login.client.send(`POST /mfa/${method}/confirm`, { code })
    if (!reply?.ok) return
    model.allowEnding(login)
    // Confirming the same mailbox again replaces nothing.
    const factor = (method === 'email' && model.one('email')) || model.replace(credential)
    model.prove(login.proofs, factor, args.who, true)
    keepBackupCodes(world, args.who, reply, login)
  }
})

export const removesFactor = defineCommand('removes a factor', {
  weight: 2,
  args: { ...actor, method: fc.nat(2) },
  when: (model) => model.all().some(({ isFactor }) => isFactor),
  async run (world, args) {
    const [factor] = preferring(world.model.all().filter(({ isFactor }) => isFactor), args.method)
    const done = await change(world, args, 'POST /mfa/disable', { method: factor.kind })
    if (!done) return
    world.model.remove(factor)
    world.model.allowEnding(done.login)
  }
})

export const renewsBackupCodes = defineCommand('renews the backup codes', {
  args: actor,
  when: (model) => model.isProtected,
  async run (world, args) {
    const done = await change(world, args, 'POST /mfa/backup-codes')
    if (!done) return
    keepBackupCodes(world, args.who, done.reply, done.login)
    world.model.allowEnding(done.login)
  }
})

const intruder = { who: 'intruder' }
const withoutPassword = { hasPassword: false, hasProvider: true }

export default {
  options: { hasApp: option(false, false, true) },
  commands: [addsFactor, removesFactor, renewsBackupCodes],
  openings: [
    {
      options: { ...withoutPassword, strict: true },
      steps: [steals({ what: 'mailbox' }), addsFactor({ ...intruder, method: 'email' })]
    },
    {
      options: { hasApp: true, trustDevice: true },
      steps: [
        steals({ what: 'mailbox' }), steals({ what: 'totp' }), logsIn({ ...intruder, trust: true }), logsIn(intruder),
        addsFactor({ way: 'password' }), logsIn(intruder), logsIn({ ...intruder, newDevice: true })
      ]
    },
    {
      options: { ...withoutPassword, trustDevice: true },
      steps: [
        addsFactor({ way: 'provider', method: 'email' }), logsIn({ way: 'provider', factor: 'email', trust: true }),
        logsIn({ way: 'mailbox' }), changesAddress({ way: 'provider', factor: 'backup', newDevice: true }),
        logsIn({ way: 'provider' })
      ]
    },
    {
      options: withoutPassword,
      steps: [
        addsFactor({ method: 'sms' }), logsIn({ factor: 'backup' }), renewsBackupCodes({ way: 0, factor: 'sms' }),
        addsFactor(), removesFactor({ method: 'sms' }), removesFactor(), addsFactor()
      ]
    }
  ],
  situations: [
    ...['totp', 'email', 'sms', 'backup'].map((kind) => `a challenge is answered with ${kind}`),
    'someone with only the mailbox turns on mailed codes', 'a removed factor is offered',
    'a trusted device skips the challenge', 'a device whose factor has gone is asked again'
  ]
} satisfies Area
