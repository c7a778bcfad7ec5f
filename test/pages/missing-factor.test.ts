// The step-up page for someone who has no second factor that they can give.
import { emailLogin } from 'fastify-passport-control/email-login'
import { definePages, ui } from 'fastify-passport-control/pages'
import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { pin } from '../../examples/pin/pin.js'
import { appCode } from '../accounts/mfa/enrolled.js'
import { ada, codesOn, createSite, keyOn, PROOF } from './support/site.js'

function last ({ app, passport, accounts }) {
  const onRequest = [passport.guard(), accounts.mfa.guard({ redirectTo: '/step-up' })]
  app.get('/payouts', { onRequest }, async () => 'Payouts')
}

const offersOn = (page) => page.actions.filter((action) => action.startsWith('Set up'))

t.test('it offers the ways to add one, and they lead to the page that was asked for', async (t) => {
  const { add, loggedIn } = await createSite(t, { features: [passkeys()], last })
  await add()
  const page = await (await loggedIn()).open('/payouts')
  t.strictSame(offersOn(page), ['Set up: Authenticator app', 'Set up: Codes by e-mail', 'Set up: Passkey'])
  const setup = await (await page.click('Set up: Authenticator app')).submit('Continue', PROOF)
  const codes = await setup.submit('Turn on', { Code: appCode(keyOn(setup)) })
  t.equal((await codes.submit('I have saved them')).text, 'Payouts')
})

t.test('mailed codes are offered only where they could count', async (t) => {
  for (const passwords of [undefined, false]) {
    const site = await createSite(t, { features: [emailLogin()], last, ...passwords === false && { passwords } })
    await site.accounts.admin.create(passwords === false ? { email: ada.email } : ada)
    const user = site.browser()
    const form = await user.open('/login/email')
    const sent = await form.submit('Send me a link', { 'E-mail address': ada.email })
    await sent.submit('Log in', { Code: site.lastSent('email-login').code })
    t.strictSame(offersOn(await user.open('/payouts')), ['Set up: Authenticator app'], 'not for a mailed login')
    t.equal(offersOn(await user.open('/account')).includes('Set up: Codes by e-mail'), passwords !== false)
  }
})

t.test('an added page that turns a factor on leads past its backup codes', async (t) => {
  const choosePin = definePages({
    pages: {
      choosePin: {
        path: '/account/pin',
        needs: 'proof',
        show: (view) => ({ title: 'PIN', content: ui.form(view, { button: 'Save' }, ui.proofField(view)) }),
        async submit (view) {
          await view.call('setPin', { pin: '123456', password: view.values.password })
          return { redirectTo: '/notes' }
        }
      }
    }
  })
  const { add, loggedIn } = await createSite(t, { features: [pin], pages: { extensions: [choosePin] } })
  await add()
  const page = await (await (await loggedIn()).open('/account/pin')).submit('Save', PROOF)
  t.equal(codesOn(page).length, 2)
  t.equal((await page.submit('I have saved them')).text, `Notes of ${ada.email}`)
})
