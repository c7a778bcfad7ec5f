import '../core/fastify-types.js'

export { createAccounts } from './create-accounts.js'

export type { Account, AccountStatus } from './account.js'
export type { ActivityEvent } from './activity/log.js'
export type { Accounts } from './api.js'
export type { SessionSummary } from './logins/ending.js'
export type { Grant, Login } from './logins/login.js'
export type { Message } from './messages/message.js'
export type { Challenge } from './mfa/challenge.js'
export type { AccountsOptions } from './options.js'
export type { Refusal } from './passport/way-in.js'
export type { AccountsPluginOptions } from './plugin.js'
