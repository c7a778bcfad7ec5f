// Changing, resetting and removing the password.
import { change, holds } from '../acts.js'
import { actor, defineCommand, option, type Area, type World } from '../area.js'
import { password } from '../credentials.js'
import type { Model, Person } from '../model.js'
import { logsIn, steals } from './logins.js'

export const newPassword = ({ site }: World) => `difference engine ${site.next()}`

export function noteReset (world: World, who: Person, value: string, cause = 'a reset') {
  world.model.replace(password(world, who, value))
  world.model.endEverything(cause)
  world.model.resets++
}

export async function useResetLink (world: World, who: Person, token?: string) {
  const value = newPassword(world)
  const { ok } = await world.site.connect().send('POST /reset-password/confirm', { token, password: value })
  if (ok) noteReset(world, who, value)
  return ok
}

export async function askForReset ({ model, site }: World) {
  const arrived = site.watch(model.address)
  await site.connect().send('POST /reset-password', { email: model.address })
  return arrived('token')?.token
}

const canReset = (model: Model, { who }) => model.options.passwords && holds(who, model.one('mailbox'))

export const changesPassword = defineCommand('changes the password', {
  args: actor,
  when: (model) => model.options.passwords,
  async run (world, args) {
    const value = newPassword(world)
    const done = await change(world, args, 'POST /change-password', { newPassword: value }, 'currentPassword')
    if (!done) return
    world.model.prove(done.login.proofs, world.model.replace(password(world, args.who, value)), args.who, false)
    world.model.endLogins('a change of password', (login) => login !== done.login)
  }
})

export const removesPassword = defineCommand('removes the password', {
  args: actor,
  when: (model) => model.one('password'),
  async run (world, args) {
    const done = await change(world, args, 'POST /remove-password')
    if (!done) return
    world.model.remove(world.model.one('password'))
    world.model.endLogins('the removal of the password', (login) => login !== done.login)
  }
})

export const resetsPassword = defineCommand('resets the password', {
  args: { who: actor.who },
  when: canReset,
  run: async (world, { who }) => useResetLink(world, who, await askForReset(world))
})

export const keepsResetLink = defineCommand('keeps a reset link', {
  args: { who: actor.who },
  when: canReset,
  async run (world, { who }) {
    const { model } = world
    const [token, mailbox, { resets, securings }] = [await askForReset(world), model.one('mailbox'), model]
    const isOver = () => mailbox.removed || model.resets > resets || model.securings > securings
    model.leftovers.push({ name: 'a reset link', isOver, works: () => useResetLink(world, who, token) })
  }
})

export default {
  options: { passwords: option(true, true, false), hasPassword: option(true, true, false) },
  commands: [changesPassword, removesPassword, resetsPassword, keepsResetLink],
  openings: [{
    steps: [
      steals({ what: 'password' }), logsIn(), changesPassword({ who: 'intruder' }), keepsResetLink(), resetsPassword()
    ]
  }],
  situations: ['a login opens with password', 'a reset link is tried too late']
} satisfies Area
