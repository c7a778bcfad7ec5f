import { withTarget } from '../../../shared/detour.js'
import { fillIn, type Texts, type TextValues } from '../../../shared/texts.js'
import { mails } from '../../../texts/en/mails.js'
import type { WayInSummary } from '../account.js'
import type { Context } from '../context.js'
import type { Catalogue } from './languages.js'
import { toMailedUrl } from './links.js'
import { toMailHtml } from './mail-html.js'
import type { Draft, Message } from './message.js'

/** `undefined` if neither the application nor the English catalogue has the key. */
type FindText = (key: string, values?: TextValues) => string | undefined

export function compose (context: Context, given: Draft, { language, texts }: Catalogue): Message {
  const { client: _client, ...draft } = given
  const { settings, wordings } = context
  const { appName, baseUrl, languages } = settings
  const wording = wordings[draft.kind]!(settings, given)
  // A text that advises a reset has a second form, for a site that has none.
  const lookUp = (catalogue: Texts, key: string): string | undefined =>
    (context.provided.usesPasswords ? undefined : catalogue[`mail.${key}.no-passwords`]) ?? catalogue[`mail.${key}`]
  const find: FindText = (key, values) => {
    const text = lookUp(texts, key) ?? lookUp(mails, key)
    return text === undefined ? undefined : fillIn(text, { appName, ...draft.values, ...wording.values, ...values })
  }
  const prefix = draft.isWelcome ? `${draft.kind}.welcome` : draft.kind
  const part = (name: 'subject' | 'lead' | 'closing'): string => find(`${prefix}.${name}`) ?? wording[name]!

  const subject = part('subject')
  const lead = part('lead')
  const asker = draft.token === undefined ? undefined : given.client
  const url = wording.path && withTarget(toMailedUrl(baseUrl, wording.path, draft.token), asker, context.settings.trustedOrigins)
  const lastWords = (draft.waysIn?.length === 0 ? find(`${draft.kind}.secured`) : undefined) ?? part('closing')
  const closing = [...describeWaysIn(context, find, draft.waysIn), lastWords]
  const link = url ? { url, button: find(`${prefix}.button`) ?? subject, asText: find('link-as-text')! } : undefined
  return {
    channel: 'email',
    ...draft,
    ...url && { url },
    ...languages.areSeveral && { language },
    subject,
    text: [lead, url, draft.code, ...closing].filter((each) => each !== undefined).join(draft.channel === 'sms' ? ' ' : '\n\n'),
    html: toMailHtml({ language, appName, subject, lead, link, code: draft.code, closing })
  }
}

/** Gives one paragraph or none. */
function describeWaysIn ({ secondFactors }: Context, find: FindText, waysIn: WayInSummary[] = []): string[] {
  const names = waysIn.map(({ type, name }) => {
    if (type !== 'second-factor') return (type === 'provider' ? undefined : find(`way-in.${name}`)) ?? name
    return find('way-in.second-factor', { name: find(`factor.${name}`) ?? secondFactors.get(name)?.label ?? name })
  })
  const counted = [...new Set(names)].map((name) => {
    const count = names.filter((each) => each === name).length
    return count === 1 ? name : `${name} (${count}×)`
  })
  return names.length === 0 ? [] : [find('ways-in', { names: counted.join(', ') })!]
}
