import { execFileSync } from 'node:child_process'
import jsQR from 'jsqr'
import t from 'tap'
import { ada, createService, SECRET } from '../support/site.js'
import { addNode, appCode, createEnrolled, fromBase32, outcome, STEP, stopClock } from './enrolled.js'
import { createCipher } from './sealing.js'

// The SHA-1 rows of RFC 6238's appendix B.
const RFC_KEY = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ'
const RFC_CODES = [[59, '94287082'], [1111111109, '07081804'], [1111111111, '14050471'], [1234567890, '89005924'], [2000000000, '69279037'], [20000000000, '65353130']] as const

t.test('the codes of RFC 6238 log in, each at its own time', async (t) => {
  const { accounts, database } = await createService(t, { mfa: { totpWindow: 0 } })
  const wait = stopClock(t, 0)
  const { id } = await accounts.admin.create(ada)
  await database.query('insert into auth_factors (account_id, method, sealed, last_step, created_at) values (?, ?, ?, 0, 0)',
    id, 'totp', createCipher(SECRET).seal(JSON.stringify({ secret: RFC_KEY, digits: 8 }), id))
  const attempt = async (code) => outcome(accounts.mfa.verify({ challenge: (await accounts.logIn(ada)).challenge, method: 'totp', code }))

  for (const [index, [seconds, code]] of RFC_CODES.entries()) {
    wait(seconds - Date.now() / 1000)
    t.equal(await attempt(RFC_CODES[(index + 1) % RFC_CODES.length][1]), 'FPC_INVALID_CODE', `another time's code at ${seconds}`)
    t.equal(await attempt(code), 'ok', `${code} at ${seconds}`)
  }
})

t.test('codes from oathtool confirm an app and log in', { skip: process.env.FPC_TEST_OATHTOOL !== '1' && 'needs FPC_TEST_OATHTOOL=1' }, async (t) => {
  for (const totpDigits of [6, 7, 8]) {
    await t.test(`${totpDigits} digits`, async (t) => {
      const { accounts, login, attempt, wait } = await createEnrolled(t, [], { mfa: { totpDigits } })
      const query = new URL((await accounts.mfa.setUpTotp(login, ada)).uri).searchParams
      const code = () => execFileSync('oathtool', [`--totp=${query.get('algorithm')}`, `--digits=${query.get('digits')}`,
        `--time-step-size=${query.get('period')}s`, `--now=@${Date.now() / 1000}`, '--base32', query.get('secret')!], { encoding: 'utf8' })
      t.equal(code().trim().length, totpDigits)
      await accounts.mfa.confirm(login, { method: 'totp', code: code() })
      wait(STEP)
      t.equal(await attempt('totp', code()), 'ok')
    })
  }
})

/** Paints the SVG's black squares on white, and reads them as a camera would. */
function scan (svg: string) {
  const size = Number(/viewBox="0 0 (\d+) \1"/.exec(svg)![1])
  const pixels = new Uint8ClampedArray(size * size * 4).fill(255)
  const path = /<path fill="black" d="([^"]+)"/.exec(svg)![1]
  for (const square of path.matchAll(/M(\d+),(\d+)h(\d+)v\3h-\3z/g)) {
    const [left, top, side] = square.slice(1).map(Number)
    for (let y = top; y < top + side; y++) pixels.fill(0, (y * size + left) * 4, (y * size + left + side) * 4)
  }
  return jsQR(pixels, size, size, { inversionAttempts: 'dontInvert' })?.data
}

t.test('the QR code holds the URI, which names the issuer, the address and a 160-bit key', async (t) => {
  const issuer = 'Zoë & <Sons> #1?'
  const { accounts, login } = await createEnrolled(t, [], { mfa: { issuer } })
  const { secret, uri, qrSvg } = await accounts.mfa.setUpTotp(login, ada)
  const url = new URL(uri)
  t.equal(scan(qrSvg), uri)
  t.equal(`${url.protocol}//${url.host}${decodeURIComponent(url.pathname)}`, `otpauth://totp/${issuer}:${ada.email}`)
  t.strictSame(Object.fromEntries(url.searchParams), { issuer, secret, algorithm: 'SHA1', digits: '6', period: '30' })
  t.equal(fromBase32(secret).length, 20)
  t.strictSame(qrSvg.match(/<\w+/g), ['<svg', '<rect', '<path'], 'the image holds no text and loads nothing')
  t.not((await accounts.mfa.setUpTotp(login, ada)).secret, secret)
})

t.test('the issuer is the application\'s name by default', async (t) => {
  const { accounts, login } = await createEnrolled(t, [], { appName: 'Shop: Europe' })
  t.equal(new URL((await accounts.mfa.setUpTotp(login, ada)).uri).searchParams.get('issuer'), 'Shop Europe')
})

for (const totpWindow of [undefined, 0, 2]) {
  t.test(`totpWindow ${totpWindow} bounds how far the app's clock may be off`, async (t) => {
    const { secret, attempt, wait } = await createEnrolled(t, ['totp'], { mfa: { totpWindow } })
    const most = totpWindow ?? 1
    for (const [drift, expected] of [[-most - 1, 'FPC_INVALID_CODE'], [most + 1, 'FPC_INVALID_CODE'], [-most, 'ok'], [most, 'ok']] as const) {
      wait(10 * STEP)
      t.equal(await attempt('totp', appCode(secret, { drift })), expected, `${drift} steps`)
    }
  })
}

t.test('a code works once, and so does no earlier one after it', async (t) => {
  const { secret, attempt, wait } = await createEnrolled(t)
  t.equal(await attempt('totp', appCode(secret, { drift: -1 })), 'FPC_INVALID_CODE', 'the code that confirmed the app')
  wait(5 * STEP)
  const code = appCode(secret)
  t.equal(await attempt('totp', code), 'ok')
  t.equal(await attempt('totp', code), 'FPC_INVALID_CODE')
  t.equal(await attempt('totp', appCode(secret, { drift: -1 })), 'FPC_INVALID_CODE')
  wait(STEP)
  t.equal(await attempt('totp', code), 'FPC_INVALID_CODE', 'in the next step')
  t.equal(await attempt('totp', appCode(secret)), 'ok')
})

t.test('an app keeps its number of digits when the option changes', async (t) => {
  const enrolled = await createEnrolled(t)
  const { accounts } = await addNode(t, enrolled, { mfa: { totpDigits: 8 } })
  t.equal(await outcome(accounts.mfa.verify({ challenge: await enrolled.challenge(), method: 'totp', code: appCode(enrolled.secret) })), 'ok')
})
