import type { Profile } from 'fastify-passport-control/oauth'
import type { Login, Picture } from './logins.js'

const MESSAGES = new Map([
  ['access_denied', 'You cancelled the login.'],
  ['invalid_state', 'That login has expired. Try again.'],
  ['provider_unavailable', 'The provider is not answering. Try again later.'],
  ['login_required', 'The provider needs you to log in again.']
])

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)

export function loginPage (logins: readonly Login[], error: string | undefined): string {
  return page('Log in', `
    ${error === undefined ? '' : `<p role="alert">${MESSAGES.get(error) ?? 'The login failed.'}</p>`}
    ${logins.map(({ label, provider }) => `<p><a class="button" href="/auth/${provider.name}">Log in with ${label}</a></p>`).join('')}`)
}

/** `pictures` is `undefined` if they could not be fetched. */
export function profilePage ({ name, email }: Profile, pictures: Picture[] | undefined): string {
  const gallery = pictures?.map(({ title, url }) => `<img src="${escapeHtml(url)}" alt="${escapeHtml(title)}">`).join('')
  return page(name, `
    <p>${escapeHtml(email ?? 'The provider gave no address.')}</p>
    <h2>Your pictures</h2>
    ${gallery === undefined ? '<p role="alert">They could not be fetched. Try again later.</p>' : `<div>${gallery || 'There are none.'}</div>`}
    <form method="post" action="/logout"><button class="button">Log out</button></form>`)
}

const page = (title: string, body: string) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>
  main { max-width: 44rem; margin: 3rem auto; padding: 0 1rem; font: 1rem/1.5 system-ui, sans-serif }
  .button { display: inline-block; padding: .55rem 1.2rem; border: 0; border-radius: .4rem; background: #2450b2; color: #fff; font: inherit; text-decoration: none; cursor: pointer }
  [role=alert] { padding: .55rem 1rem; border-radius: .4rem; background: #fdecea; color: #8a1c12 }
  div { display: flex; flex-wrap: wrap; gap: 1rem; margin-bottom: 2rem }
  img { width: 14rem; border-radius: .4rem }
</style>
<main><h1>${escapeHtml(title)}</h1>${body}</main>
</html>`
