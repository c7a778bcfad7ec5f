// Getting back in. Every run ends with both of these commands.
import { holds, logInWith, waysOf } from '../acts.js'
import { defineCommand, type Area, type World } from '../area.js'
import type { Credential, Person } from '../model.js'
import { administer } from '../people.js'
import { changesAddress } from './addresses.js'
import { setAddress } from './administration.js'
import { makesKey } from './api-keys.js'
import { addsFactor } from './factors.js'
import { steals } from './logins.js'
import { addsPasskey } from './passkeys.js'
import { askForReset, useResetLink } from './passwords.js'
import { linksProvider } from './providers.js'

/** The password comes last, since it costs a hash. */
async function getsIn (world: World, who: Person) {
  const ways = waysOf(world, who).toSorted((a, b) => +(a.kind === 'password') - +(b.kind === 'password'))
  for (const way of ways) if (await logInWith(world, way, { who, newDevice: who !== 'intruder' })) return true
  return false
}

export const someoneGetsIn = defineCommand('someone who holds every credential logs in', {
  async run (world) {
    const { model, report } = world
    if (await getsIn(world, 'everyone')) return
    if (model.options.passwords) await useResetLink(world, 'owner', await askForReset(world))
    // Using up the backup codes is no change that the site could refuse.
    const hasSpentCodes = model.one('backup')?.value.length === 0
    const left = model.all().map(({ kind }) => kind).join(', ')
    report.expect(hasSpentCodes || await getsIn(world, 'everyone'), 'recovery', `no login can be finished with ${left}`)
  }
})

/** With the mailbox, or a provider that vouches for it, the intruder would rightly get in again. */
const isAddressLost = ({ model }: World) => !holds('owner', model.one('mailbox')) || model.credentials.some((each) =>
  holds('intruder', each) && (each.value === model.address || each.value?.email === model.address))

/** It stands for the mailbox, and so is removed with that. */
const recoveryLink = ({ model }: World, token: string): Credential => Object.create(model.one('mailbox'), {
  logIn: { value: (client, _who, choices) => client.send('POST /recover-account/confirm', { token, ...choices }) }
})

async function ownerReturns (world: World, link?: { token: string }) {
  const { model, report } = world
  const { passwords, emailLogin } = model.options
  if (passwords) {
    const isReset = link !== undefined && await useResetLink(world, 'owner', link.token)
    return isReset && await logInWith(world, model.one('password'), { who: 'owner' }) !== undefined
  }
  if (emailLogin) return getsIn(world, 'owner')
  report.reach('a site with only social login secures an account')
  if (link === undefined) return false
  if (await logInWith(world, recoveryLink(world, link.token), { who: 'owner' }) === undefined) return false
  await linksProvider({ who: 'owner' }).run(model, world)
  return model.one('provider') !== undefined && getsIn(world, 'owner')
}

export const secures = defineCommand('the administrator secures the account', {
  async run (world) {
    const { model, site, report } = world
    report.reach('an account is secured while the intruder is in it',
      model.logins.some((login) => login.state !== 'ended' && holds('intruder', login)))
    if (isAddressLost(world)) await setAddress(world)
    const arrived = site.watch(model.address)
    if (!await administer(world, 'POST /secure')) return report.expect(false, 'recovery', 'secure() was refused')
    const link = arrived('token')
    model.remove(...model.all().filter(({ kind }) => kind !== 'mailbox'))
    model.endEverything('secure()')
    model.securings++
    await world.check()

    const isIntruderIn = model.logins.some(({ state }) => state !== 'ended') || await getsIn(world, 'intruder')
    report.expect(!isIntruderIn, 'recovery', 'the intruder got in after secure()')
    const kind = `passwords: ${model.options.passwords}, emailLogin: ${model.options.emailLogin}`
    report.expect(await ownerReturns(world, link), 'recovery', `the owner has no way back after secure() (${kind})`)
  }
})

const intruder = { who: 'intruder' }

export default {
  commands: [secures],
  openings: [
    { options: { passwords: false, emailLogin: false }, steps: [] },
    {
      options: { hasPassword: false },
      steps: [
        steals({ what: 'mailbox' }), linksProvider(intruder), addsPasskey(intruder), addsFactor(intruder),
        makesKey(intruder), changesAddress(intruder)
      ]
    }
  ],
  situations: ['an account is secured while the intruder is in it', 'a site with only social login secures an account']
} satisfies Area
