import { html, ui, type Content, type Page, type PageSet, type View } from '../../pages/index.js'
import type { RelyingParty } from '../options.js'
import { ceremony, readCredential, signal, unsupportedNote } from './parts.js'

export function loginForm (view: View): Content {
  const action = view.urlOf('passkeyLogin', { returnTo: view.askedFor })
  const options = { button: view.t('passkeys.log-in'), tone: 'quiet', action, values: { credential: '', remember: '' } } as const
  return view.isOn('passkeyLogin') && ceremony(view, 'login', ui.form(view, options))
}

export const answerForm: NonNullable<PageSet['factors']>[string] = (view, { action, challenge, choices }) => {
  const options = { button: view.t('factor.passkey.use'), action, values: { challenge, method: 'passkey', credential: '' } }
  return [unsupportedNote(view), ceremony(view, 'answer', ui.form(view, options, choices), view.urlOf('passkeyAnswer'))]
}

export const enrolment: NonNullable<PageSet['enrolments']>[string] = {
  page: 'passkeyAdd',
  form (view, action) {
    const values = { method: 'passkey', credential: '' }
    const form = ui.form(view, { button: view.t('passkeys.add'), tone: 'quiet', action, values })
    return [html`<p>${view.t('passkeys.lead')}</p>`, unsupportedNote(view), ceremony(view, 'create', form)]
  },
  read: (view) => ({ credential: readCredential(view) })
}

export function createLoginPages (party: RelyingParty): Record<string, Page> {
  const passkeyLogin: Page = {
    path: '/login/passkey',
    needs: 'anyone',
    routes: ['passkeyLoginOptions', 'passkeyLogin'],
    leadsTo: ['secondFactor'],
    show: (view) => ({
      title: view.t('passkeys.log-in'),
      content: [
        // Only when the server has said so, since the browser then deletes the passkey.
        view.values.unknown && signal({ signalUnknownCredential: { rpId: party.id, credentialId: view.values.unknown } }),
        unsupportedNote(view),
        loginForm(view),
        ui.pageLink(view, 'login', view.t('passkeys.other-way'), { returnTo: view.askedFor, again: view.login && '1' })
      ]
    }),
    async submit (view) {
      const { step, remember, unknown } = view.values
      if (unknown !== undefined) return { redirectTo: view.url }
      if (step === 'options') return { json: await view.call('passkeyLoginOptions') }
      const credential = readCredential(view)
      return view.logIn('passkeyLogin', { credential, remember: remember === 'on' }).catch((error) => {
        if (error.code === 'FPC_INVALID_CREDENTIALS') throw view.refuse(undefined, 'passkeys.refused')
        if (error.code !== 'FPC_UNKNOWN_PASSKEY') throw error
        return { redirectTo: view.url, problems: [{ text: view.t('passkeys.unknown') }], values: { unknown: String(credential.id) } }
      })
    }
  }

  // Only the script posts here, and it reads a refusal's reason from the page.
  const passkeyAnswer: Page = {
    path: '/login/passkey/answer',
    needs: 'anyone',
    routes: ['passkeyAnswerOptions'],
    show: (view) => ({ title: view.t('challenge.title'), content: ui.pageLink(view, 'login', view.t('page.to-login')) }),
    submit: async (view) => ({ json: await view.call('passkeyAnswerOptions', { challenge: view.values.challenge ?? '' }) })
  }

  return { passkeyLogin, passkeyAnswer }
}
