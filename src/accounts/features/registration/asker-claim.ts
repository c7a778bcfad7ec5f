// A change of address is the first that an unconfirmed account proves. Others may have had a hand in it until then.
import { hasPassword } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { markOccasion } from '../../kernel/lifecycle/occasions.js'
import { findUnanswerable, withdrawCredential } from '../../kernel/proof/withdrawal.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import { findSessionRow } from '../../kernel/store/sessions.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { insertToken, listTokenRows } from '../../kernel/store/tokens.js'
import { readProof } from '../../kernel/proof/stored.js'
import { settle } from '../attributes/stored.js'
import { kindOf } from '../identities/link.js'
import { insertIdentity, listIdentityRows } from '../identities/store.js'

/** Keeps only what the asker has shown: their login, its provider, and the password, which the request took. */
export async function claimForAsker (
  context: Context,
  db: Db,
  account: AccountRow,
  loginId: string | undefined
): Promise<AccountRow> {
  const session = loginId === undefined ? undefined : await findSessionRow(db, 'id', loginId)
  const shown = session === undefined ? [] : readProof(session).map(({ kind }) => kind)
  const identities = (await listIdentityRows(db, account.id)).filter(({ provider }) => shown.includes(kindOf(provider)))
  const tokens = (await listTokenRows(db, account.id, ['refresh', 'remember'], Date.now()))
    .filter((token) => token.session_id === loginId)

  await markOccasion(context, db, 'claimed', account, loginId)
  for (const identity of identities) await insertIdentity(db, identity)
  for (const token of tokens) await insertToken(db, token)
  await withdrawCredential(context, db, account.id, await findUnanswerable(context, db, account.id), loginId)
  return updateAccount(db, account.id, {
    password_hash: hasPassword(context, account) ? account.password_hash : null,
    attributes: settle(account.attributes)
  })
}
