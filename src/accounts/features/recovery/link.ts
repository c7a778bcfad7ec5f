// Sends a recovery link, and checks it as a way in.
import { isUnconfirmed } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { InvalidTokenError, NoEmailError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { claimAccount, foreseeClaim } from '../../kernel/lifecycle/claim.js'
import { issueRecovery, RECOVERY, requireLinkCanFinish } from '../../kernel/lifecycle/way-back.js'
import { readChoices, type Candidate, type LoginChoices } from '../../kernel/logins/admission.js'
import { administer, refuseOwnAccount } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { deliver } from '../../kernel/messages/delivery.js'
import { findStoredToken } from '../../kernel/secrets/random-tokens.js'
import { findAccount } from '../../kernel/store/accounts.js'
import type { AccountRow } from '../../kernel/store/tables.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { startPasswordReset } from '../passwords/administration.js'

export async function startRecovery (context: Context, id: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  if (context.provided.usesPasswords) return startPasswordReset(context, id, by)
  await deliver(context, id, await administer(context, id, by, async (db, account, source) => {
    if (account.email === null) throw new NoEmailError()
    await requireLinkCanFinish(context, db, id)
    return issueRecovery(context, db, account, source)
  }))
}

async function findAccountOfLink ({ db }: Context, token: unknown): Promise<AccountRow | undefined> {
  const link = await findStoredToken(db, RECOVERY, token)
  return link && findAccount(db, 'id', link.account_id)
}

export async function inspectRecoveryLink (
  context: Context,
  input: { token: string }
): Promise<{ email: string } | null> {
  const email = (await findAccountOfLink(context, input?.token))?.email
  return email ? { email } : null
}

export async function checkRecoveryLink (
  context: Context,
  input: { token: string } & LoginChoices,
  client?: Client
): Promise<Candidate> {
  const choices = readChoices(input)
  const account = await findAccountOfLink(context, input.token)
  if (account === undefined) throw new InvalidTokenError()
  return {
    ...choices,
    ...isUnconfirmed(account) && foreseeClaim(context, account),
    account,
    method: RECOVERY,
    client,
    proof: [{ kind: RECOVERY, counts: 'first', at: Date.now(), viaMailbox: true }],
    async spend (db, current) {
      if (await findStoredToken(db, RECOVERY, input.token) === undefined) throw new InvalidTokenError()
      await deleteTokens(db, current.id, [RECOVERY])
      if (!isUnconfirmed(current)) return current
      await record(db, current.id, 'email-confirmed', { client })
      return claimAccount(context, db, current)
    }
  }
}
