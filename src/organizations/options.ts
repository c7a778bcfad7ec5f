import { checkOption, checkOptionNames } from '../core/options.js'
import { Roles } from './roles.js'

export interface OrganizationOptions {
  /** Each role with its permissions. `owner` is always there, and has them all. Default: `owner`, `admin` and `member`. */
  roles?: Readonly<Record<string, readonly string[]>> | undefined
  /** Seconds for which an invitation works. Default 7 days. */
  invitationLifetime?: number | undefined
  /** Default: any number. */
  maxMembers?: number | undefined
  /**
   * Whether a login must give fresh proof to make an owner, to stop requiring a second factor, or to delete an
   * organisation. The ready-made pages ask for it in any case. Default `false`.
   */
  freshProof?: boolean | undefined
}

export interface Settings {
  roles: Roles
  invitationLifetime: number
  maxMembers: number | undefined
  freshProof: boolean
}

const DAY = 86_400

const isName = (name: unknown): boolean => typeof name === 'string' && /^[A-Za-z][\w.:/-]{0,63}$/.test(name)

export function readOptions (options: OrganizationOptions): Settings {
  checkOptionNames('organizations()', options, ['roles', 'invitationLifetime', 'maxMembers', 'freshProof'])
  const { roles = { admin: [], member: [] }, invitationLifetime = 7 * DAY, maxMembers, freshProof = false } = options
  const areRoles = typeof roles === 'object' && roles !== null && !Array.isArray(roles) &&
    Object.entries(roles).every(([name, permissions]) => isName(name) && Array.isArray(permissions) && permissions.every(isName))
  checkOption('roles', areRoles, 'an object of lists of permissions, such as { editor: ["notes:write"], member: [] }')
  checkOption('invitationLifetime', Number.isInteger(invitationLifetime) && invitationLifetime >= 1 && invitationLifetime <= 90 * DAY,
    'a whole number of seconds, up to 90 days')
  checkOption('maxMembers', maxMembers === undefined || (Number.isInteger(maxMembers) && maxMembers >= 1), 'a whole number above 0')
  checkOption('freshProof', typeof freshProof === 'boolean', 'true or false')
  return { roles: new Roles(roles), invitationLifetime, maxMembers, freshProof }
}
