import '../../support/loopback-only.js'
import { createClient } from '../../support/app.js'

/** Goes through oidc-provider's pages, submitting `form` to the one that asks, and gives the URL that it sends the browser back to. */
export async function authorize (authorizationUrl: string, form: Record<string, string> = { name: 'ada' }): Promise<URL> {
  const cookies = new Map<string, string>()
  let url = new URL(authorizationUrl)
  const { origin } = url
  const send = async (init = {}) => {
    const response = await fetch(url, { ...init, redirect: 'manual', headers: { cookie: [...cookies.values()].join('; ') } })
    for (const line of response.headers.getSetCookie()) cookies.set(line.split('=')[0], line.split(';')[0])
    return { status: response.status, location: response.headers.get('location'), body: await response.text() }
  }
  while (url.origin === origin) {
    let page = await send()
    if (page.status === 200) page = await send({ method: 'POST', body: new URLSearchParams(form) })
    if (page.location === null) throw new Error(`The provider answered ${page.status}: ${page.body}`)
    url = new URL(page.location, url)
  }
  return url
}

export const pathOf = (url: URL): string => url.pathname + url.search

/** A client of the application that can also visit providers. A stand-in asks nothing, and ignores `form`. */
export function createBrowser (app) {
  const client = createClient(app)
  /** Gives the callback's path, not yet requested. */
  const begin = async (path: string, form?) => pathOf(await authorize((await client.get(path)).headers.location, form))
  return {
    ...client,
    begin,
    /** Gives where the login ends. */
    logIn: async (path: string, form?) => (await client.get(await begin(path, form))).headers.location
  }
}
