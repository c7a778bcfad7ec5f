import fc from 'fast-check'
import t from 'tap'
import { createJwtApp, keysByAlgorithm, sign } from '../support/tokens.js'

const BASE64URL = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_']
const edit = fc.record({
  at: fc.nat(),
  remove: fc.nat(3),
  insert: fc.string({ unit: fc.constantFrom(...BASE64URL, ...'.=+/%é'), maxLength: 3 })
})

for (const [alg, privateKey, key] of keysByAlgorithm().filter(([alg]) => /HS|256|Ed/.test(alg))) {
  t.test(`${alg}: no altered token is admitted`, async (t) => {
    const { statusOf } = await createJwtApp(t, { key, algorithms: [alg] })
    const token = await sign({}, privateKey, { alg })
    t.equal(await statusOf(token), 200)

    await t.resolves(fc.assert(fc.asyncProperty(edit, async ({ at, remove, insert }) => {
      const start = at % (token.length + 1)
      const altered = token.slice(0, start) + insert + token.slice(start + remove)
      fc.pre(altered !== token)
      return await statusOf(altered) === 401
    }), { seed: 4, numRuns: 120 }))

    // A signature's last character has bits that decoding drops, so a random edit rarely tries them.
    const endings = BASE64URL.flatMap((last) => [token.slice(0, -1) + last, token + last]).filter((altered) => altered !== token)
    t.strictSame([...new Set(await Promise.all(endings.map(statusOf)))], [401])
    t.equal(await statusOf(token.replace(/[^.]+$/, '')), 401, 'with no signature')
  })
}

t.test('whatever a token\'s parts hold, the answer is 401', async (t) => {
  const { statusOf } = await createJwtApp(t)
  const part = fc.oneof(fc.jsonValue(), fc.record({ alg: fc.constantFrom('HS256', 'none', null, ['HS256']), crit: fc.jsonValue() }))
    .map((value) => Buffer.from(JSON.stringify(value)).toString('base64url'))
  const token = fc.oneof(fc.string(), fc.array(part, { maxLength: 5 }).map((parts) => parts.join('.')))
  await t.resolves(fc.assert(fc.asyncProperty(token, async (text) => await statusOf(text) === 401), { seed: 4, numRuns: 200 }))
})
