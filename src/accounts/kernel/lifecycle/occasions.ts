// The one place that says what ends when. Callers hold the account's lock.
import { toAccount } from '../account.js'
import type { Occasion, TableDeclaration } from '../answers.js'
import type { ActiveFeature, Context } from '../context.js'
import { listSparedByClaim, methodsOf } from '../proof/factors.js'
import { findOfMailbox, findUnanswerable, withdrawCredential, type IsGone } from '../proof/withdrawal.js'
import { deleteAccountRows, findAccount, raiseGeneration, updateAccount } from '../store/accounts.js'
import { keepActionsOf } from '../store/activity.js'
import { deleteRowsOf } from '../store/declared-rows.js'
import { deleteFactor, listFactors } from '../store/factors.js'
import { listDeclaredTables } from '../store/feature-tables.js'
import { deleteReceiptsOfLinks } from '../store/receipts.js'
import { deleteImpersonationsBy, deleteSessionsOf } from '../store/sessions.js'
import type { AccountRow, Db, TokenPurpose } from '../store/tables.js'
import { deleteAllTokens, deleteLooseTokens, deleteSessionTokensOf, deleteTokens } from '../store/tokens.js'

type Holding = TableDeclaration['holds']

interface Ending {
  /** Other occasions that this one implies. */
  includes?: readonly Occasion[]
  /** The declared tables that lose the account's rows. */
  tables?: readonly Holding[]
  /** Which credentials are gone by then. What came from them ends too. */
  withdraws?: (context: Context, db: Db, accountId: string) => Promise<IsGone>
  /** What ends in the kernel's own tables. */
  end?: (db: Db, accountId: string, keptLoginId: string | undefined) => Promise<void>
}

const ENDINGS: Record<Occasion, Ending> = {
  'logins-ended': {
    async end (db, accountId, keptLoginId) {
      await deleteSessionTokensOf(db, accountId, keptLoginId)
      await deleteSessionsOf(db, accountId, keptLoginId)
      await raiseGeneration(db, accountId)
    }
  },
  'address-changed': {
    withdraws: findOfMailbox,
    async end (db, accountId) {
      // A code that went to the old address may be waiting in one of these.
      await deleteTokens(db, accountId, ['mfa', 'enrolment'])
      await deleteLooseTokens(db, accountId)
      await deleteReceiptsOfLinks(db, accountId)
    }
  },
  'password-reset': {
    includes: ['logins-ended'],
    end: deleteAllTokens
  },
  'second-factors-reset': {
    tables: ['second-factors'],
    withdraws: findUnanswerable,
    end: (db, accountId) => deleteTokens(db, accountId, ['mfa'])
  },
  claimed: {
    includes: ['logins-ended'],
    tables: ['credentials', 'second-factors'],
    end: deleteAllTokens
  },
  secured: {
    includes: ['second-factors-reset', 'logins-ended'],
    tables: ['credentials'],
    async end (db, accountId) {
      await deleteAllTokens(db, accountId)
      await deleteReceiptsOfLinks(db, accountId)
    }
  },
  deleted: {
    tables: ['credentials', 'second-factors', 'data'],
    async end (db, accountId) {
      await keepActionsOf(db, accountId)
      await deleteImpersonationsBy(db, accountId)
      await deleteAccountRows(db, accountId)
    }
  }
}

export const OCCASIONS = Object.keys(ENDINGS)

/** Asks every feature, and then ends the rest. A feature that is switched off is not asked, but its tables are still covered. */
export async function markOccasion (context: Context, db: Db, occasion: Occasion, row: AccountRow, keptLoginId?: string): Promise<void> {
  const occasions = [occasion, ...ENDINGS[occasion].includes ?? []]
  const account = toAccount(context, row)
  for (const each of occasions) {
    for (const feature of context.features) await feature.on?.[each]?.(db, account)
  }

  if (occasions.includes('logins-ended')) await deleteTokens(db, row.id, listTokensOfLogins(context))
  const cleared = occasions.flatMap((each) => ENDINGS[each].tables ?? [])
  if (cleared.length > 0) await clearTables(context, db, row.id, cleared, occasion === 'claimed' ? listSparedByClaim(context, row.id) : [])
  for (const { end, withdraws } of occasions.map((each) => ENDINGS[each])) {
    if (withdraws !== undefined) await withdrawCredential(context, db, row.id, await withdraws(context, db, row.id), keptLoginId)
    await end?.(db, row.id, keptLoginId)
  }
}

export function listTokensOfLogins ({ features }: Context): TokenPurpose[] {
  return features.flatMap(({ endsWithLogins = [] }) => endsWithLogins)
}

async function clearTables (context: Context, db: Db, accountId: string, holdings: Holding[], spared: ActiveFeature[]): Promise<void> {
  const tables = await listDeclaredTables({ ...context, db }, context.features)
  // Last first, since a table may refer to those that were declared before it.
  for (const { name, holds, feature } of tables.reverse()) {
    if (holdings.includes(holds) && !spared.some((each) => each.name === feature)) await deleteRowsOf(db, name, accountId)
  }
  if (!holdings.includes('second-factors')) return
  for (const { method } of await listFactors(db, accountId)) {
    if (!methodsOf(spared).includes(method)) await deleteFactor(db, accountId, method)
  }
}

/** Ends every login but one, and those under way. Gives the account as it is then, with `changes` made. */
export async function endLogins (
  context: Context,
  db: Db,
  account: AccountRow,
  keptLoginId?: string,
  changes?: Partial<AccountRow>
): Promise<AccountRow> {
  await markOccasion(context, db, 'logins-ended', account, keptLoginId)
  return changes === undefined ? (await findAccount(db, 'id', account.id))! : updateAccount(db, account.id, changes)
}
