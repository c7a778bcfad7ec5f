import type { WayInSummary } from '../account.js'
import type { Client } from '../inputs/client.js'

/** The kinds of message. Each feature adds its own. */
export interface MessageKinds {
  'ways-in-changed': true
}

export type MessageKind = keyof MessageKinds

export interface Message {
  channel: 'email' | 'sms'
  /** Later releases may add kinds. */
  kind: MessageKind
  /** One address, or a phone number such as `+14155550123`. */
  to: string
  subject: string
  text: string
  html: string
  /** The language of the three above, if the application has texts in more than English. */
  language?: string
  /** The token in `url`. */
  token?: string
  /** A code for the user to type. */
  code?: string
  url?: string
  /** The account's ways in after a change. Empty when an administrator has removed them all. */
  waysIn?: WayInSummary[]
  /** Marks a `reset-password` message that greets a new account, whose owner has not asked for it. */
  isWelcome?: true
  /** What an opt-in feature has put into the texts, such as an organisation's name. A user may have typed it, so escape it. */
  values?: Readonly<Record<string, string>>
}

/** A message before its words have been written. */
export interface Draft extends Omit<Message, 'channel' | 'subject' | 'text' | 'html' | 'language' | 'url'> {
  channel?: Message['channel']
  /** The request of whoever will read it, which says what language they want. An administrator's does not. */
  client?: Client | undefined
}

/** The words around a message's link or code. They are plain text, and are escaped for the HTML. */
export interface Wording {
  subject: string
  lead: string
  /** The page that the link opens, as a path under `baseUrl`. The draft's token is added to it. */
  path?: string
  closing: string
}
