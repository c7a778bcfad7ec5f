// Plays every flow of strategies/ on every host. A table entry is `{ from, name?, create, flows }`: the module, its
// export, and `create(Strategy, context, settings)`. A flow has `steps` (see steps.ts), and may have:
//   settings, create   for the strategy                  options, routes   for authenticate()
//   after              a strategy to try first           site, tls, proxy  how the host is set up and reached
import '../../support/loopback-only.js'
import { readFileSync } from 'node:fs'
import t from 'tap'
import { createBrowser } from './browser.js'
import { createHosts } from './hosts.js'
import { startOAuth1Provider } from './providers/oauth1.js'
import { startOAuth2Provider } from './providers/oauth2.js'
import { startOidcProvider } from './providers/oidc.js'
import { startSamlProvider } from './providers/saml.js'
import { createKeys, startProxy } from './servers.js'
import { credentials } from './strategies/credentials.js'
import { oauth } from './strategies/oauth.js'
import { openid } from './strategies/openid.js'
import { saml } from './strategies/saml.js'

const strategies = [...credentials, ...oauth, ...openid, ...saml].map((entry) => ({ name: 'Strategy', ...entry }))

const packageOf = (module) => /^(@[^/]+\/)?[^/]+/.exec(module)[0]
const manifestOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))

async function play (t, startHost, flow, Strategy, { keys, ...providers }) {
  const host = await startHost({
    ...flow.site,
    names: flow.after ? ['first', 'tested'] : 'tested',
    routes: Object.entries({ '/login': flow.options, '/callback': flow.options, ...flow.routes }),
    keys: flow.tls ? keys : undefined
  })
  const context = { ...providers, origin: host.origin }
  if (flow.after) host.use('first', flow.after())
  host.use('tested', await flow.create(Strategy, context, flow.settings))

  const browser = createBrowser({ ...flow.proxy && { proxy: await startProxy(t, host.origin, keys) }, app: host.origin })
  const userOf = ({ status, body }) => status === 200 ? JSON.parse(body).user ?? null : null
  const outcomes = []
  for (const [, act] of flow.steps) {
    const page = await act(browser, context)
    outcomes.push({ status: page.status, user: userOf(page), session: userOf(await browser.send('/me')), at: page.at })
  }
  return { outcomes, log: browser.log }
}

t.test('published strategies', async (t) => {
  const hosts = createHosts(t)
  const keys = await createKeys()
  const providers = {
    keys,
    oauth1: await startOAuth1Provider(t),
    oauth2: await startOAuth2Provider(t, keys),
    oidc: await startOidcProvider(t, keys),
    saml: await startSamlProvider(t, keys)
  }

  for (const { from, name, create, flows } of strategies) {
    const exported = await import(from)
    const Strategy = exported[name] ?? exported.default[name]
    for (const [title, flow] of Object.entries(flows)) {
      await t.test(`${from} ${name}: ${title}`, async (t) => {
        let onExpress
        for (const [host, startHost] of hosts) {
          const { outcomes, log } = await play(t, startHost, { create, ...flow }, Strategy, providers)
          t.strictSame(outcomes, flow.steps.map(([expected]) => expected), host)
          if (onExpress === undefined) onExpress = log
          else t.strictSame(log, onExpress, `${host} answers as Express does`)
        }
      })
    }
  }
})

t.test('docs/strategies.md lists what is installed and run', async (t) => {
  const page = readFileSync('docs/strategies.md', 'utf8')
  const counts = strategies.map(({ flows }) => Object.keys(flows).length)
  const rows = strategies.map(({ from, name }, index) =>
    `| \`${from}\` | \`${name}\` | ${manifestOf(`node_modules/${packageOf(from)}`).version} | ${counts[index]} |`)
  t.strictSame(page.match(/^\|[^|]+\|[^|]+\| \d+\.\d+\.\d+ \| \d+ \|/gm), rows)

  const packages = new Set(strategies.map(({ from }) => packageOf(from)))
  t.match(page, `${counts.reduce((sum, count) => sum + count)} flows with ${strategies.length} strategies from ${packages.size} packages`)

  const installed = Object.keys(manifestOf('.').devDependencies).filter((name) => /^(?!@types\/).*passport-(?!strategy$)/.test(name))
  t.strictSame(installed.filter((name) => !packages.has(name)), [], 'every installed strategy has a flow')
})
