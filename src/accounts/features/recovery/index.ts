import { bindAll, type Declaration } from '../../kernel/declaration.js'
import { RECOVERY } from '../../kernel/lifecycle/way-back.js'
import { logInDirectly } from '../../kernel/logins/pipeline.js'
import { messageWithLink } from '../../kernel/messages/write.js'
import type { RecoveryAdministration, RecoveryMethods } from './api.js'
import { checkRecoveryLink, inspectRecoveryLink, startRecovery } from './link.js'
import { recoveryRoutes } from './routes.js'

export const recovery: Declaration = {
  // An application may have a feature of its own that is named "recovery".
  name: RECOVERY,
  links: { recoverAccount: '/recover-account' },
  messages: { [RECOVERY]: messageWithLink('recoverAccount') },

  setUp: (context) => ({
    methods: {
      ...bindAll(context, { inspectRecoveryLink }),
      recoverAccount: async (input, client) => logInDirectly(context, await checkRecoveryLink(context, input, client)),
      admin: bindAll(context, { startRecovery })
    } satisfies RecoveryMethods & { admin: RecoveryAdministration },
    routes: () => recoveryRoutes
  })
}
