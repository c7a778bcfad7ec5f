// The tools with which a feature takes fresh proof, and changes its ways in.
import { toAccount } from '../account.js'
import type { Context } from '../context.js'
import { FreshLoginRequiredError } from '../errors.js'
import { changeWaysIn, type Change } from '../lifecycle/change-ways-in.js'
import { readActing, refuseImpersonator, withActing } from '../logins/acting.js'
import { administer, refuseOwnAccount } from '../logins/authority.js'
import { proveConfirmedOwner } from '../proof/fresh-proof.js'
import type { Login } from '../logins/login.js'
import { sourceOf } from '../logins/visit.js'
import { notify } from '../messages/delivery.js'
import type { Db, Tables } from '../store/tables.js'
import type { ChangeAuthority, FeatureTools } from './tools.js'

export function createChangeTools (context: Context, feature: string): Pick<FeatureTools<Tables>, 'proveIdentity' | 'changeWaysIn'> {
  const proofs = new WeakMap<object, { login: Login, expiresAt: number }>()

  function requireLogin (by: ChangeAuthority): Login {
    const { login = Object(by).provenEarlier, expiresAt = Infinity } = proofs.get(by) ?? {}
    if (login === undefined || expiresAt < Date.now()) throw new FreshLoginRequiredError()
    return login
  }

  async function withChange<Result> (by: ChangeAuthority, work: (db: Db, change: Change) => Promise<Result>): Promise<Result> {
    if ('byApplication' in Object(by)) {
      const { byApplication: accountId, admin } = Object(by)
      refuseOwnAccount(accountId, admin)
      return administer(context, accountId, admin, (db, account, source) => work(db, { feature, account, source }))
    }
    const login = requireLogin(by)
    const acting = await readActing(context, login)
    refuseImpersonator(acting)
    const needsFactor = await context.provided.factorRules.isRequired(toAccount(context, acting.account))
    return withActing(context, login, (db, { account }) => {
      return work(db, { feature, account, source: sourceOf(login), loginId: login.id, needsFactor })
    })
  }

  return {
    async proveIdentity (login, { password } = {}, { changesWaysIn = true } = {}) {
      const proof = { account: toAccount(context, await proveConfirmedOwner(context, login, password, changesWaysIn ? 'ways-in' : 'other')) }
      proofs.set(proof, { login, expiresAt: Date.now() + context.settings.lifetimes.freshLogin * 1000 })
      return proof
    },

    async changeWaysIn (by, work) {
      const { result, notice, client } = await withChange(by, async (db, change) => ({
        ...await changeWaysIn(context, db, change, () => work(db, toAccount(context, change.account))),
        client: change.loginId === undefined ? undefined : change.source.client
      }))
      notify(context, notice, client)
      return result
    }
  }
}
