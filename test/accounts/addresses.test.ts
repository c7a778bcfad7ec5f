import { domainToASCII } from 'node:url'
import fc from 'fast-check'
import t from 'tap'
import { createAdasSite, outcome } from './support/people.js'
import { ada, createService } from './support/site.js'

/** Gives the form in which an address is stored, or the error. */
async function createReader (t) {
  const { accounts: { admin } } = await createService(t)
  return async (email) => {
    try {
      return (await admin.find({ email }) ?? await admin.create({ email })).email
    } catch (error) {
      if (error.code !== 'FPC_INVALID_EMAIL') throw error
      return error
    }
  }
}

t.test('the ways in which people type one address give one account', async (t) => {
  const read = await createReader(t)
  for (const [stored, ...typed] of [
    [ada.email, ' Ada@Example.COM ', 'ada@example.com\r\n', '\ufeffada@example.com', '\u00a0ada@example.com\t', 'ａｄａ＠ｅｘａｍｐｌｅ．ｃｏｍ', 'ada@example。com'],
    ['ada+news@example.com'], ['a.d.a@example.com'], ["o'neil@example.co.uk", 'O’Neil@example.co.uk'],
    ['josé@bücher.example', 'JOSE\u0301@BU\u0308CHER.example', 'josé@xn--bcher-kva.example'], ['用户@例子.广告'], ['a@straße.example'], [`${'x'.repeat(64)}@example.com`]
  ]) for (const email of [stored, ...typed]) t.equal(await read(email), stored, JSON.stringify(email))
})

t.test('anything but exactly one address is refused, with the reason', async (t) => {
  const read = await createReader(t)
  for (const [reason, ...typed] of [
    ['missing', '', ' ', undefined, [ada.email]],
    ['exactly one @', 'ada', 'a@example.com, b@example.com', 'a@example.com\r\nBcc: b@example.com', '"a@b"@example.com'],
    ['before the @', '@example.com', 'Ada <ada@example.com>', 'mailto:ada@example.com', 'a b@example.com', 'a..b@example.com', 'a,b@example.com', 'a\0@example.com', '=?utf-8?q?b?=@example.com'],
    ['after the @', 'a@', 'a@localhost', 'a@example,com', 'a@example.com.', 'a@-a.com', 'a@127.0.0.1', 'a@[::1]', 'a@example.com/x', 'a@ex%61mple.com'],
    ['invisible', 'ada\u200b@example.com', '\u202aada@example.com\u202c', 'ada@exam\u00adple.com'],
    ['UTF-8', 'jos\ufffd@example.com'],
    ['longer', `${'x'.repeat(65)}@example.com`, `a@${'label.'.repeat(42)}com`, 'x'.repeat(1e6)]
  ]) for (const email of typed) t.match((await read(email)).message, reason, JSON.stringify(email)?.slice(0, 40))
})

t.test('every route reads an address the same way', async (t) => {
  const { post, outbox } = await createAdasSite(t)
  const typed = { ...ada, email: ' Ada@Example.COM ' }
  t.strictSame([outcome(await post('/login', typed)), outcome(await post('/register', typed)), outcome(await post('/reset-password', typed))], ['200', '202', '202'])
  t.strictSame(outbox.map(({ kind, to }) => `${kind} ${to}`), [`account-exists ${ada.email}`, `reset-password ${ada.email}`])
  t.strictSame([outcome(await post('/register', { ...ada, email: 'ada' })), outcome(await post('/login', { ...ada, email: 'ada' }))], ['400 FPC_INVALID_EMAIL', '401 FPC_INVALID_CREDENTIALS'])
})

t.test('case, width and surrounding space never matter', async (t) => {
  const read = await createReader(t)
  const widen = (character) => String.fromCharCode(character.charCodeAt(0) + 0xfee0)
  const space = fc.constantFrom('', ' ', '\t', '\n', '\u3000')
  await t.resolves(fc.assert(fc.asyncProperty(fc.emailAddress().filter((email) => email.length < 200 && !/=\?|xn--/.test(email)), fc.array(fc.nat(2)), space, async (email, styles, around) => {
    const typed = [...email].map((character, index) => [character, character.toUpperCase(), widen(character)][styles[index] ?? 0]).join('')
    return await read(around + typed + around) === email
  }), { seed: 16, numRuns: 100 }))
})

t.test('whatever is accepted is one mailbox, and is stored in a form that reads back as itself', async (t) => {
  const read = await createReader(t)
  const character = fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...'aZ9İıẞßΣςǅﬁÅ①Ꭰ例\u0301\u0307') }, fc.constantFrom(...'.-@,;<>"\r\n ＠，℀﹫\u200d'), fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }))
  const part = fc.string({ unit: character, minLength: 1, maxLength: 4 })
  let accepted = 0
  await fc.assert(fc.asyncProperty(part, part, async (local, label) => {
    const stored = await read(`${local}@${label}.example`)
    if (stored instanceof Error) return true
    accepted++
    return /^[^\s\p{C}@,;:<>()"\\]+@[^@]+$/u.test(stored) && /^[a-z0-9.-]+$/.test(domainToASCII(stored.split('@')[1])) && await read(stored) === stored
  }), { seed: 16, numRuns: 500 })
  t.ok(accepted > 50)
})
