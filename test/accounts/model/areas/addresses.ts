// Mailed logins, and changes of address.
import { emailLogin } from 'fastify-passport-control/email-login'
import { change, holds } from '../acts.js'
import { actor, defineCommand, option, sometimes, type Area, type World } from '../area.js'
import { askForMail, mailbox, mailedCodes } from '../credentials.js'
import type { Login, Person } from '../model.js'
import { logsIn, steals } from './logins.js'
import { keepsResetLink, resetsPassword } from './passwords.js'

export const newAddress = ({ site }: World, who: Person) => `${who}${site.next()}@example.com`

export function noteAddress (world: World, who: Person, address: string, asker?: Login) {
  const { model, report } = world
  const old = model.one('mailbox')
  const cameByMail = (login: Login) => login !== asker && login.proofs[0].credential === old
  report.reach('the address changes under a mailed login',
    model.logins.some((login) => login.state !== 'ended' && cameByMail(login)))
  model.replace(mailbox(world, who, address))
  if (model.one('email')) model.replace(mailedCodes(world))
  model.endLogins('the old mailbox', cameByMail)
  model.allowEnding(asker)
}

export const changesAddress = defineCommand('changes the address', {
  weight: 2,
  args: { ...actor, keepsLink: sometimes },
  async run (world, args) {
    const { model, site } = world
    const email = newAddress(world, args.who)
    const arrived = site.watch(email)
    const done = await change(world, args, 'POST /change-email', { email })
    if (!done) return
    async function confirm () {
      const { ok } = await site.connect().send('POST /change-email/confirm', { token: arrived('token').token })
      if (ok) noteAddress(world, args.who, email, done.login)
      return ok
    }
    if (!args.keepsLink) return confirm()
    const { resets, securings } = model
    const isOver = () => model.resets > resets || model.securings > securings
    model.leftovers.push({ name: 'a link to a new address', isOver, works: confirm })
  }
})

export const keepsLoginLink = defineCommand('keeps a login link', {
  args: { who: actor.who },
  when: (model, { who }) => model.options.emailLogin && holds(who, model.one('mailbox')),
  async run (world) {
    const { model, site } = world
    const [client, source, { resets, securings }] = [site.connect(), model.one('mailbox'), model]
    const { token } = await askForMail(world, client, model.address)
    model.leftovers.push({
      name: 'a login link',
      isOver: () => source.removed || model.resets > resets || model.securings > securings,
      works: async () => (await client.send('POST /email-login/verify', { token })).ok
    })
  }
})

export default {
  options: { emailLogin: option(true, true, true, true, true, true, true, false) },
  features: (options) => options.emailLogin ? [emailLogin()] : [],
  commands: [changesAddress, keepsLoginLink],
  openings: [
    {
      steps: [
        steals({ what: 'mailbox' }), logsIn({ who: 'intruder' }), keepsLoginLink({ who: 'intruder' }),
        keepsResetLink({ who: 'intruder' }), changesAddress()
      ]
    },
    { steps: [steals({ what: 'password' }), changesAddress({ who: 'intruder', keepsLink: true }), resetsPassword()] }
  ],
  situations: [
    'a login opens with mailbox', 'the address changes under a mailed login', 'a login link is tried too late',
    'a link to a new address is tried too late'
  ]
} satisfies Area
