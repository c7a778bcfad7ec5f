// "Secure the account" says where its mail will go, and can first give the account an earlier address back.
import type { Account } from '../../accounts/index.js'
import { field, hidden } from '../html/field.js'
import type { Content } from '../html/html.js'
import { paragraph } from '../html/parts.js'
import type { Redirect, View } from '../page.js'
import { codeOf } from '../serving/interruptions.js'
import { addressList, listEarlierAddresses } from './history.js'

const mayRestore = ({ site }: View): boolean => site.routes.isOn('adminSetEmail')

export async function secureFields (view: View, account: Account): Promise<Content> {
  const { t } = view
  const email = account.email!
  const earlier = await listEarlierAddresses(view, account)
  const drawn = hidden('drawn.email', email)
  const warning = earlier.length > 0 && [paragraph(t('admin.secure.changed')), addressList(view, earlier)]
  if (earlier.length === 0 || !mayRestore(view)) return [drawn, warning, paragraph(t('admin.secure.to', { email }))]

  // None is chosen at first, since any of them may be the intruder's.
  const options = [
    { value: '', label: t('admin.secure.choose') },
    { value: email, label: t('admin.secure.present', { email }) },
    ...earlier.map((each) => ({ value: each.email, label: each.email }))
  ]
  const choice = { name: 'email', label: t('admin.secure.address'), hint: t('admin.secure.hint'), options }
  return [drawn, warning, field(view, choice)]
}

export async function secure (view: View, account: Account): Promise<Omit<Redirect, 'redirectTo'>> {
  const { email = account.email!, 'drawn.email': drawn = account.email } = view.values
  // The first half of a double click has restored the very address that was chosen.
  if (drawn !== account.email && view.values.email !== account.email) throw view.refuse(undefined, 'admin.secure.stale')
  const isOffered = email === account.email ||
    (await listEarlierAddresses(view, account)).some((each) => each.email === email)
  if (!isOffered) throw view.refuse('email', 'admin.secure.unchosen')
  try {
    // Named even if it is the present one, so that a change in this very moment cannot divert the mail.
    await view.call('adminSecure', { email }, { id: account.id })
    return { notice: view.t('admin.secure.done', { email }) }
  } catch (error) {
    if (codeOf(error) !== 'FPC_SEND_FAILED') throw error
    return { problems: [{ text: view.t('admin.secure.unsent', { email }) }] }
  }
}
