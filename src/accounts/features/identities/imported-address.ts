// Only an import gives an unconfirmed account a provider. The first login through it settles what becomes of the address.
import { refused } from '../../../oauth/errors.js'
import { hasPassword, isUnconfirmed } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import { claimAccount, foreseeClaim } from '../../kernel/lifecycle/claim.js'
import { markOccasion } from '../../kernel/lifecycle/occasions.js'
import { dispatch } from '../../kernel/messages/delivery.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow } from '../../kernel/store/tables.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { issueReset } from '../passwords/reset.js'
import type { Plan, SignIn } from './plan.js'
import { insertIdentity, listIdentityRows } from './store.js'

export function planSettling (signIn: SignIn, account: AccountRow): Plan {
  const { context, address } = signIn
  const isShared = hasPassword(context, account)
  if (address.email === account.email) {
    // With passwords off the hash opens nothing, but whoever chose it may still have added the rest.
    if (account.password_hash !== null && address.provesMailbox) return planClaim(signIn, account)
    if (!isShared && address.isVerified) return planConfirmation(signIn, account)
  }
  if (!context.settings.requireConfirmedEmail) return { account }
  if (isShared) throw refused('email_unconfirmed')
  return planWithoutAddress(signIn, account)
}

// A stranger may have chosen the password, and added the rest with it.
function planClaim ({ context, identity, client }: SignIn, account: AccountRow): Plan {
  let token: string | undefined
  return {
    account,
    ...foreseeClaim(context, account),
    async spend (db, current) {
      if (!isUnconfirmed(current) || current.email !== account.email) return current
      const kept = (await listIdentityRows(db, account.id)).filter((row) => row.provider === identity.profile.provider)
      const claimed = await claimAccount(context, db, current)
      for (const row of kept) await insertIdentity(db, row)
      await record(db, account.id, 'email-confirmed', { client })
      token = await issueReset(context, db, claimed)
      return claimed
    },
    afterwards: () => token && dispatch(context, account.id, { kind: 'reset-password', to: account.email!, token, client })
  }
}

// With no password, its providers and its second factor are all that the user ever had, and they stay.
function planConfirmation ({ client }: SignIn, account: AccountRow): Plan {
  const changes = { contested: 0, email_verified_at: Date.now(), password_hash: null }
  return {
    account,
    changes,
    async spend (db, current) {
      if (!isUnconfirmed(current)) return current
      await deleteTokens(db, account.id, ['confirm-email', 'sign-up-ticket'])
      await record(db, account.id, 'email-confirmed', { client })
      return updateAccount(db, account.id, changes)
    }
  }
}

function planWithoutAddress ({ context, client }: SignIn, account: AccountRow): Plan {
  const changes = { email: null, contested: 0, password_hash: null }
  return {
    account,
    changes,
    async spend (db, current) {
      if (!isUnconfirmed(current)) return current
      await markOccasion(context, db, 'address-changed', current)
      await record(db, account.id, 'email-changed', { client }, { from: current.email, to: null })
      return updateAccount(db, account.id, changes)
    }
  }
}
