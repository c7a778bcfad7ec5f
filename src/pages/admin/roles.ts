// The form for an account's roles.
import type { Account } from '../../accounts/index.js'
import { field } from '../html/field.js'
import type { Content } from '../html/html.js'
import { about, form, section } from '../html/parts.js'
import type { View } from '../page.js'
import { codeOf } from '../serving/interruptions.js'
import { findTarget } from './describe.js'

const DRAWN = 'drawn.roles'

const split = (typed: string): string[] => typed.split(/[,;]/).map((role) => role.trim()).filter(Boolean)

export function rolesSection (view: View, { roles }: Account): Content {
  const { t } = view
  const value = roles.join(', ')
  const input = { name: 'roles', label: t('admin.roles.label'), hint: t('admin.roles.hint'), value, isOptional: true }
  const values = { [DRAWN]: view.values[DRAWN] ?? value }
  const button = about(t('form.save'), t('admin.roles'))
  return section(t('admin.roles'), form(view, { button, tone: 'quiet', values }, field(view, input)))
}

/** Saves only what was added or removed, so that a form that was left open undoes no newer change. */
export async function saveRoles (view: View, text: string): Promise<void> {
  const { roles: held } = await findTarget(view)
  const typed = split(text)
  const drawn = split(view.values[DRAWN] ?? held.join(','))
  const added = typed.filter((role) => !drawn.includes(role))
  for (const role of added) {
    if (/\s/.test(role)) throw view.refuse('roles', 'admin.roles.space', { role, joined: role.replace(/\s+/g, '-') })
    if (role !== 'admin' && role.toLowerCase() === 'admin') throw view.refuse('roles', 'admin.roles.case', { role })
  }
  const kept = held.filter((role) => typed.includes(role) || !drawn.includes(role))
  try {
    await view.call('adminSetRoles', { roles: [...new Set([...kept, ...added])] }, view.params)
  } catch (error) {
    if (codeOf(error) === 'FPC_OWN_ACCOUNT') throw view.refuse('roles', 'admin.roles.own')
    throw codeOf(error) === 'FPC_INVALID_INPUT' ? view.refuse('roles', 'admin.roles.invalid') : error
  }
}
