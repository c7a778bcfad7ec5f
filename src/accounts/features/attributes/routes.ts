import { admitAs } from '../../kernel/routes/admit.js'
import { adminRoute, follows, route } from '../../kernel/routes/definition.js'
import { account, attributeChanges, challenge, grant, object, token } from '../../kernel/routes/schemas.js'
import { setAttributesOf, setOwnAttributes } from './change.js'
import { checkAttributesStep } from './step.js'

export const attributeRoutes = {
  setAttributes: route({
    method: 'POST',
    url: '/attributes',
    summary: 'Change some of the account\'s attributes',
    needs: 'user',
    input: object({ attributes: attributeChanges }),
    takesAttributes: true,
    replies: { 200: account },
    handle: ({ context, login, input }) => setOwnAttributes(context, login, input.attributes)
  }),
  completeSignUp: route({
    method: 'POST',
    url: '/register/complete',
    summary: 'Give the required attributes that a login is waiting for, and finish the login',
    input: object({ challenge: token, attributes: attributeChanges }),
    takesAttributes: true,
    replies: { 200: grant, 202: challenge },
    isOnByDefault (environment, options) {
      return environment.context.settings.askForAttributes || follows('setAttributes')(environment, options)
    },
    handle: (call) => admitAs(call, 'attributes', () => checkAttributesStep(call.context, call.input, call.request))
  }),
  adminSetAttributes: adminRoute({
    method: 'PUT',
    url: '/:id/attributes',
    summary: 'Change some of an account\'s attributes, read-only ones too',
    input: object({ attributes: attributeChanges }),
    takesAttributes: true,
    replies: { 200: account },
    handle: ({ context, params, input, login }) => setAttributesOf(context, params.id, input.attributes, login)
  })
}
