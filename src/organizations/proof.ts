// Fresh proof before a grave change: giving ownership, dropping the second factor, and deleting.
import type { Login, Proven } from '../accounts/index.js'
import type { Access } from './access.js'
import type { Actor } from './methods.js'

export async function prove ({ tools }: Access, login: Login, input: Proven | undefined): Promise<void> {
  try {
    await tools.proveIdentity(login, { password: input?.password }, { changesWaysIn: false })
  } catch (error) {
    // This comes only after a good proof. An unconfirmed owner who could not delete could never leave.
    if (Object(error).code !== 'FPC_NO_EMAIL') throw error
  }
}

export const asksProof = ({ freshProof }: Access, actor: Actor): actor is Login => freshProof && actor !== 'application'
