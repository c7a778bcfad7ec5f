/** Runs the ceremony of each form in a `data-passkey` box, and passes `data-passkey-signal` on to the browser. */
export const SCRIPT = `'use strict'
;(() => {
  const Credential = window.PublicKeyCredential
  const RENEW_MS = 240000
  let autofill

  for (const element of document.querySelectorAll('[data-passkey-signal]')) {
    for (const [method, value] of Object.entries(JSON.parse(element.dataset.passkeySignal))) {
      new Promise((resolve) => resolve(Credential?.[method]?.(value))).catch(() => {})
    }
  }
  if (!Credential?.parseRequestOptionsFromJSON) return
  for (const note of document.querySelectorAll('[data-passkey-unsupported]')) note.hidden = true

  // A refusal comes back as a page, which has its reason.
  async function fetchOptions (box, form, signal) {
    const body = new URLSearchParams(new FormData(form))
    body.set('step', 'options')
    const response = await fetch(box.dataset.options || form.action, { method: 'POST', body, signal })
    if (response.headers.get('content-type')?.includes('json')) return response.json()
    const page = new DOMParser().parseFromString(await response.text(), 'text/html')
    const reason = page.querySelector('.fpc-error, .fpc-problem')?.textContent
    throw Object.assign(new Error(), response.redirected ? { next: response.url } : { reason })
  }

  const optional = (read) => { try { return read() } catch {} }

  function encode (bytes) {
    if (!bytes) return undefined
    const text = Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join('')
    return btoa(text).replaceAll('=', '').replaceAll('+', '-').replaceAll('/', '_')
  }

  // A password manager's credential imitates the browser's, and its toJSON() and other methods may throw.
  function toJson (credential) {
    const { id, type, response } = credential
    const fields = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle']
    return {
      id,
      rawId: id,
      type,
      authenticatorAttachment: optional(() => credential.authenticatorAttachment ?? undefined),
      clientExtensionResults: optional(() => credential.getClientExtensionResults()) ?? {},
      response: {
        ...Object.fromEntries(fields.map((name) => [name, encode(response[name])])),
        ...response.attestationObject && {
          transports: optional(() => response.getTransports()),
          authenticatorData: optional(() => encode(response.getAuthenticatorData())),
          publicKey: optional(() => encode(response.getPublicKey())),
          publicKeyAlgorithm: optional(() => response.getPublicKeyAlgorithm())
        }
      }
    }
  }

  async function run (box, form, request) {
    const options = await fetchOptions(box, form, request.signal)
    const credential = box.dataset.passkey === 'create'
      ? await navigator.credentials.create({ publicKey: Credential.parseCreationOptionsFromJSON(options) })
      : await navigator.credentials.get({ ...request, publicKey: Credential.parseRequestOptionsFromJSON(options) })
    form.elements.credential.value = JSON.stringify(toJson(credential))
    if (form.elements.remember) form.elements.remember.value = document.querySelector('[name=remember]:checked') ? 'on' : 'off'
    form.submit()
  }

  // The request waits for as long as the page is open, so it is renewed before its challenge expires.
  async function offerAutofill (box, form) {
    const field = document.querySelector('.fpc input[name=email][autocomplete~=username]')
    if (box.dataset.passkey !== 'login' || !field || !await Credential.isConditionalMediationAvailable?.()) return
    field.autocomplete = 'username webauthn'
    const own = autofill = new AbortController()
    const startedAt = Date.now()
    const timer = setInterval(() => Date.now() - startedAt > RENEW_MS && own.abort('renew'), 1000)
    const error = await run(box, form, { mediation: 'conditional', signal: own.signal }).then(() => {}, (error) => error)
    clearInterval(timer)
    // One that failed at once would fail again.
    const isWorthRetrying = own.signal.aborted ? own.signal.reason === 'renew' : error && Date.now() - startedAt > 2000
    if (isWorthRetrying) offerAutofill(box, form)
  }

  for (const box of document.querySelectorAll('[data-passkey]')) {
    const [form, alert] = [box.querySelector('form'), box.querySelector('[data-passkey-alert]')]
    let isBusy = false
    box.hidden = false
    addEventListener('pageshow', () => { isBusy = false })
    form.addEventListener('submit', (event) => {
      event.preventDefault()
      if (isBusy) return
      isBusy = true
      alert.replaceChildren()
      autofill?.abort()
      run(box, form, {}).catch((error) => {
        isBusy = false
        if (error.next) return location.assign(error.next)
        const textContent = error.reason ?? (error.name === 'InvalidStateError' ? box.dataset.exists : box.dataset.failed)
        alert.append(Object.assign(document.createElement('p'), { className: 'fpc-problem', role: 'alert', textContent }))
        offerAutofill(box, form)
      })
    })
    offerAutofill(box, form)
  }
})()
`
