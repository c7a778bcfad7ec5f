// Checks the options and fills in their defaults.
import { availableParallelism } from 'node:os'
import { InvalidOptionError } from '../core/errors.js'
import { checkBaseUrl, checkFunction, checkOptionalFunction, checkOptionNames, checkOrigins } from '../core/options.js'
import { STATUSES } from './account.js'
import type { AccountsOptions, Lifetimes, Limit, LimitName, Links, PasswordOptions } from './options.js'
import { SHORTEST_PASSWORD } from './passwords/rules.js'

type Plain = 'baseUrl' | 'send' | 'appName' | 'trustedOrigins' | 'requireConfirmedEmail' | 'initialStatus' | 'responseFloor' | 'tablePrefix' | 'migrate'

export interface Settings extends Required<Pick<AccountsOptions, Plain>>, Pick<AccountsOptions, 'createUser' | 'deleteUser' | 'rateLimitStore'> {
  secrets: readonly (string | Buffer)[]
  links: Links
  lifetimes: Lifetimes
  passwords: PasswordOptions
  limits: Record<LimitName, Limit | false>
}

const MINUTE = 60
const HOUR = 60 * MINUTE
const DAY = 24 * HOUR
const SHORTEST_SECRET = 32

const LIFETIMES: Lifetimes = {
  sessionIdle: 4 * HOUR,
  session: DAY,
  remember: 30 * DAY,
  accessToken: 15 * MINUTE,
  refreshToken: 14 * DAY,
  tokenLogin: 90 * DAY,
  confirmation: DAY,
  reset: HOUR,
  impersonation: HOUR,
  freshLogin: 5 * MINUTE,
  activity: 90 * DAY
}

const LIMITS: Record<LimitName, Limit | false> = {
  loginPerClient: { points: 50, duration: 15 * MINUTE },
  loginPerClientAndAccount: { points: 10, duration: 15 * MINUTE },
  loginPerAccount: { points: 20, duration: 15 * MINUTE },
  passwordCheck: { points: 10, duration: 15 * MINUTE },
  mailPerClient: { points: 50, duration: HOUR },
  mailPerAddress: { points: 5, duration: HOUR }
}

const WEAKEST_PASSWORDS: PasswordOptions = { minLength: SHORTEST_PASSWORD, memoryCost: 19_456, timeCost: 2, concurrency: 1, queueLength: 0 }
// libuv has four threads, and files and DNS need one.
const PASSWORDS: PasswordOptions = { ...WEAKEST_PASSWORDS, concurrency: Math.min(Math.max(availableParallelism() - 1, 1), 3), queueLength: 100 }
const LINKS: Links = { confirmEmail: '/confirm-email', confirmEmailChange: '/confirm-email-change', resetPassword: '/reset-password' }

const NAMES: (keyof AccountsOptions)[] = ['database', 'secret', 'baseUrl', 'send', 'appName', 'links', 'trustedOrigins', 'requireConfirmedEmail',
  'initialStatus', 'createUser', 'deleteUser', 'lifetimes', 'passwords', 'limits', 'rateLimitStore', 'responseFloor', 'tablePrefix', 'migrate']

export function toSettings (options: AccountsOptions): Settings {
  checkOptionNames('createAccounts()', options, NAMES)
  const baseUrl = checkBaseUrl(options.baseUrl)
  const {
    send, createUser, deleteUser, rateLimitStore, appName = new URL(baseUrl).hostname, trustedOrigins = [], requireConfirmedEmail = true,
    initialStatus = 'normal', responseFloor = 200, tablePrefix = 'auth_', migrate = true
  } = options

  checkFunction('send', send)
  for (const name of ['createUser', 'deleteUser', 'rateLimitStore'] as const) checkOptionalFunction(name, options[name])
  checkOrigins('trustedOrigins', trustedOrigins)
  checkWhole('responseFloor', responseFloor, 0, 10_000)
  expect('appName', typeof appName === 'string' && /^\P{Cc}{1,100}$/u.test(appName), 'one line of text')
  expect('requireConfirmedEmail', typeof requireConfirmedEmail === 'boolean', 'true or false')
  expect('migrate', typeof migrate === 'boolean', 'true or false')
  expect('initialStatus', STATUSES.includes(initialStatus), `one of ${STATUSES.join(', ')}`)
  expect('tablePrefix', typeof tablePrefix === 'string' && /^([a-z][a-z0-9_]{0,29})?$/.test(tablePrefix),
    'up to 30 lower-case letters, digits and underscores, starting with a letter')

  return {
    ...{ baseUrl, send, createUser, deleteUser, rateLimitStore, appName, requireConfirmedEmail, initialStatus, responseFloor, tablePrefix, migrate },
    secrets: checkSecrets(options.secret),
    trustedOrigins: [new URL(baseUrl).origin, ...trustedOrigins],
    links: merge('links', LINKS, options.links, (name, path) => expect(name, typeof path === 'string' && /^\/[^\s#]*$/.test(path), 'a path such as "/confirm"')),
    lifetimes: merge('lifetimes', LIFETIMES, options.lifetimes, (name, seconds) => checkWhole(name, seconds, 1, 3650 * DAY)),
    passwords: merge('passwords', PASSWORDS, options.passwords, (name, value, key) => checkWhole(name, value, WEAKEST_PASSWORDS[key], key === 'minLength' || key === 'timeCost' ? 64 : 999_999)),
    limits: merge('limits', LIMITS, options.limits, checkLimit)
  }
}

function merge<Group extends object> (
  group: string, defaults: Group, given: Partial<Group> = {}, check: (name: string, value: unknown, key: keyof Group) => void
): Group {
  checkOptionNames(`"${group}"`, given, Object.keys(defaults))
  const entries = Object.entries(given).filter(([, value]) => value !== undefined)
  for (const [key, value] of entries) check(`${group}.${key}`, value, key as keyof Group)
  return { ...defaults, ...Object.fromEntries(entries) }
}

function checkSecrets (secret: AccountsOptions['secret']): Settings['secrets'] {
  const secrets = [secret].flat()
  const isLong = (one: unknown): boolean => (typeof one === 'string' || Buffer.isBuffer(one)) && Buffer.byteLength(one) >= SHORTEST_SECRET
  expect('secret', secrets.length > 0 && secrets.every(isLong), `${SHORTEST_SECRET} bytes or more, or a list of such. Make one with "openssl rand -base64 32"`)
  return secrets
}

function checkLimit (name: string, limit: unknown): void {
  if (limit === false) return
  checkOptionNames(`"${name}"`, limit, ['points', 'duration'])
  checkWhole(`${name}.points`, (limit as Limit).points, 1, 1e9)
  checkWhole(`${name}.duration`, (limit as Limit).duration, 1, 365 * DAY)
}

function checkWhole (name: string, value: unknown, least: number, most: number): void {
  expect(name, Number.isInteger(value) && (value as number) >= least && (value as number) <= most, `a whole number from ${least} to ${most}`)
}

function expect (name: string, holds: boolean, description: string): void {
  if (!holds) throw new InvalidOptionError(name, description)
}
