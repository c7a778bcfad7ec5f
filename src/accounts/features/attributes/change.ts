import { InvalidOptionError } from '../../../core/errors.js'
import { isUnconfirmed, toAccount, type Account, type Attributes } from '../../kernel/account.js'
import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { withActing } from '../../kernel/logins/acting.js'
import { administer } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { checkChanges, type Writing } from './check.js'
import { flatten, formatStored, listShown, merge, parseStored, type Stored } from './stored.js'

export function setOwnAttributes (context: Context, login: Login, input: unknown): Promise<Account> {
  return withActing(context, login, async (db, { account }) => {
    return toAccount(context, await writeAttributes(context, db, account, input, { isTrusted: false }, sourceOf(login)))
  })
}

export function setAttributesOf (context: Context, id: string, input: unknown, by?: Login): Promise<Account> {
  return administer(context, id, by, async (db, account, source) => {
    return toAccount(context, await writeAttributes(context, db, account, input, { isTrusted: true }, source))
  })
}

/** The caller holds the lock. */
export async function writeAttributes (
  { settings: { attributes: rules } }: Context,
  db: Db,
  account: AccountRow,
  input: unknown,
  writing: Omit<Writing, 'current'>,
  source: Source
): Promise<AccountRow> {
  if (rules === undefined) throw new InvalidOptionError('attributes', 'given to createAccounts() before setAttributes() can be used')
  const stored = parseStored(account.attributes)
  const changes = checkChanges(rules, input, { ...writing, current: listShown(rules, stored) })
  const names = Object.keys(changes)
  if (names.length > 0) await record(db, account.id, 'attributes-changed', source, { names })

  if (!isUnconfirmed(account)) return save(db, account, { values: merge(flatten(stored), changes), due: stored.due })
  if (!writing.isTrusted) return save(db, account, { ...stored, unproved: { ...stored.unproved, ...changes } })
  return save(db, account, vouchFor(stored, changes, input as Attributes))
}

/** The column that `writeAttributes` would give a confirmed account. It throws as that does. */
export function foreseeAttributes (
  context: Context,
  column: string | null,
  input: unknown,
  writing: Omit<Writing, 'current'>
): string | null {
  const [rules, stored] = [context.settings.attributes!, parseStored(column)]
  return formatStored({ values: merge(flatten(stored), checkChanges(rules, input, { ...writing, current: listShown(rules, stored) })) })
}

// An administrator who sends a value that the holder had written vouches for it, so it then outlasts a claim.
function vouchFor ({ values, unproved = {}, due }: Stored, changes: Attributes, input: Attributes): Stored {
  const [vouched, rest] = [true, false].map((isNamed) => {
    return Object.fromEntries(Object.entries(unproved).filter(([name]) => (input[name] !== undefined) === isNamed))
  })
  return { values: merge(values, { ...vouched, ...changes }), unproved: rest, due }
}

function save (db: Db, account: AccountRow, stored: Stored): Promise<AccountRow> {
  return updateAccount(db, account.id, { attributes: formatStored(stored) })
}
