import { toAccount } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { changeWaysIn } from '../../kernel/lifecycle/change-ways-in.js'
import { withActing } from '../../kernel/logins/acting.js'
import { proveConfirmedOwner, type Proven } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { notify } from '../../kernel/messages/delivery.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { requirePasswordsOn } from './rules.js'

export async function removePassword (context: Context, login: Login, { password }: Proven = {}): Promise<void> {
  requirePasswordsOn(context)
  const owner = toAccount(context, await proveConfirmedOwner(context, login, password))
  const needsFactor = await context.provided.factorRules.isRequired(owner)
  const source = sourceOf(login)
  const change = await withActing(context, login, async (db, { account }) => {
    if (account.password_hash === null) return undefined
    return changeWaysIn(context, db, { feature: 'passwords', account, source, loginId: login.id, needsFactor }, async () => {
      await deleteTokens(db, account.id, ['reset-password'])
      await updateAccount(db, account.id, { password_hash: null })
    })
  })
  if (change !== undefined) notify(context, change.notice, source.client)
}
