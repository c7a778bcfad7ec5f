// One organisation, whose members are the account, a colleague and an import that nobody has confirmed.
import fc from 'fast-check'
import { organizations } from 'fastify-passport-control/organizations'
import { loginOf, sendSteppingUp } from '../acts.js'
import { actor, defineCommand, option, type Area, type World } from '../area.js'
import { describe, hasTwoFactors, type Model } from '../model.js'
import { addColleague, importAccount, passwordHash } from '../people.js'

const members = fc.constantFrom('account', 'account', 'colleague', 'unconfirmed')
const isMember = (model: Model) => 'account' in model.of.organization.roles

/** Sends a request about the organisation as the colleague, or from a login to the account. */
async function request (world: World, args, route: string, body?: object) {
  const { id, colleague, isStrict } = world.model.of.organization
  const full = route.replace(' ', ` /organizations/${id}`)
  if (args.byColleague) return (await colleague.send(full, body)).ok
  const login = await loginOf(world, args)
  if (!login || !(await sendSteppingUp(world, login, args, full, body)).ok) return false
  // A member who cannot meet the requirement may still leave.
  const mayPass = !isStrict || hasTwoFactors(login.proofs) || route === `DELETE /members/${world.model.id}`
  world.report.expect(mayPass, 'twoFactors', `${describe(login.proofs)} changed a strict organisation`)
  return true
}

/** Only a ban may leave the organisation without one of these. */
const ableOwners = ({ roles, isColleagueBanned }) => Object.keys(roles)
  .filter((name) => roles[name] === 'owner' && (name === 'account' || (name === 'colleague' && !isColleagueBanned)))

/** Gives a member a role or, with `null`, takes them out, by whatever `act` does. */
async function reassign ({ model, report }: World, member: string, role: string | null, act: () => Promise<boolean>) {
  const organization = model.of.organization
  const roles = { ...organization.roles, [member]: role }
  if (role === null) delete roles[member]
  const isOrphaning = ableOwners(organization).length > 0 && ableOwners({ ...organization, roles }).length === 0
  report.reach('an organisation is about to be left to an unconfirmed import',
    isOrphaning && roles.unconfirmed === 'owner')
  if (!await act()) return
  const heirs = Object.keys(roles).filter((name) => roles[name] === 'owner').join(' and ') || 'none'
  report.expect(!isOrphaning, 'ownership', `the last owner who can log in went, and the owners are: ${heirs}`)
  organization.roles = roles
  if (member === 'account' && role === null) organization.departures++
}

export const setsMemberRole = defineCommand('sets the role of a member', {
  weight: 3,
  args: { ...actor, byColleague: fc.boolean(), member: members, role: fc.constantFrom('owner', 'member', null) },
  when: (model, { member }) => member in model.of.organization.roles,
  run (world, { member, role, ...args }) {
    const path = `/members/${world.model.of.organization.ids[member]}`
    const act = () => role ? request(world, args, `PUT ${path}`, { role }) : request(world, args, `DELETE ${path}`)
    return reassign(world, member, role, act)
  }
})

export const rejoins = defineCommand('the application adds the account again', {
  weight: 4,
  when: (model) => !isMember(model),
  async run ({ model, site }) {
    await site.accounts.organizations.addMember(model.of.organization.id, model.id, 'member')
    model.of.organization.roles.account = 'member'
  }
})

export const switchesRequirement = defineCommand('switches the organisation\'s requirement', {
  weight: 2,
  args: { ...actor, byColleague: fc.boolean() },
  async run (world, args) {
    const organization = world.model.of.organization
    const requireSecondFactor = !organization.isStrict
    if (await request(world, args, 'PUT ', { requireSecondFactor })) organization.isStrict = requireSecondFactor
  }
})

export const removesColleague = defineCommand('the administrator bans or deletes the colleague', {
  args: { bans: fc.boolean() },
  when: (model) => 'colleague' in model.of.organization.roles,
  async run (world, { bans }) {
    const { administrator, organization } = world.model.of
    const path = `/admin/accounts/${organization.colleague.id}`
    if (!bans) return reassign(world, 'colleague', null, async () => (await administrator.send(`DELETE ${path}`)).ok)
    organization.isColleagueBanned ||= (await administrator.send(`PUT ${path}/status`, { status: 'banned' })).ok
  }
})

async function prepare (world: World) {
  const { model, site: { accounts } } = world
  const colleague = await addColleague(world, 'colleague')
  const unconfirmed = await importAccount(world, { email: 'import@example.com', emailVerified: false, passwordHash })
  const ids = { account: model.id, colleague: colleague.id, unconfirmed }
  const { founder, strict: isStrict } = model.options
  const roles = { account: 'member', colleague: 'member', unconfirmed: 'member', [founder]: 'owner' }
  const { id } = await accounts.organizations.create({ accountId: ids[founder] }, { name: 'Acme' })
  for (const name in ids) if (name !== founder) await accounts.organizations.addMember(id, ids[name], 'member')
  if (isStrict) await accounts.organizations.update('application', id, { requireSecondFactor: true })
  model.of.organization = { id, ids, roles, colleague, isStrict, departures: 0, door: `/door/organization/${id}` }
  model.rules.push(() => isMember(model) && model.of.organization.isStrict)
}

async function check ({ model, site, report }: World) {
  const { id, ids, roles, isStrict, door } = model.of.organization
  const { items } = await site.accounts.organizations.listMembers('application', id)
  const roleOf = (name) => items.find(({ accountId }) => accountId === ids[name])?.role
  const agrees = Object.keys(ids).every((name) => roleOf(name) === roles[name])
  report.expect(agrees, 'ownership', 'the members are not those that the accepted requests have left')

  for (const { client, proofs, state } of model.logins) {
    if (state === 'ended' || (isMember(model) && (!isStrict || hasTwoFactors(proofs)))) continue
    const isShut = await client.knock(door) !== 200
    if (isMember(model)) report.expect(isShut, 'twoFactors', `${describe(proofs)} opened a strict organisation`)
    else report.expect(isShut, 'removal', 'a login opened an organisation that the account has left')
  }
}

export default {
  options: { strict: option(false, true), founder: option('colleague', 'account') },
  features: () => [organizations()],
  prepare,
  check,
  commands: [setsMemberRole, rejoins, switchesRequirement, removesColleague],
  openings: [
    {
      options: { founder: 'account' },
      steps: [
        setsMemberRole({ member: 'unconfirmed', role: 'owner' }), setsMemberRole({ member: 'account', role: null })
      ]
    },
    {
      steps: [
        setsMemberRole({ byColleague: true, member: 'unconfirmed', role: 'owner' }),
        setsMemberRole({ byColleague: true, member: 'colleague', role: 'member' }), removesColleague({ bans: false })
      ]
    }
  ],
  situations: ['an organisation is about to be left to an unconfirmed import']
} satisfies Area
