// Linking and unlinking a provider.
import { change } from '../acts.js'
import { actor, defineCommand, option, type Area } from '../area.js'
import { isLinked, providerAccount, visitProvider } from '../credentials.js'
import { newAddress } from './addresses.js'
import { logsIn, steals } from './logins.js'

export const linksProvider = defineCommand('links a provider', {
  args: actor,
  when: (model) => !model.one('provider'),
  async run (world, args) {
    const begun = await change(world, args, 'POST /corp/link')
    if (!begun) return
    const account = providerAccount(world, args.who, newAddress(world, args.who))
    const { ok } = await visitProvider(world, begun.login.client, account.value, begun.reply.body.url)
    if (ok) world.model.add(account)
    world.report.reach('a provider is linked', ok)
  }
})

export const unlinksProvider = defineCommand('unlinks the provider', {
  args: actor,
  when: (model) => model.one('provider'),
  async run (world, args) {
    const done = await change(world, args, 'POST /corp/unlink')
    if (!done) return
    world.model.remove(world.model.one('provider'))
    world.model.endLogins('the unlinking of the provider', (login) => login !== done.login)
  }
})

const byProvider = { way: 'provider' }

export default {
  options: { hasProvider: option(false, true), linkByEmail: option(false, true), skipMfa: option(false, false, true) },
  // A login that was left at a challenge may or may not have linked its provider yet.
  async check (world) {
    const account = world.model.of.linkedByAddress
    if (account !== undefined && !await isLinked(world)) account.removed = true
    world.model.of.linkedByAddress = undefined
  },
  commands: [linksProvider, unlinksProvider],
  openings: [
    {
      options: { hasProvider: true },
      steps: [steals({ what: 'provider' }), logsIn({ who: 'intruder' }), unlinksProvider(), linksProvider()]
    },
    { options: { linkByEmail: true }, steps: [logsIn({ ...byProvider, refusedNetwork: true }), logsIn(byProvider)] }
  ],
  situations: ['a login opens with provider', 'a provider is linked', 'a provider is linked by its address']
} satisfies Area
