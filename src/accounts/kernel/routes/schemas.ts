import { STATUSES, type Account, type Attributes, type WayInSummary } from '../account.js'
import type { ActivityEvent, ActivityType } from '../activity/events.js'
import type { Challenge, MfaMethod } from '../challenges/challenge.js'
import { LONGEST_EMAIL_INPUT } from '../inputs/email-address.js'
import { LARGEST_PAGE, LONGEST_PASSWORD } from '../inputs/fields.js'
import { LONGEST_ROLE, MOST_ROLES } from '../inputs/roles.js'
import type { SessionSummary } from '../logins/list.js'
import { MODES, type Mode } from '../logins/login.js'
import type { Plain } from '../schema-types.js'
import { LONGEST_TOKEN_INPUT } from '../secrets/random-tokens.js'

declare const kValue: unique symbol

/** A JSON Schema that carries the type of its values, for the compiler alone. */
export type Schema<Value = unknown> = Record<string, unknown> & { readonly [kValue]?: Value }

export type ValueOf<Described> = Described extends Schema<infer Value> ? Value : never

type Fields = Record<string, Schema>

export function object<Required extends Fields, Optional extends Fields = {}> (
  required: Required,
  optional?: Optional
): Schema<Plain<{ [Name in keyof Required]: ValueOf<Required[Name]> } & { [Name in keyof Optional]?: ValueOf<Optional[Name]> }>> {
  const names = Object.keys(required)
  return { type: 'object', ...names.length > 0 && { required: names }, properties: { ...required, ...optional } }
}

export const described = <Value>(description: string, schema: Schema<Value>): Schema<Value> => ({ description, ...schema })
export const listOf = <Item>(items: Schema<Item>): Schema<Item[]> => ({ type: 'array', items })
export const textUpTo = (maxLength: number): Schema<string> => ({ type: 'string', maxLength })
export const oneOf = <Choice extends string>(choices: readonly Choice[]): Schema<Choice> => ({ type: 'string', enum: choices })
/** For a reply's text, whose choices are the server's to keep to. */
export const textOf = <Choice extends string>(): Schema<Choice> => ({ type: 'string' })

export const text: Schema<string> = { type: 'string' }
export const flag: Schema<boolean> = { type: 'boolean' }
export const count: Schema<number> = { type: 'integer' }
export const textOrNull: Schema<string | null> = { type: ['string', 'null'] }
export const time: Schema<Date> = { type: 'string', format: 'date-time' }
export const anyObject: Schema<Record<string, unknown>> = { type: 'object', additionalProperties: true }
const yes: Schema<true> = { type: 'boolean' }

export const email = textUpTo(LONGEST_EMAIL_INPUT)
export const password = textUpTo(LONGEST_PASSWORD)
export const token = textUpTo(LONGEST_TOKEN_INPUT)
export const status = oneOf(STATUSES)
export const roles: Schema<string[]> = { ...listOf(textUpTo(LONGEST_ROLE)), maxItems: MOST_ROLES }
// A form's text is accepted too, which the types leave out.
export const checkbox: Schema<boolean> = { anyOf: [flag, { type: 'string', enum: ['on', 'off', '1', '0', ''] }] }
export const loginChoices = { remember: checkbox, mode: oneOf(MODES), deviceToken: token }
const limit: Schema<number> = { ...count, minimum: 1, maximum: LARGEST_PAGE }
export const paging = { limit, cursor: textUpTo(64) }

export const accountFields = {
  id: text,
  userId: text,
  email: textOrNull,
  emailVerified: flag,
  hasPassword: flag,
  roles: listOf(text),
  status,
  createdAt: time
}
export const optionalAccountFields = { attributes: anyObject }
export const account: Schema<Account> = described('The account', object(accountFields, optionalAccountFields))
// It names no properties, or Fastify would change their values to fit. The service checks them against the application's schema.
export const attributeChanges: Schema<Attributes> = described('Values by name, as the application declares. null removes one', anyObject)
export const pageOf = <Item>(item: Schema<Item>) => described('One page', object({ items: listOf(item), next: textOrNull }))

export const done = described('Done', object({ ok: flag }))
export const accepted = described('Accepted, whether or not the address has an account', object({ ok: flag }))
export const tokenFields = { tokenType: textOf<'Bearer'>(), accessToken: text, expiresIn: count, refreshToken: text }
export const grant = described('The account, and tokens unless the login is in a cookie', object({ account }, tokenFields))
export const challenge: Schema<Challenge> = described('A second factor is needed', object({
  mfaRequired: yes,
  challenge: text,
  methods: listOf(textOf<MfaMethod>())
}, { enrolmentRequired: yes, step: text }))

export const waysIn: Schema<WayInSummary[]> = listOf(object(
  { type: textOf<WayInSummary['type']>(), name: text },
  { subject: text, createdAt: time }
))

export const session: Schema<SessionSummary> = object({
  id: text,
  current: flag,
  mode: textOf<Mode>(),
  method: text,
  impersonatorId: textOrNull,
  ip: textOrNull,
  userAgent: textOrNull,
  createdAt: time,
  lastSeenAt: time,
  expiresAt: time
})
export const sessions = described('The logins that are open', object({ items: listOf(session) }))

export const event: Schema<ActivityEvent> = object({
  id: text,
  type: textOf<ActivityType>(),
  at: time,
  actorId: textOrNull,
  ip: textOrNull,
  userAgent: textOrNull,
  details: anyObject
})
export const activity = pageOf(event)

// Open and untyped, so that an application's own error handler can send any shape.
const refusal = (more: Record<string, Schema>): Schema => described('A refusal', {
  ...object({}, {
    statusCode: {},
    code: { description: 'Stable, such as FPC_INVALID_CREDENTIALS' },
    error: {},
    message: { description: 'Safe to show' },
    ...more
  }),
  additionalProperties: true
})
export const errorReply = refusal({})
export const errorReplyWithReason = refusal({ reason: { description: 'With FPC_OAUTH_REFUSED, such as email_taken' } })
export const errorReplyWithProblems = refusal({ problems: { description: 'With FPC_INVALID_ATTRIBUTES, each attribute and cause' } })
