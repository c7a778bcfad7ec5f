import type { FeatureTools } from '../accounts/index.js'
import { definePages, html, ui, type Content, type Page, type PageSet, type Row, type View } from '../pages/index.js'
import type { ApiKey, ApiKeyRefusal } from './methods.js'
import type { Settings } from './options.js'
import { findTenureLister } from './refusals.js'
import type { Tables } from './tables.js'
import { texts } from './texts.js'

const DAYS = ['30', '90', '365', '']
const REFUSAL_TEXTS: Record<ApiKeyRefusal, keyof typeof texts.en> = {
  'account-needs-factor': 'api-keys.needs-factor',
  'organization-needs-factor': 'api-keys.strict',
  'some-organizations-need-factor': 'api-keys.partly-strict',
  'membership-ended': 'api-keys.orphaned',
  'organizations-off': 'api-keys.no-organizations'
}

const list = async (view: View): Promise<ApiKey[]> => (await view.call('apiKeyList')).items
const scopeName = (view: View, scope: string): string => view.findText(`app.scope.${scope}`) ?? scope

function toRow (view: View, key: ApiKey, organizations: Map<string, string>): Row {
  const { t, language } = view
  const { id, name, lastUsedAt, expiresAt, organizationId, refusal } = key
  const organization = organizations.get(organizationId ?? '')
  const facts = [
    html`<code>${key.start}…</code>`,
    key.scopes.map((scope) => scopeName(view, scope)).join(', '),
    organization !== undefined && t('api-keys.only', { organization }),
    lastUsedAt === null ? t('api-keys.unused') : [t('api-keys.used'), ' ', ui.pastTime(view, lastUsedAt)],
    expiresAt !== null && t('api-keys.expires', { date: expiresAt.toLocaleDateString(language, { dateStyle: 'medium', timeZone: 'UTC' }) })
  ]
  return {
    label: html`<bdi>${name}</bdi>`,
    detail: [
      facts.filter(Boolean).map((fact, index) => [index > 0 && ' · ', fact]),
      refusal !== undefined && html`<br><strong>${t(REFUSAL_TEXTS[refusal])}</strong>`
    ],
    action: view.login!.impersonatorId === null && ui.pageButton(view, 'apiKeyRevoke', ui.about(t('api-keys.revoke'), name), { id })
  }
}

export function createPages (tools: FeatureTools<Tables>, settings: Settings): PageSet {
  async function listOrganizations ({ login }: View): Promise<Map<string, string>> {
    const tenures = await findTenureLister(tools)?.(login!.account.id)
    return new Map(tenures?.map(({ organizationId, organizationName }) => [organizationId, organizationName]))
  }

  const apiKeys: Page = {
    path: '/account/api-keys',
    needs: 'user',
    parent: 'account',
    routes: ['apiKeyList'],
    tab: 'api-keys.title',
    async show (view) {
      const { t, values: { key } } = view
      const organizations = await listOrganizations(view)
      return {
        title: t('api-keys.title'),
        content: [
          key && html`<p>${t('api-keys.copy')}</p><p class="fpc-secret"><code>${key}</code></p>`,
          html`<p>${t('api-keys.lead')}</p>`,
          ui.rows((await list(view)).map((each) => toRow(view, each, organizations))),
          ui.pageButton(view, 'apiKeyNew', t('api-keys.new'))
        ]
      }
    }
  }

  async function choices (view: View): Promise<Content> {
    const { t } = view
    const scopes = settings.scopesOf(view.login!.account)
      .map((scope) => ui.field(view, { name: `scope.${scope}`, label: scopeName(view, scope), type: 'checkbox' }))
    const lifetimes = DAYS.map((days) => ({ value: days, label: days === '' ? t('api-keys.never') : t('api-keys.days', { days }) }))
    const organizations = [...await listOrganizations(view)].map(([value, label]) => ({ value, label }))
    const places = [{ value: '', label: t('api-keys.anywhere') }, ...organizations]
    return [
      scopes.length > 0 && html`<fieldset class="fpc-field"><legend>${t('api-keys.scopes')}</legend>${scopes}</fieldset>`,
      ui.field(view, { name: 'days', label: t('api-keys.lifetime'), options: lifetimes, value: '90', isOptional: true }),
      places.length > 1 && ui.field(view, { name: 'organizationId', label: t('api-keys.place'), options: places, isOptional: true })
    ]
  }

  const apiKeyNew: Page = {
    path: '/account/api-keys/new',
    needs: 'proof',
    parent: 'apiKeys',
    routes: ['apiKeyCreate'],
    show: async (view) => ({
      title: view.t('api-keys.new'),
      content: ui.form(view, { button: view.t('api-keys.make'), cancel: view.urlOf('apiKeys') },
        ui.field(view, { name: 'name', label: view.t('api-keys.name'), isProse: true, autocomplete: 'off' }),
        await choices(view),
        ui.proofField(view))
    }),
    async submit (view) {
      const { name = '', days, organizationId, password } = view.values
      const offered = settings.scopesOf(view.login!.account)
      const scopes = offered.filter((scope) => view.values[`scope.${scope}`] === 'on')
      if (scopes.length === 0 && offered.length > 0) throw view.refuse(`scope.${offered[0]}`, 'invalid.minItems', { limit: 1 })
      const choice = { ...days && { expiresIn: Number(days) * 86_400 }, ...organizationId && { organizationId } }
      const { key } = await view.call('apiKeyCreate', { name, scopes, password, ...choice })
      return { redirectTo: view.urlOf('apiKeys'), notice: view.t('api-keys.made'), values: { key } }
    }
  }

  const apiKeyRevoke: Page = {
    path: '/account/api-keys/:id/revoke',
    needs: 'user',
    parent: 'apiKeys',
    routes: ['apiKeyRevoke'],
    async show (view) {
      const key = (await list(view)).find(({ id }) => id === view.params.id)
      if (key === undefined) return { redirectTo: view.urlOf('apiKeys') }
      return {
        title: view.t('api-keys.revoke.title'),
        content: html`<p><strong>${key.name}</strong></p><p>${view.t('api-keys.revoke.lead')}</p>
          ${ui.form(view, { button: view.t('api-keys.revoke'), tone: 'danger', cancel: view.urlOf('apiKeys') })}`
      }
    },
    async submit (view) {
      if ((await list(view)).some(({ id }) => id === view.params.id)) await view.call('apiKeyRevoke', {}, view.params)
      return { redirectTo: view.urlOf('apiKeys'), notice: view.t('api-keys.revoked') }
    }
  }

  return definePages({ texts, pages: { apiKeys, apiKeyNew, apiKeyRevoke } })
}
