// What an administrator does to the account, short of securing it.
import fc from 'fast-check'
import { defineCommand, option, type Area, type World } from '../area.js'
import { GUARDED_ROLE, type Model } from '../model.js'
import { addColleague, administer } from '../people.js'
import { keepsLoginLink, newAddress, noteAddress } from './addresses.js'
import { logsIn, resumes } from './logins.js'
import { keepsResetLink, newPassword, noteReset } from './passwords.js'

const ROLES = [[], [GUARDED_ROLE], [GUARDED_ROLE], ['admin']]

/** An administrator may remove even the last way in, so commands do that only where the mailbox is another. */
export const mailboxLeadsIn = (model: Model) =>
  model.options.passwords || (model.options.emailLogin && !model.one('email'))

async function setStatus (world: World, isBanned: boolean) {
  if (!await administer(world, 'PUT /status', { status: isBanned ? 'banned' : 'normal' })) return
  world.model.isBanned = isBanned
  if (isBanned) world.model.endLogins('a ban')
}

export async function setAddress (world: World) {
  const email = newAddress(world, 'owner')
  if (!await administer(world, 'PUT /email', { email })) return
  noteAddress(world, 'owner', email)
  world.model.endLogins('an address that the administrator set')
}

export const setsRoles = defineCommand('the administrator sets the roles', {
  weight: 3,
  args: { roles: fc.constantFrom(...ROLES) },
  async run (world, { roles }) {
    if (await administer(world, 'PUT /roles', { roles })) world.model.roles = roles
  }
})

export const bansForAWhile = defineCommand('the administrator bans the account for a while', {
  async run (world) {
    await setStatus(world, true)
    await world.check()
    await setStatus(world, false)
  }
})

export const setsPassword = defineCommand('the administrator sets the password', {
  when: (model) => model.options.passwords,
  async run (world) {
    const password = newPassword(world)
    if (await administer(world, 'PUT /password', { password })) noteReset(world, 'owner', password, 'setPassword()')
  }
})

export const setsAddress = defineCommand('the administrator sets the address', { run: setAddress })

export const resetsFactors = defineCommand('the administrator resets the second factors', {
  when: (model) => model.hasSecondFactor,
  async run (world) {
    const { model } = world
    if (!await administer(world, 'DELETE /mfa')) return
    model.passkeyIsFactor = false
    model.remove(...model.all().filter(({ isFactor, kind }) => isFactor || kind === 'backup'))
    model.endEverything('resetMfa()')
  }
})

export const unlinksIdentity = defineCommand('the administrator unlinks the provider', {
  when: (model) => model.one('provider') && mailboxLeadsIn(model),
  async run (world) {
    if (!await administer(world, 'DELETE /identities/corp')) return
    world.model.remove(world.model.one('provider'))
    world.model.endLogins('unlinkIdentity()')
  }
})

export default {
  options: { adminSecondFactor: option(false, true), roles: option([], ...ROLES) },
  async prepare (world) {
    world.model.of.administrator = await addColleague(world, 'root', ['admin'])
  },
  commands: [setsRoles, bansForAWhile, setsPassword, setsAddress, resetsFactors, unlinksIdentity],
  openings: [
    {
      options: { required: 'by role' },
      steps: [
        logsIn({ way: 'mailbox' }), logsIn({ way: 'mailbox', mode: 'token' }), setsRoles({ roles: [GUARDED_ROLE] }),
        resumes(), resumes({ position: 1 })
      ]
    },
    {
      options: { hasApp: true, trustDevice: true },
      steps: [logsIn({ trust: true }), keepsLoginLink(), keepsResetLink(), setsPassword(), logsIn(), resetsFactors()]
    }
  ],
  situations: ['a login from before the requirement is resumed']
} satisfies Area
