import { showLoss } from '../../kernel/attached-pages.js'
import { WrongPasswordError } from '../../kernel/errors.js'
import { admit, chooseMode, present } from '../../kernel/routes/admit.js'
import { adminRoute, follows, route, type Environment } from '../../kernel/routes/definition.js'
import { accepted, challenge, done, email, grant, loginChoices, object, password, token } from '../../kernel/routes/schemas.js'
import { setPassword, startPasswordReset } from './administration.js'
import { changePassword } from './change.js'
import { proofOfNewPassword, verifyPassword } from './check.js'
import { removePassword } from './remove.js'
import { carryOutReset, requestPasswordReset } from './reset.js'

export const withPasswords = ({ context }: Environment): boolean => context.provided.usesPasswords

export const passwordRoutes = {
  login: route({
    method: 'POST',
    url: '/login',
    summary: 'Log in with a password',
    input: object({ email, password }, loginChoices),
    replies: { 200: grant, 202: challenge },
    isOnByDefault: withPasswords,
    async handle (call) {
      chooseMode(call)
      return admit(call, 'password')
    }
  }),
  requestPasswordReset: route({
    method: 'POST',
    url: '/reset-password',
    summary: 'Mail a link that resets the password',
    input: object({ email }),
    replies: { 202: accepted },
    isOnByDefault: withPasswords,
    handle: ({ context, input, request }) => requestPasswordReset(context, input, request)
  }),
  resetPassword: route({
    method: 'POST',
    url: '/reset-password/confirm',
    summary: 'Set a new password, and end every login',
    input: object({ token, password }, { signUpTicket: token }),
    replies: { 200: done },
    isOnByDefault: withPasswords,
    async handle ({ context, input, request, reply }) {
      const { accountId, loss } = await carryOutReset(context, input, request)
      showLoss(context, reply, accountId, loss)
    }
  }),
  verifyPassword: route({
    method: 'POST',
    url: '/verify-password',
    summary: 'Check the account\'s password',
    needs: 'user',
    input: object({ password }),
    replies: { 200: done },
    isOnByDefault: withPasswords,
    async handle ({ context, login, input }) {
      if (!await verifyPassword(context, login, input)) throw new WrongPasswordError()
    }
  }),
  changePassword: route({
    method: 'POST',
    url: '/change-password',
    summary: 'Change the password, replace this login and end all others',
    needs: 'user',
    input: object({ newPassword: password }, { currentPassword: password }),
    replies: { 200: grant },
    isOnByDefault: withPasswords,
    handle: async ({ context, login, input }) => present(await changePassword(context, login, input)),
    retry: { readProof: ({ newPassword }, context) => proofOfNewPassword(context, newPassword), answer: present }
  }),
  removePassword: route({
    method: 'POST',
    url: '/remove-password',
    summary: 'Remove the password of an account that has another way in, and end its other logins',
    needs: 'user',
    input: object({}, { password }),
    replies: { 200: done },
    isOnByDefault: (environment, options) => withPasswords(environment) && follows('changePassword')(environment, options),
    handle: ({ context, login, input }) => removePassword(context, login, input)
  }),
  adminSetPassword: adminRoute({
    method: 'PUT',
    url: '/:id/password',
    summary: 'Set an account\'s password, and end its logins',
    input: object({ password }),
    replies: { 200: done },
    isOnByDefault: withPasswords,
    handle: ({ context, params, input, login }) => setPassword(context, params.id, input.password, login)
  }),
  adminStartPasswordReset: adminRoute({
    method: 'POST',
    url: '/:id/reset-password',
    summary: 'Mail an account a link that resets its password',
    replies: { 200: done },
    isOnByDefault: withPasswords,
    handle: ({ context, params, login }) => startPasswordReset(context, params.id, login)
  })
}
