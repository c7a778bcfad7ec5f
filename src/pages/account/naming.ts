// A page that makes a grave change says which account it acts on.
import type { Account } from '../../accounts/index.js'
import { paragraph } from '../html/parts.js'
import type { Page } from '../page.js'

export const nameOf = ({ email, id }: Account): string => email ?? id

/** The same pages, of which each that needs proof begins with the account's name. */
export function namingAccount<Name extends string> (pages: Record<Name, Page>): Record<Name, Page> {
  const entries = Object.entries<Page>(pages).map(([name, page]) => [name, page.needs === 'proof' ? named(page) : page])
  return Object.fromEntries(entries)
}

function named (page: Page): Page {
  return {
    ...page,
    async show (view) {
      const outcome = await page.show(view)
      if (!('content' in outcome)) return outcome
      const subject = paragraph(view.t('page.for-account', { name: nameOf(view.login!.account) }))
      return { ...outcome, content: [subject, outcome.content] }
    }
  }
}
