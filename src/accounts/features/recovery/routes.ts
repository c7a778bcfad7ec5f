import { RECOVERY } from '../../kernel/lifecycle/way-back.js'
import { fromBody } from '../../kernel/passport/ways-in.js'
import { admitAs, chooseMode } from '../../kernel/routes/admit.js'
import { adminRoute, follows, route, type Environment } from '../../kernel/routes/definition.js'
import { challenge, done, grant, loginChoices, object, token } from '../../kernel/routes/schemas.js'
import { checkRecoveryLink, startRecovery } from './link.js'

const withoutPasswords = ({ context }: Environment): boolean => !context.provided.usesPasswords

export const recoveryRoutes = {
  recoverAccount: route({
    method: 'POST',
    url: '/recover-account/confirm',
    summary: 'Log in with a recovery link',
    input: object({ token }, loginChoices),
    replies: { 200: grant, 202: challenge },
    isOnByDefault: withoutPasswords,
    async handle (call) {
      chooseMode(call)
      return admitAs(call, RECOVERY, fromBody(call.context, checkRecoveryLink))
    }
  }),
  adminStartRecovery: adminRoute({
    method: 'POST',
    url: '/:id/recover',
    summary: 'Mail an account a link that logs in once, or resets its password while passwords are on',
    replies: { 200: done },
    isOnByDefault: (environment, options) =>
      withoutPasswords(environment) && options.recoverAccount !== false &&
      follows('adminStartPasswordReset', 'adminSetPassword', 'adminSecure')(environment, options),
    handle: ({ context, params, login }) => startRecovery(context, params.id, login)
  })
}
