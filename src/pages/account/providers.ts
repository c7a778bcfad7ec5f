// Links and unlinks the providers of oauthLogin.
import type { LinkedIdentity } from '../../accounts/index.js'
import { proofField } from '../html/common-fields.js'
import type { Content } from '../html/html.js'
import { providerName } from '../html/names.js'
import { about, form, pageButton, paragraph, rows, section, tag } from '../html/parts.js'
import type { Page, View } from '../page.js'
import { ignoring } from '../serving/interruptions.js'
import { backToAccount } from './back.js'
import { namingAccount } from './naming.js'

export async function providerSection (view: View): Promise<Content> {
  const { t, site } = view
  if (!site.routes.isOn('listIdentities')) return false
  const { items }: { items: LinkedIdentity[] } = await view.call('listIdentities')
  const linked = items.map(({ provider }) => provider)

  // One that the application no longer offers can still be unlinked.
  return section(t('providers.heading'), rows([...new Set([...site.providers.map(({ name }) => name), ...linked])].map((provider) => {
    const label = providerName(view, provider)
    const [page, action, detail] = linked.includes(provider)
      ? ['unlinkProvider', t('providers.unlink'), tag(t('providers.linked'), 'good')]
      : ['linkProvider', t('providers.link'), t('providers.not-linked')]
    const values = { provider, returnTo: view.returnTo }
    return { label, detail, action: pageButton(view, page, about(action, label), values) }
  })))
}

const findOffered = ({ site, params }: View): View['site']['providers'][number] | undefined =>
  site.providers.find(({ name }) => name === params.provider)

const linkProvider: Page = {
  path: '/account/providers/:provider',
  needs: 'proof',
  parent: 'account',
  show (view) {
    const offered = findOffered(view)
    if (offered === undefined) return backToAccount(view)
    const values = { provider: providerName(view, offered.name) }
    return {
      title: view.t('providers.link.title', values),
      content: [
        paragraph(view.t('providers.link.lead', values)),
        form(view, { button: view.t('social.continue', values), cancel: view.urlOf('account') }, proofField(view))
      ]
    }
  },
  async submit (view) {
    const input = { password: view.values.password, returnTo: view.returnTo ?? view.urlOf('account') }
    const url = await findOffered(view)?.beginLink(view.request, view.reply, input)
    return url === undefined ? backToAccount(view) : { redirectTo: url }
  }
}

const unlinkProvider: Page = {
  path: '/account/providers/:provider/remove',
  needs: 'proof',
  parent: 'account',
  async show (view) {
    const identities = await view.accounts.listIdentities(view.login!.account.id)
    const linked = identities.find(({ provider }) => provider === view.params.provider)
    if (linked === undefined) return backToAccount(view)
    const values = { provider: providerName(view, linked.provider) }
    return {
      title: view.t('providers.unlink.title', values),
      content: [
        paragraph(view.t('providers.unlink.lead', values)),
        form(view, { button: view.t('providers.unlink'), tone: 'danger', cancel: view.urlOf('account') }, proofField(view))
      ]
    }
  },
  async submit (view) {
    const { params: { provider = '' }, values: { password } } = view
    await view.accounts.unlinkIdentity(view.login!, { provider, password }).catch(ignoring('FPC_NOT_FOUND'))
    return backToAccount(view, 'providers.unlinked', { provider: providerName(view, provider) })
  }
}

export const providerPages = namingAccount({ linkProvider, unlinkProvider })
