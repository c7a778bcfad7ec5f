import type { AccountRow, Db } from '../store/tables.js'

/** A step that a feature adds after the second factor. A route of its own finishes it, with `resumeLogin`. */
export interface LoginStep {
  name: string
  /** Runs in the transaction that would make the login. `hasPages` says that a page can show the step. */
  isDue: (db: Db, account: AccountRow, login: { hasPages: boolean }) => Promise<boolean>
}
