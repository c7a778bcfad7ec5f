// Shows an account's second factors, and takes them away.
import { toAccount, type Account } from '../../kernel/account.js'
import type { ActivityType, Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { MfaMethod } from '../../kernel/challenges/challenge.js'
import type { Context } from '../../kernel/context.js'
import { FactorRequiredError, MethodNotEnabledError } from '../../kernel/errors.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { endLogins, markOccasion } from '../../kernel/lifecycle/occasions.js'
import { administerWaysIn } from '../../kernel/lifecycle/way-back.js'
import { readWaysIn, refuseDeadEnd } from '../../kernel/proof/ways-in.js'
import { refundingFailure } from '../../kernel/limits/refunds.js'
import { readActing, withActing } from '../../kernel/logins/acting.js'
import { refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import { proveIdentity, type Proven } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { notify } from '../../kernel/messages/delivery.js'
import { hasFactorOn, listAnswerableMethods } from '../../kernel/proof/factors.js'
import { listDependentMethods } from '../../kernel/proof/record.js'
import { readProof, toProofColumns } from '../../kernel/proof/stored.js'
import { EVERY_LOGIN, factorNamed, withdrawCredential, type IsGone } from '../../kernel/proof/withdrawal.js'
import { deleteFactor, listFactors } from '../../kernel/store/factors.js'
import { findSessionRow, updateSession } from '../../kernel/store/sessions.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { createBackupCodes } from './codes.js'
import { FACTOR_METHODS, type FactorMethod } from './methods.js'
import { listBackupCodes, replaceBackupCodes, type BackupCodeRow } from './store.js'

export interface MfaStatus {
  /** `contact` is a masked address or number. */
  methods: { method: Exclude<MfaMethod, 'backup'>, contact: string | null, createdAt: Date }[]
  backupCodesLeft: number
}

export async function readStatus (context: Context, accountId: string): Promise<MfaStatus> {
  const { id, email } = await requireAccount(context, accountId)
  const methods = (await listFactors(context.db, id)).map(({ method, phone, created_at: createdAt }) => ({
    method: method as FactorMethod,
    contact: method === 'email' ? email!.replace(/^(.)[^@]*/u, '$1***') : phone && `+***${phone.slice(-2)}`,
    createdAt: new Date(createdAt)
  }))
  return { methods, backupCodesLeft: (await listBackupCodes(context.db, id)).length }
}

export async function listStepUpMethods (context: Context, login: Login): Promise<MfaMethod[]> {
  const { account, session } = await readActing(context, login)
  const methods = await listAnswerableMethods(context, context.db, account.id, true) ?? []
  const dependent = listDependentMethods(context.secondFactors, readProof(session))
  return methods.filter((method) => !dependent.includes(method))
}

// A function that forgets to return must not exempt everyone.
export async function isFactorRequired (context: Context, account: Account): Promise<boolean> {
  const { required } = context.settings.mfa
  return typeof required === 'function' ? await required(account) !== false : required
}

export async function disableMethod (context: Context, login: Login, input: Proven & { method: FactorMethod }): Promise<void> {
  const method = checkChoice('method', input.method, FACTOR_METHODS)
  const { account } = await proveIdentity(context, login, input.password)
  const isRequired = await isFactorRequired(context, toAccount(context, account))
  await withActing(context, login, async (db) => {
    const factors = await listFactors(db, account.id)
    if (!factors.some((factor) => factor.method === method)) throw new MethodNotEnabledError(method)
    if (isRequired && factors.length === 1) throw new FactorRequiredError()
    await deleteFactor(db, account.id, method)
    refuseDeadEnd(context, await readWaysIn(context, db, account))
    if (factors.length === 1) await markOccasion(context, db, 'second-factors-reset', account, login.id)
    else await withdrawCredential(context, db, account.id, factorNamed(method), login.id)
    await noteChange(db, account, 'mfa-disabled', sourceOf(login), { method })
  })
  announceChange(context, account, login)
}

export async function renewBackupCodes (context: Context, login: Login, { password }: Proven = {}): Promise<{ backupCodes: string[] }> {
  const { account } = await proveIdentity(context, login, password)
  // Before the hashing too, which a refund would make free.
  await requireFactorOn(context.db, account.id)
  const codes = await refundingFailure(await context.limiter.spend('backupCodeSets', account.id), async () => {
    const { codes, rows } = await createBackupCodes(context, account.id)
    await withActing(context, login, async (db) => {
      await requireFactorOn(db, account.id)
      await renewStoredCodes(context, db, login, rows)
      await noteChange(db, account, 'backup-codes-renewed', sourceOf(login))
    })
    return codes
  })
  announceChange(context, account, login)
  return { backupCodes: codes }
}

async function requireFactorOn (db: Db, accountId: string): Promise<void> {
  if (!await hasFactorOn(db, accountId)) throw new MethodNotEnabledError('any method')
}

/** What came from the old codes ends. The login that is given the new ones keeps its proof, since it holds those. */
export async function renewStoredCodes (
  context: Context,
  db: Db,
  login: Login,
  rows: BackupCodeRow[],
  keptLoginId = login.id
): Promise<void> {
  const { id: loginId, account: { id: accountId } } = login
  const own = readProof((await findSessionRow(db, 'id', loginId))!)
  await replaceBackupCodes(db, accountId, rows)
  // Where nothing is lost, a factor that an earlier release did not record is not taken for a backup code.
  const isGone: IsGone = keptLoginId === EVERY_LOGIN ? ({ kind }) => kind === 'backup' : factorNamed('backup')
  await withdrawCredential(context, db, accountId, isGone, keptLoginId)
  await updateSession(db, loginId, toProofColumns(context.secondFactors, own))
}

/** The lost device may be logged in, so the logins end too. */
export async function resetMfa (context: Context, id: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  announceChange(context, await administerWaysIn(context, id, by, async (db, account, source) => {
    await markOccasion(context, db, 'second-factors-reset', account)
    await noteChange(db, account, 'mfa-reset', source)
    return endLogins(context, db, account)
  }))
}

/** An open challenge may hold a code that went to a phone which has just been replaced, so each change ends them. */
export async function noteChange (db: Db, account: AccountRow, type: ActivityType, source: Source, details?: object): Promise<void> {
  await deleteTokens(db, account.id, ['mfa'])
  await record(db, account.id, type, source, details)
}

export function announceChange (context: Context, account: AccountRow, ownLogin?: Login): void {
  notify(context, { account, kind: 'mfa-changed' }, ownLogin && sourceOf(ownLogin).client)
}
