// Ties a user object that a strategy gave to what stands behind it. A copy of the object has no such tie, and proves nothing.
import { UnauthorizedError } from '../../core/errors.js'
import type { Admission } from '../logins/gate.js'
import type { CarriedLogin, Login } from '../logins/login.js'
import { createHiddenField } from './hidden-field.js'

export class Users {
  readonly logins = createHiddenField<CarriedLogin>()
  readonly admissions = new WeakMap<object, Admission>()
  /** Users who have just linked a provider. That opens no login. */
  readonly linked = new WeakSet<object>()

  loginOf (user: unknown): Login {
    const login = this.logins.get(user)
    if (login === undefined) throw new UnauthorizedError()
    return login
  }

  /** One proof opens one login. */
  takeAdmission (user: unknown): Admission | undefined {
    const admission = this.admissions.get(user as object)
    this.admissions.delete(user as object)
    return admission
  }
}
