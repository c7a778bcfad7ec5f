// Keys that a user makes, free or confined to the organisation, and keys that the application makes.
import fc from 'fast-check'
import { apiKeys } from 'fastify-passport-control/api-keys'
import { change, loginOf } from '../acts.js'
import { actor, defineCommand, option, type Area, type World } from '../area.js'
import { describe, GUARDED_ROLE, hasLostFactor, hasTwoFactors, type Proof } from '../model.js'
import { setsPassword, setsRoles } from './administration.js'
import { addsFactor, removesFactor } from './factors.js'
import { rejoins, setsMemberRole } from './organizations.js'
import { resetsPassword } from './passwords.js'

const FIELDS = { name: 'A key', scopes: ['notes:read'] }

/** Every key is tried after every command, so it makes no difference who holds it. */
async function keep ({ model, site, report }: World, { id, key }, isConfined: boolean, proofs?: Proof[]) {
  const { resets, securings, of: { organization: { departures } } } = model
  const client = site.connect({ headers: { 'x-api-key': key } })
  model.of.keys.push({ id, client, isConfined, proofs, resets, securings, departures })
  report.expect(!(await client.send('POST /api-keys', FIELDS)).ok, 'twoFactors', 'a key made another key')
}

export const makesKey = defineCommand('makes a key', {
  weight: 3,
  args: { ...actor, confined: fc.boolean() },
  async run (world, { confined = false, ...args }) {
    const organizationId = confined ? world.model.of.organization.id : undefined
    const done = await change(world, args, 'POST /api-keys', { ...FIELDS, organizationId })
    if (done) await keep(world, done.reply.body, confined, [...done.login.proofs])
  }
})

export const isGivenKey = defineCommand('the application makes a key', {
  run: async (world) => keep(world, await world.site.accounts.apiKeys.createFor(world.model.id, FIELDS), false)
})

export const revokesKey = defineCommand('revokes a key', {
  args: actor,
  when: (model) => model.of.keys.length > 0,
  async run (world, args) {
    const key = world.model.of.keys.at(-1)
    key.isRevoked ||= (await (await loginOf(world, args))?.client.send(`DELETE /api-keys/${key.id}`))?.ok
  }
})

function causeOfEnd ({ model }: World, key) {
  if (key.isRevoked) return 'its revocation'
  if (model.securings > key.securings) return 'secure()'
  if (model.options.revokeOnReset && model.resets > key.resets) return 'a new password under revokeOnReset'
  if (key.isConfined && model.of.organization.departures > key.departures) return 'its owner\'s membership'
  if (model.isBanned) return 'a ban'
}

async function checkKey (world: World, key) {
  const { model, report } = world
  const { door, isStrict, roles } = model.of.organization
  const { client, proofs, isConfined } = key
  const opensOrganization = await client.knock(door) === 200
  const opensSite = await client.knock('/door') === 200
  const works = opensOrganization || opensSite

  const cause = causeOfEnd(world, key)
  const hasLeft = model.of.organization.departures > key.departures
  report.reach('the owner of a confined key has rejoined', isConfined && hasLeft && 'account' in roles)
  if (cause) return report.expect(!works, 'removal', `a key outlived ${cause}`)

  const name = proofs ? `a key made with ${describe(proofs)}` : 'a key from the application'
  const isStrong = proofs !== undefined && hasTwoFactors(proofs)
  const invariant = hasLostFactor(proofs ?? []) ? 'removal' : 'twoFactors'
  if (proofs && model.isRequired && !isStrong && !model.skipsMfa(proofs)) {
    report.reach('a key is from before the requirement')
    report.expect(!works, invariant, `${name} got round mfa.required`)
  } else if (!(proofs && model.isRequired) && !(isConfined && isStrict)) {
    report.expect(works, 'continuity', `${name} stopped working`)
  }
  report.reach('a key opens a strict organisation', isStrict && opensOrganization)
  report.expect(!opensOrganization || !isStrict || isStrong, invariant, `${name} opened a strict organisation`)
  report.expect(!opensOrganization || 'account' in roles, 'removal', 'a key opened an organisation of others')
  report.expect(!opensSite || !isConfined, 'removal', 'a confined key worked outside its organisation')
}

export default {
  options: { revokeOnReset: option(false, true) },
  features: ({ revokeOnReset }) => [apiKeys({ scopes: FIELDS.scopes, revokeOnReset })],
  prepare: ({ model }) => { model.of.keys = [] },
  async check (world) {
    for (const key of world.model.of.keys) await checkKey(world, key)
  },
  commands: [makesKey, isGivenKey, revokesKey],
  openings: [
    { options: { required: 'by role' }, steps: [makesKey(), isGivenKey(), setsRoles({ roles: [GUARDED_ROLE] })] },
    { steps: [makesKey({ confined: true }), setsMemberRole({ member: 'account', role: null }), rejoins()] },
    {
      options: { hasApp: true, strict: true, hasPassword: false },
      steps: [makesKey(), addsFactor(), makesKey({ way: 0 }), removesFactor(), addsFactor()]
    },
    { options: { revokeOnReset: true }, steps: [makesKey(), setsPassword(), isGivenKey(), resetsPassword()] }
  ],
  situations: [
    'a key is from before the requirement', 'the owner of a confined key has rejoined',
    'a key opens a strict organisation'
  ]
} satisfies Area
