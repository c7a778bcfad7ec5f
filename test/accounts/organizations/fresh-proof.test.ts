import { organizations } from 'fastify-passport-control/organizations'
import t from 'tap'
import { appCode } from '../mfa/enrolled.js'
import { createSocialSite } from '../oauth/site.js'
import { MINUTE, stopClock } from '../support/interference.js'
import { outcome } from '../support/people.js'
import { ada } from '../support/site.js'
import { createNode, createOrganization } from './site.js'

const PROOF = { password: ada.password }
const WRONG = { password: 'not the password' }
const REFUSED = ['400 FPC_INVALID_INPUT', '403 FPC_WRONG_PASSWORD']
const own = { freshProof: true }

t.test('with freshProof, only the grave changes take the password', async (t) => {
  const site = await createOrganization(t, ['admin', 'member', 'outsider'], { own })
  const { send, owner, admin, member, outsider, url, id, accounts } = site
  const { secret } = (await send(owner, 'POST /mfa/totp/setup', PROOF)).json()
  Object.assign(owner, (await send(owner, 'POST /mfa/totp/confirm', { code: appCode(secret) })).json())
  const ask = async (route, body = {}, by = owner) => outcome(await send(by, route.replace(' ', ` ${url}`), body))
  const invitation = { email: 'new@example.com', role: 'owner' }

  t.strictSame([
    await ask(`PUT /members/${member.id}`, { role: 'owner' }, admin),
    await ask('DELETE ', {}, outsider),
    await ask(`PUT /members/${member.id}`, { role: 'editor' }),
    await ask('POST /invitations', { ...invitation, role: 'admin' }),
    await ask('PUT ', { name: 'Renamed', requireSecondFactor: false }),
    await ask('PUT ', { requireSecondFactor: true })
  ], ['403 FPC_FORBIDDEN', '404 FPC_NOT_FOUND', '200', '201', '200', '200'])
  t.equal((await accounts.organizations.setRole('application', id, admin.id, 'owner')).role, 'owner')
  await t.rejects(accounts.organizations.delete(admin.login, id), { code: 'FPC_SECOND_FACTOR_REQUIRED' })

  const grave = [
    [`PUT /members/${member.id}`, { role: 'owner' }, '200'],
    ['POST /invitations', invitation, '201'],
    ['PUT ', { requireSecondFactor: false }, '200'],
    ['DELETE ', {}, '200']
  ] as const
  for (const [route, body, success] of grave) {
    const outcomes: string[] = []
    for (const proof of [{}, WRONG, PROOF]) outcomes.push(await ask(route, { ...body, ...proof }))
    t.strictSame(outcomes, [...REFUSED, success], route)
  }
  t.throws(() => organizations({ freshProof: 'yes' as any }), /freshProof/)
})

t.test('an unconfirmed owner gives the same proof', async (t) => {
  const { send, addPerson } = await createNode(t, { own, requireConfirmedEmail: false })
  const owner = await addPerson('owner', { emailVerified: false })
  const { id } = (await send(owner, 'POST /organizations', { name: 'Acme' })).json()
  const outcomes: string[] = []
  for (const proof of [undefined, WRONG, PROOF]) {
    outcomes.push(outcome(await send(owner, `DELETE /organizations/${id}`, proof)))
  }
  t.strictSame(outcomes, [...REFUSED, '200'])
})

t.test('an owner without a password needs a recent login', async (t) => {
  const pass = stopClock(t)
  const site = await createSocialSite(t, { features: [organizations(own)] })
  const user = await site.withProvider()
  const make = async () => (await user.post('/auth/organizations', { name: 'Acme' })).json().id
  const remove = async (id) => outcome(await user.send({ method: 'DELETE', url: `/auth/organizations/${id}` }))
  t.equal(await remove(await make()), '200')
  pass(20 * MINUTE)
  t.equal(await remove(await make()), '403 FPC_FRESH_LOGIN_REQUIRED')
})
