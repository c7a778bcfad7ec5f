// Creates, finds and lists accounts.
import { isNameAttribute } from '../../../shared/name-attributes.js'
import { STATUSES, toAccount, type Account, type AccountStatus, type Attributes } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { EmailTakenError, InvalidInputError, UserIdTakenError } from '../../kernel/errors.js'
import { foldText, LONGEST_EMAIL_INPUT, normalizeEmail } from '../../kernel/inputs/email-address.js'
import { checkChoice, checkText, isId, readPage, type Page, type PageRequest } from '../../kernel/inputs/fields.js'
import { checkRoles } from '../../kernel/inputs/roles.js'
import { addAccount, checkUserId } from '../../kernel/lifecycle/new-account.js'
import { authorize } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { listAccountRows } from '../../kernel/store/account-lists.js'
import { matchAccounts } from '../../kernel/store/account-search.js'
import { findAccount } from '../../kernel/store/accounts.js'
import { storeCreated } from '../attributes/new-accounts.js'
import { importHash } from '../passwords/foreign/import-hash.js'
import { checkNewPassword, hashNewPassword } from '../passwords/rules.js'

export interface NewAccount<Changes = Attributes> {
  email?: string | null | undefined
  /** Default `true`: the caller vouches for the address. */
  emailVerified?: boolean | undefined
  password?: string | undefined
  /** Another system's hash that shows its own format, such as bcrypt or argon2, instead of `password`. */
  passwordHash?: string | undefined
  /** Links the account to an existing user, and then `createUser` is not called. */
  userId?: string | number | undefined
  roles?: readonly string[] | undefined
  status?: AccountStatus | undefined
  /** They can include `readOnly` ones. */
  attributes?: Changes | undefined
}

export type AccountKey = { id: string } | { email: string } | { userId: string | number }

export interface AccountQuery extends PageRequest {
  status?: AccountStatus | undefined
  role?: string | undefined
  /** Part of the address. */
  search?: string | undefined
  /** An id, a whole address that the account has or had, part of its address, or words of its name. */
  text?: string | undefined
  /** `true` for the accounts whose address was never confirmed, and `false` for all others. */
  unconfirmed?: boolean | undefined
}

const FIELDS: (keyof NewAccount)[] = ['email', 'emailVerified', 'password', 'passwordHash', 'userId', 'roles', 'status']
const MOST_WARNINGS = 20
const namedFields = new WeakMap<Context, Set<string>>()

export async function createAccount (context: Context, input: NewAccount, by?: Login): Promise<Account> {
  const source = await authorize(context, by)
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new InvalidInputError('account', 'an object')
  }
  warnOfUnknownFields(context, input)
  const { emailVerified = true, userId, roles = [], status = 'normal' } = input
  if (typeof emailVerified !== 'boolean') throw new InvalidInputError('emailVerified', 'true or false')
  // A larger number has been rounded by now, and could be another user's id.
  if (typeof userId === 'number' && !Number.isSafeInteger(userId)) {
    throw new InvalidInputError('userId', 'text or a safe integer')
  }
  const email = (input.email ?? null) === null ? null : normalizeEmail(input.email)
  const fields = {
    email,
    email_verified_at: email !== null && emailVerified ? Date.now() : null,
    user_id: userId === undefined ? undefined : checkUserId(userId),
    roles: JSON.stringify(checkRoles(roles)),
    status: checkChoice('status', status, STATUSES),
    attributes: storeCreated(context, input.attributes),
    password_hash: await hashOf(context, input)
  }

  const isTaken = async (): Promise<boolean> => email !== null && await findAccount(context.db, 'email', email) !== undefined
  const account = await isTaken() ? undefined : await addAccount(context, fields, source, async (_db, row) => toAccount(context, row))
  if (account === undefined) throw await isTaken() ? new EmailTakenError() : new UserIdTakenError()
  return account
}

// An import that spells it `password_hash` would lock every user out. Each name is given once, as an import has many rows.
function warnOfUnknownFields (context: Context, input: NewAccount): void {
  const named = namedFields.get(context) ?? new Set()
  namedFields.set(context, named)
  const fields: string[] = context.settings.attributes === undefined ? FIELDS : [...FIELDS, 'attributes']
  for (const field of Object.keys(input).map((name) => name.slice(0, 64))) {
    if (fields.includes(field) || named.has(field) || named.size >= MOST_WARNINGS) continue
    named.add(field)
    const message = `admin.create() ignores the field "${field}". Its fields are: ${fields.join(', ')}.`
    context.warn({ code: 'FPC_WARN_UNKNOWN_FIELD', field }, message)
  }
}

async function hashOf (context: Context, { password, passwordHash }: NewAccount): Promise<string | null> {
  if (password === undefined) {
    return passwordHash === undefined ? null : importHash(context.settings.passwords, passwordHash)
  }
  if (passwordHash !== undefined) throw new InvalidInputError('passwordHash', 'left out when "password" is given')
  return hashNewPassword(context, checkNewPassword(context, password))
}

export async function findAccountBy (context: Context, key: AccountKey): Promise<Account | null> {
  const { db } = context
  if (typeof key !== 'object' || key === null || !('id' in key || 'email' in key || 'userId' in key)) {
    throw new InvalidInputError('key', '{ id }, { email } or { userId }')
  }
  const row = 'id' in key
    ? isId(key.id) && await findAccount(db, 'id', key.id)
    : await ('email' in key ? findAccount(db, 'email', normalizeEmail(key.email)) : findAccount(db, 'user_id', checkUserId(key.userId)))
  return row ? toAccount(context, row) : null
}

export async function listAccounts (context: Context, query: AccountQuery = {}): Promise<Page<Account>> {
  if (typeof (query.unconfirmed ?? false) !== 'boolean') throw new InvalidInputError('unconfirmed', 'true or false')
  const text = query.text ? foldText(checkText('text', query.text, LONGEST_EMAIL_INPUT)) : ''
  const names = [...context.settings.attributes?.declared.keys() ?? []].filter(isNameAttribute)
  const filter = {
    match: text === '' ? undefined : await matchAccounts(context, text, names),
    unconfirmed: query.unconfirmed ?? undefined,
    status: query.status ? checkChoice('status', query.status, STATUSES) : undefined,
    role: query.role ? checkRoles([query.role])[0] : undefined,
    search: query.search ? foldText(checkText('search', query.search, LONGEST_EMAIL_INPUT)) || undefined : undefined
  }
  return readPage(query, /^(\d{1,15})_([0-9a-f-]{36})$/,
    (last, limit) => listAccountRows(context, { ...filter, after: last && { createdAt: Number(last[0]), id: last[1]! } }, limit),
    (row) => `${row.created_at}_${row.id}`, (row) => toAccount(context, row))
}
