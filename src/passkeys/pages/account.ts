import { html, ui, type Content, type Page, type Redirect, type Row, type View } from '../../pages/index.js'
import { LONGEST_NAME } from '../manage.js'
import type { Passkey, PasskeyList, PasskeyMethods } from '../methods.js'
import { userNameOf } from '../webauthn.js'
import { ceremony, readCredential, signal, unsupportedNote } from './parts.js'

const list = (view: View): Promise<PasskeyList> => view.call('passkeyList')
const find = async (view: View): Promise<Passkey | undefined> => (await list(view)).items.find(({ id }) => id === view.params.id)
const nameOf = (view: View, { name }: Passkey): string => name ?? view.t('factor.passkey')
const back = (view: View, notice?: string): Redirect => ({ redirectTo: view.urlOf('account'), notice: notice && view.t(notice) })

function toRow (view: View, passkey: Passkey): Row {
  const { t } = view
  const { id, createdAt, lastUsedAt } = passkey
  const name = nameOf(view, passkey)
  return {
    label: html`<bdi>${name}</bdi>`,
    detail: [
      [t('admin.added'), ' ', ui.pastTime(view, createdAt)],
      lastUsedAt && [` · ${t('passkeys.used')} `, ui.pastTime(view, lastUsedAt)]
    ],
    action: [
      ui.pageButton(view, 'passkeyRename', ui.about(t('passkeys.rename'), name), { id }),
      ui.pageButton(view, 'passkeyRemove', ui.about(t('account.remove'), name), { id })
    ]
  }
}

export async function accountSection (view: View, methods: PasskeyMethods): Promise<Content> {
  if (!view.isOn('passkeyAdd') && !view.isOn('passkeyRename')) return false
  const { t } = view
  const { items, secondFactor } = await list(view)
  const action = ui.pageButton(view, 'passkeyFactor', ui.about(t('account.change'), t('passkeys.factor')))
  return ui.section(t('passkeys.heading'),
    html`<p>${t('passkeys.lead')}</p>`,
    ui.rows([
      ...items.map((passkey) => toRow(view, passkey)),
      items.length > 0 && { label: t('passkeys.factor'), detail: t(secondFactor ? 'factors.on' : 'factors.off'), action }
    ]),
    ui.pageButton(view, 'passkeyAdd', t('passkeys.add')),
    await signalList(view, methods))
}

// From the method and not the route, whose hook may leave some out: the browser deletes any passkey that is missing here.
async function signalList ({ login }: View, methods: PasskeyMethods): Promise<Content> {
  const { items, rpId, userHandle: userId } = await methods.list(login!.account.id)
  const name = userNameOf(login!.account)
  return signal({
    signalAllAcceptedCredentials: { rpId, userId, allAcceptedCredentialIds: items.map(({ credentialId }) => credentialId) },
    signalCurrentUserDetails: { rpId, userId, name, displayName: name }
  })
}

const passkeyAdd: Page = {
  path: '/account/passkeys/add',
  needs: 'proof',
  parent: 'account',
  routes: ['passkeyList', 'passkeyRegisterOptions', 'passkeyRegister'],
  show (view) {
    const { t } = view
    const label = t('form.optional', { label: t('passkeys.name') })
    const form = ui.form(view, { button: t('passkeys.add'), cancel: view.urlOf('account'), values: { credential: '' } },
      ui.field(view, { name: 'name', label, hint: t('passkeys.name-hint'), isOptional: true, isProse: true, autocomplete: 'off' }),
      ui.proofField(view))
    const content = [html`<p>${t('passkeys.lead')}</p>`, unsupportedNote(view), ceremony(view, 'create', form)]
    return { title: t('passkeys.add'), content }
  },
  async submit (view) {
    const { step, password } = view.values
    // Cut to fit, since by now the browser has made the passkey.
    const name = [...view.values.name?.trim() ?? ''].slice(0, LONGEST_NAME).join('')
    if (step === 'options') return { json: await view.call('passkeyRegisterOptions', { password }) }
    await view.call('passkeyRegister', { credential: readCredential(view), name })
    return { redirectTo: view.returnTo ?? view.urlOf('account'), notice: view.t('passkeys.added') }
  }
}

const passkeyRename: Page = {
  path: '/account/passkeys/:id/rename',
  needs: 'user',
  parent: 'account',
  routes: ['passkeyList', 'passkeyRename'],
  async show (view) {
    const { t } = view
    const passkey = await find(view)
    if (passkey === undefined) return back(view)
    const field = ui.field(view, { name: 'name', label: t('passkeys.name'), value: passkey.name ?? '', isProse: true, autocomplete: 'off' })
    return { title: t('passkeys.rename.title'), content: ui.form(view, { button: t('form.save'), cancel: view.urlOf('account') }, field) }
  },
  async submit (view) {
    await view.call('passkeyRename', { name: view.values.name ?? '' }, view.params)
    return back(view, 'passkeys.renamed')
  }
}

const passkeyRemove: Page = {
  path: '/account/passkeys/:id/remove',
  needs: 'proof',
  parent: 'account',
  routes: ['passkeyList', 'passkeyRemove'],
  async show (view) {
    const { t } = view
    const passkey = await find(view)
    if (passkey === undefined) return back(view)
    return {
      title: t('passkeys.remove.title'),
      content: html`<p><strong>${nameOf(view, passkey)}</strong></p><p>${t('passkeys.remove.lead')}</p>
        ${ui.form(view, { button: t('account.remove'), tone: 'danger', cancel: view.urlOf('account') }, ui.proofField(view))}`
    }
  },
  async submit (view) {
    if (await find(view) !== undefined) await view.call('passkeyRemove', { password: view.values.password }, view.params)
    return back(view, 'passkeys.removed')
  }
}

const passkeyFactor: Page = {
  path: '/account/passkeys/second-factor',
  needs: 'proof',
  parent: 'account',
  routes: ['passkeyList', 'passkeySecondFactor'],
  async show (view) {
    const { t } = view
    const { items, secondFactor } = await list(view)
    if (items.length === 0) return back(view)
    const button = t(secondFactor ? 'factors.remove' : 'factors.confirm')
    return {
      title: t('passkeys.factor'),
      content: html`<p>${t('passkeys.factor.lead')}</p>
        ${ui.form(view, { button, cancel: view.urlOf('account'), values: { enabled: String(!secondFactor) } }, ui.proofField(view))}`
    }
  },
  async submit (view) {
    await view.call('passkeySecondFactor', { enabled: view.values.enabled === 'true', password: view.values.password })
    return back(view, 'admin.saved')
  }
}

export const accountPages = { passkeyAdd, passkeyRename, passkeyRemove, passkeyFactor }
