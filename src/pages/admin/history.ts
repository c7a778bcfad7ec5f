// What has happened to an account, for an administrator who must tell its owner from an intruder.
import type { Account, ActivityEvent, Page as PageOf } from '../../accounts/index.js'
import { eventList, EVENTS_ON_A_PAGE } from '../account/activity.js'
import { html, type Content } from '../html/html.js'
import { rows, section } from '../html/parts.js'
import { pastTime } from '../html/time.js'
import type { View } from '../page.js'
import { pagingOf } from './paging.js'

const RECENT_CHANGES = 5
const CHANGES: readonly ActivityEvent['type'][] = [
  'email-changed', 'password-changed', 'password-reset', 'ways-in-changed', 'identity-linked', 'identity-unlinked',
  'mfa-enabled', 'mfa-disabled', 'mfa-reset', 'roles-changed', 'status-changed', 'account-secured'
]

export interface EarlierAddress {
  email: string
  until: Date
}

/** Newest first. All that the activity holds, so that an intruder cannot push the owner's out of sight. */
export async function listEarlierAddresses (view: View, account: Account): Promise<EarlierAddress[]> {
  if (!view.site.routes.isOn('adminActivity')) return []
  const found = new Map<string, Date>()
  let cursor: string | undefined
  do {
    const input = { types: 'email-changed', cursor }
    const { items, next }: PageOf<ActivityEvent> = await view.call('adminActivity', input, { id: account.id })
    for (const { type, at, details: { from } } of items) {
      const isEarlier = type === 'email-changed' && typeof from === 'string' && from !== account.email
      if (isEarlier && !found.has(from)) found.set(from, at)
    }
    // A hook that drops the cursor would give the same page for ever.
    cursor = next === cursor ? undefined : next ?? undefined
  } while (cursor !== undefined)
  return [...found].map(([email, until]) => ({ email, until }))
}

export function addressList (view: View, addresses: readonly EarlierAddress[]): Content {
  return rows(addresses.map(({ email, until }) => ({
    label: email,
    detail: [view.t('admin.replaced'), ' ', pastTime(view, until)]
  })))
}

export async function historySections (view: View, account: Account): Promise<Content> {
  const addresses = await listEarlierAddresses(view, account)
  const input = { types: CHANGES.join(','), limit: RECENT_CHANGES }
  const { items }: PageOf<ActivityEvent> = await view.call('adminActivity', input, { id: account.id })
  return [
    addresses.length > 0 && section(view.t('admin.earlier-addresses'), addressList(view, addresses)),
    items.length > 0 && section(view.t('admin.changes'), eventList(view, { items, next: null }, () => view.url))
  ]
}

export async function activitySection (view: View, { id }: Account): Promise<Content> {
  const events = await view.call('adminActivity', { limit: EVENTS_ON_A_PAGE, cursor: view.query.cursor }, { id })
  const { previous, urlOfNext } = pagingOf(view, 'adminAccount', { id })
  return section(view.t('tab.activity'),
    eventList(view, events, urlOfNext),
    previous && html`<p class="fpc-more">${previous}</p>`)
}
