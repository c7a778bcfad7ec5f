// The tools with which a feature takes fresh proof, and changes its ways in.
import { toAccount, type Account } from '../account.js'
import type { Context } from '../context.js'
import { FreshLoginRequiredError } from '../errors.js'
import { changeWaysIn, type Change } from '../lifecycle/change-ways-in.js'
import { administerWaysIn } from '../lifecycle/way-back.js'
import { readActing, refuseImpersonator, withActing } from '../logins/acting.js'
import { refuseOwnAccount, requireAccount } from '../logins/authority.js'
import { isUnderRule } from '../proof/factors.js'
import { proveConfirmedOwner, refuseIfFactorCame } from '../proof/fresh-proof.js'
import type { Login } from '../logins/login.js'
import { sourceOf } from '../logins/visit.js'
import { notify } from '../messages/delivery.js'
import type { NewBackupCodes } from '../provided.js'
import { findRestriction } from '../routes/overlaps.js'
import type { Db, Tables } from '../store/tables.js'
import { findOutbox } from './backup-codes.js'
import type { ChangeAuthority, FeatureTools } from './tools.js'

export function createChangeTools (context: Context, feature: string): Pick<FeatureTools<Tables>, 'proveIdentity' | 'changeWaysIn'> {
  const proofs = new WeakMap<object, { login: Login, expiresAt: number }>()

  function requireLogin (by: ChangeAuthority): Login {
    const { login = Object(by).provenEarlier, expiresAt = Infinity } = proofs.get(by) ?? {}
    if (login === undefined || expiresAt < Date.now()) throw new FreshLoginRequiredError()
    return login
  }

  // Unlike a feature that only has keys.
  function opensLogins (): boolean {
    const { secondFactors = [], wayInNames = [] } = context.features.find(({ name }) => name === feature)!
    return secondFactors.length + wayInNames.length > 0
  }

  // Without its passkey, an account that a rule asks for two factors is open to whoever has its password.
  async function coverAdministrator (admin: Login, accountId: string): Promise<Partial<Change>> {
    if (findRestriction(sourceOf(admin).client, 'adminResetMfa') === undefined) return {}
    const account = toAccount(context, await requireAccount(context, accountId))
    return { disablingRoute: 'adminResetMfa', isUnderRule: await isUnderRule(context, account) }
  }

  async function withChange<Result> (by: ChangeAuthority, work: (db: Db, change: Change) => Promise<Result>): Promise<Result> {
    if ('byApplication' in Object(by)) {
      const { byApplication: accountId, admin } = Object(by)
      refuseOwnAccount(accountId, admin)
      const cover = admin && await coverAdministrator(admin, accountId)
      return administerWaysIn(context, accountId, admin, (db, account, source) => {
        return work(db, { feature, account, source, ...cover })
      })
    }
    const login = requireLogin(by)
    const acting = await readActing(context, login)
    refuseImpersonator(acting)
    if ('provenEarlier' in by && opensLogins()) await refuseIfFactorCame(context, acting)
    const needsFactor = await context.provided.factorRules.isRequired(toAccount(context, acting.account))
    return withActing(context, login, (db, { account }) => {
      const source = sourceOf(login)
      return work(db, { feature, account, source, loginId: login.id, needsFactor, disablingRoute: 'mfaDisable' })
    })
  }

  const hasBackupCodes = async (db: Db, accountId: string): Promise<boolean> =>
    context.secondFactors.get('backup')!.isOffered!(db, accountId)

  // In case the change turns a factor on. They cannot be hashed under the lock.
  async function prepareBackupCodes (by: ChangeAuthority): Promise<NewBackupCodes | undefined> {
    if ('byApplication' in Object(by)) return undefined
    const login = requireLogin(by)
    if (findOutbox(sourceOf(login).client) === undefined) return undefined
    const { id } = login.account
    return await hasBackupCodes(context.db, id) ? undefined : context.provided.makeBackupCodes(id)
  }

  async function makeChange<Result> (by: ChangeAuthority, work: (db: Db, account: Account) => Promise<Result>): Promise<Result> {
    const backup = await prepareBackupCodes(by)
    const { result, notice, client, backupCodes } = await withChange(by, async (db, change) => {
      const made = await changeWaysIn(context, db, change, () => work(db, toAccount(context, change.account)))
      const client = change.loginId === undefined ? undefined : change.source.client
      const givesCodes = backup !== undefined && made.turnsFactorOn && !await hasBackupCodes(db, change.account.id)
      if (givesCodes) await backup.store(db)
      return { ...made, client, backupCodes: givesCodes ? backup.codes : undefined }
    })
    if (backupCodes !== undefined) Object.assign(findOutbox(client) ?? {}, { backupCodes })
    notify(context, notice, client)
    return result
  }

  return {
    async proveIdentity (login, { password } = {}, { changesWaysIn = true } = {}) {
      const row = await proveConfirmedOwner(context, login, password, changesWaysIn ? 'ways-in' : 'other')
      const proof = { account: toAccount(context, row) }
      proofs.set(proof, { login, expiresAt: Date.now() + context.settings.lifetimes.freshLogin * 1000 })
      return proof
    },

    changeWaysIn: makeChange
  }
}
