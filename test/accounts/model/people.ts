// The account that the model follows, and the people around it.
import { hashSync } from '@node-rs/argon2'
import { appCode, STEP } from '../mfa/enrolled.js'
import { ada } from '../support/site.js'
import type { World } from './area.js'
import { authenticatorApp, mailbox, password, providerAccount, visitProvider } from './credentials.js'

const APP_KEY = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP'

export const passwordHash = hashSync(ada.password, { memoryCost: 19_456, timeCost: 2 })

export async function importAccount ({ site: { accounts } }: World, row): Promise<string> {
  const { failed } = await accounts.admin.import([row])
  if (failed.length > 0) throw new Error(failed[0].message)
  return (await accounts.admin.find({ email: row.email })).id
}

export async function addOwner (world: World) {
  const { model } = world
  const { passwords, emailLogin, hasPassword, hasProvider, hasApp, roles } = model.options
  const provider = providerAccount(world, 'owner', ada.email)
  if (passwords && hasPassword) model.add(password(world, 'owner', ada.password))
  model.add(mailbox(world, 'owner', ada.email))
  model.add(Object.assign(provider, { removed: !hasProvider && (passwords || emailLogin), retried: true }))
  if (hasApp) model.add(authenticatorApp(world, 'owner', APP_KEY))
  model.roles = roles
  model.id = await importAccount(world, {
    email: ada.email,
    roles,
    passwordHash: model.one('password') && passwordHash,
    identities: provider.removed ? [] : [{ provider: 'corp', id: provider.value.sub }],
    totpSecret: hasApp ? APP_KEY : undefined
  })
}

/** Someone with a provider and an app, which suit any options. They log in when they first act. */
export async function addColleague (world: World, name: string, roles: string[] = []) {
  const email = `${name}@example.com`
  const identities = [{ provider: 'corp', id: name }]
  const id = await importAccount(world, { email, roles, identities, totpSecret: APP_KEY })
  let client

  async function logIn () {
    client = world.site.connect()
    const { body } = await visitProvider(world, client, { sub: name, email })
    const { challenge } = body.challenge ? body : (await client.send('POST /mfa/step-up')).body
    world.site.wait(STEP)
    const route = body.challenge ? 'POST /mfa/verify' : 'POST /mfa/step-up/verify'
    await client.send(route, { challenge, method: 'totp', code: appCode(APP_KEY) })
  }
  async function send (route: string, body?: object) {
    if (client === undefined || await client.knock('/door') !== 200) await logIn()
    return client.send(route, body)
  }
  return { id, send }
}

/** The administrator calls a route of the account, as in `'PUT /roles'`. Gives whether the site accepted it. */
export async function administer ({ model }: World, route: string, body?: object): Promise<boolean> {
  return (await model.of.administrator.send(route.replace(' ', ` /admin/accounts/${model.id}`), body)).ok
}
