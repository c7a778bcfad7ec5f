import type { FastifyReply, FastifyRequest } from 'fastify'
import { refusals } from '../accounts/index.js'
import { InvalidOptionError, UnauthorizedError } from '../core/errors.js'
import { redirect, watchReply } from '../core/fastify/reply-state.js'
import { rememberReturnTo } from '../core/fronts/redirects.js'
import { hintOnce, noticeMissingCall } from '../core/mistakes.js'
import { checkOption, checkOptionalFunction, checkOptionNames } from '../core/options.js'
import { toLocation } from '../express/location.js'
import { isFromTenure, ORGANIZATION_GUARD } from '../shared/organization-guard.js'
import { findStanding, noOrganization, toMembership, type Access } from './access.js'
import type { OrganizationGuardOptions, OrganizationMethods } from './methods.js'
import { OWNER } from './roles.js'

const ADVICE = 'accounts.organizations.guard() got no user of these accounts. ' +
  'Put passport.guard() ahead of it, and leave request.user as it is.'
const KEY_NEEDS_FACTOR = 'This organisation requires a second factor. Log in with one, and then make a new API key.'
const KEY_OUTLIVED = 'An API key that is confined to an organisation was refused, since its owner has left and ' +
  'joined again. Its owner must make a new key.'

function checkOptions ({ roles }: Access, options: OrganizationGuardOptions): void {
  noticeMissingCall('accounts.organizations.guard', options)
  checkOptionNames('accounts.organizations.guard()', options, ['param', 'organization', 'roles', 'permissions', 'stepUpRedirect'])
  const { param, organization, stepUpRedirect = '/' } = options
  checkOptionalFunction('organization', organization)
  checkOption('param', param === undefined || (typeof param === 'string' && organization === undefined),
    'the name of a parameter of the route. For a function, give "organization" instead')
  checkOption('stepUpRedirect', typeof stepUpRedirect === 'string' && stepUpRedirect !== '', 'a URL such as "/step-up"')
  // `undefined` too, as from a mistyped constant, which would switch the rule off.
  for (const [name, known] of [['roles', roles.names], ['permissions', roles.permissionsOf(OWNER)]] as const) {
    const list = options[name]
    checkOption(name, !(name in options) || (Array.isArray(list) && list.length > 0 && list.every((each) => known.includes(each))),
      `a list of one or more of those that organizations() knows: ${known.join(', ')}`)
  }
}

export function createGuard (access: Access, options: OrganizationGuardOptions = {}): ReturnType<OrganizationMethods['guard']> {
  checkOptions(access, options)
  const { param = 'organizationId', organization, roles, permissions = [], stepUpRedirect } = options

  function readParam ({ params }: FastifyRequest): string {
    if (!(param in Object(params))) throw new InvalidOptionError('param', `a parameter of the route, and this one has no ":${param}"`)
    return Object(params)[param]
  }

  async function guard (request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const admitted = access.tools.accessOf(Reflect.get(request, request.passport.userProperty))
    if (admitted === undefined) throw new UnauthorizedError({ cause: new Error(ADVICE) })
    const { account, login, key } = admitted
    const id = organization === undefined ? readParam(request) : await organization(request)
    const standing = (key?.organizationId ?? id) === id ? await findStanding(access.tools.db, id, account.id) : undefined
    if (standing === undefined) throw noOrganization()
    if (key?.origin !== undefined && key.organizationId !== null && !isFromTenure(key.origin, standing)) {
      hintOnce(access, request, 'FPC_WARN_CONFINED_KEY', KEY_OUTLIVED)
      throw noOrganization()
    }

    if (standing.requires_second_factor === 1 && !access.tools.hasTwoFactors(admitted)) {
      if (login === undefined) throw Object.assign(refusals.secondFactorRequired(), { message: KEY_NEEDS_FACTOR })
      if (stepUpRedirect === undefined || login.mode !== 'cookie') throw refusals.secondFactorRequired()
      rememberReturnTo(request.passport, request)
      watchReply(reply)
      return redirect(reply, toLocation(stepUpRedirect), 302)
    }
    const membership = toMembership(access, standing, account.id)
    const hasRole = roles === undefined || roles.includes(membership.role)
    if (!hasRole || !permissions.every((each) => membership.permissions.includes(each))) throw refusals.forbidden()
    request.membership = membership
  }
  return Object.defineProperty(guard, 'name', { value: ORGANIZATION_GUARD })
}
