// Codes and phone numbers as people type and paste them.
import t from 'tap'
import { ada } from '../support/site.js'
import { appCode, createEnrolled, createEnrolledSite, outcome, PHONE, STEP } from './enrolled.js'

const inDigitsFrom = (zero: number) => (text: string) => text.replace(/\d/g, (digit) => String.fromCodePoint(zero + Number(digit)))
const splitBy = (mark: string) => (code: string) => code.slice(0, 3) + mark + code.slice(3)

const CODE_FORMS = {
  'a space': splitBy(' '),
  'a dash': splitBy('-'),
  'a no-break space': splitBy('\u00a0'),
  'an en dash': splitBy('–'),
  'a minus sign': splitBy('\u2212'),
  'a line end': (code) => ` ${code}\r\n`,
  'invisible marks': (code) => `\ufeff\u202a${code}\u202c\u200b`,
  'full-width digits': inDigitsFrom(0xff10),
  'Arabic digits': inDigitsFrom(0x660),
  'Persian digits': inDigitsFrom(0x6f0)
}

t.test('an app\'s code', async (t) => {
  const { secret, attempt, wait } = await createEnrolled(t)
  for (const [name, type] of Object.entries(CODE_FORMS)) {
    wait(STEP)
    t.equal(await attempt('totp', type(appCode(secret))), 'ok', name)
  }
})

t.test('a leading zero survives JSON and a form, and is needed', async (t) => {
  const site = await createEnrolledSite(t)
  const verify = async (code, asForm) => {
    const body = { challenge: await site.challenge(), method: 'totp', code }
    const form = [String(new URLSearchParams(body)), { 'content-type': 'application/x-www-form-urlencoded' }]
    return (await site.browser().post('/auth/mfa/verify', ...asForm ? form : [body])).statusCode
  }
  for (const asForm of [false, true]) {
    do site.wait(STEP); while (!appCode(site.secret).startsWith('0'))
    t.equal(await verify(appCode(site.secret).slice(1), asForm), 401)
    t.equal(await verify(splitBy(' ')(appCode(site.secret)), asForm), 200)
  }
})

t.test('a sent code keeps its leading zero', async (t) => {
  const { accounts, challenge, sendCode } = await createEnrolled(t, ['email'], { limits: { codeSends: false } })
  const open = await challenge()
  let code = ''
  for (let count = 0; count < 300 && !code.startsWith('0'); count++) code = await sendCode(open, 'email')
  t.match(code, /^0\d{5}$/)
  t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: 'email', code: splitBy(' ')(code) })), 'ok')
})

t.test('a backup code', async (t) => {
  const { backupCodes, attempt } = await createEnrolled(t, ['totp'], { mfa: { backupCodes: 20 } })
  const [withLookAlike] = backupCodes.splice(backupCodes.findIndex((code) => /[01]/.test(code)), 1)
  t.equal(await attempt('backup', withLookAlike.replaceAll('0', 'O').replace('1', 'l').replaceAll('1', 'I')), 'ok', 'O for 0, l and I for 1')
  t.equal(await attempt('backup', backupCodes[0].toUpperCase()), 'ok')
  t.equal(await attempt('backup', backupCodes[1].replace('-', '')), 'ok')
  t.equal(await attempt('backup', `${backupCodes[2].toUpperCase().replace('-', ' ')}\n`), 'ok')
})

t.test('a code that is no text, or too long, is refused by name', async (t) => {
  const { accounts, challenge } = await createEnrolled(t)
  const open = await challenge()
  for (const code of [123456, undefined, ['123456'], '1'.repeat(65)]) {
    await t.rejects(accounts.mfa.verify({ challenge: open, method: 'totp', code }), { code: 'FPC_INVALID_INPUT', message: /"code"/ })
  }
})

async function createPhoneReader (t, defaultCountry?) {
  const { accounts, login, lastSent } = await createEnrolled(t, [], { mfa: { defaultCountry }, limits: { codeSends: false, smsPerDay: false } })
  return (phone) => accounts.mfa.setUpSms(login, { ...ada, phone }).then(() => lastSent('mfa-code').to, (error) => `${error.code}: ${error.message}`)
}

t.test('a phone number with its country code', async (t) => {
  const read = await createPhoneReader(t)
  const forms = ['+1 415 555 0123', ' +1 (415) 555-0123\n', '(+1) 415.555.0123', '+1 [415] 555/0123', '\u202a+1\u00a0415\u2011555\u22120123\u202c',
    inDigitsFrom(0xff10)('＋1 415 555 0123'), inDigitsFrom(0x660)(PHONE)]
  for (const form of forms) t.equal(await read(form), PHONE, form)
  t.equal(await read('+44 (0)7700 900123'), '+447700900123', 'a trunk prefix goes')
  t.equal(await read('+39 06 6988 0000'), '+390669880000', 'a zero that belongs to the number stays')
})

t.test('a national number, with defaultCountry', async (t) => {
  const read = await createPhoneReader(t, 'GB')
  t.equal(await read('07700 900123'), '+447700900123')
  t.equal(await read('00 1 415 555 0123'), PHONE)
  t.equal(await read(PHONE), PHONE)
})

t.test('a number that cannot be used gets the reason', async (t) => {
  const read = await createPhoneReader(t)
  const reasons = {
    'several countries': ['(415) 555-0123', '07700 900123', '0044 7700 900123', '14155550123'],
    'only digits': ['+1 415 555 0123 ext. 4', '+1 800 FLOWERS', '+14155550123,+14155550124', '1.41556E+10', '++14155550123'],
    'wrong number of digits for \\+1': ['+1 555 0123', '+1 415 555 01234'],
    'country code is unknown': ['+999 1234 5678'],
    missing: ['', '  ', undefined, 14155550123],
    'too long': [`+${'1'.repeat(40)}`]
  }
  for (const [reason, phones] of Object.entries(reasons)) {
    for (const phone of phones) t.match(await read(phone), new RegExp(`^FPC_INVALID_PHONE: .*${reason}`), String(phone))
  }
})
