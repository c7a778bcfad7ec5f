import { routeSchemas, type FeatureCall, type LoginChoices, type LoginReply } from '../accounts/index.js'
import type { EmailLoginMethods } from './attempts.js'
import { LONGEST_SECRET } from './tables.js'
import { LONGEST_CODE_INPUT } from './way-in.js'

type Verification = LoginChoices &
  { token?: string, attempt?: string, code?: string, deviceToken?: string, signUpTicket?: string }

const secret = { type: 'string', maxLength: LONGEST_SECRET }

export const createRoutes = (methods: EmailLoginMethods) => ({
  emailLogin: {
    method: 'POST',
    url: '/email-login',
    summary: 'Mail a link and a code that log in',
    needs: 'anyone',
    input: { type: 'object', required: ['email'], properties: { email: routeSchemas.email } },
    replies: {
      202: { description: 'The same for any address', type: 'object', required: ['attempt'], properties: { attempt: { type: 'string' } } }
    },
    handle: ({ input, request }: FeatureCall<{ email: string }>) => methods.send(input, request)
  },
  emailLoginVerify: {
    method: 'POST',
    url: '/email-login/verify',
    summary: 'Log in with the link\'s token, or with the attempt and its code',
    needs: 'anyone',
    input: {
      type: 'object',
      properties: {
        token: secret,
        attempt: secret,
        code: { type: 'string', maxLength: LONGEST_CODE_INPUT },
        signUpTicket: secret,
        ...routeSchemas.loginChoices
      },
      anyOf: [{ required: ['token'] }, { required: ['attempt', 'code'] }]
    },
    replies: routeSchemas.loginReplies,
    handle: ({ logIn }: FeatureCall<Verification>) => logIn('email-login').catch(explainRefusal) as Promise<LoginReply>
  }
} as const)

function explainRefusal (error: Error & { code?: string }): never {
  if (error.code === 'FPC_INVALID_CREDENTIALS') error.message = 'The link or code is wrong, has expired or has been used.'
  throw error
}
