// The three fixed hashes are published test vectors of Django, ASP.NET Core and firebase/scrypt. The rest are made here, by each format's rules.
import { hash, pbkdf2Sync, scryptSync } from 'node:crypto'
import { hashRawSync, hashSync as argon2Hash } from '@node-rs/argon2'
import { hashSync as bcryptHash } from 'bcryptjs'
import t from 'tap'
import { createService } from '../support/site.js'

const PASSWORD = 'plüms in the ﬁrst icebox'
const salt = Buffer.from('sixteen byte salt').subarray(0, 16)
const b64 = (bytes) => bytes.toString('base64')
const HEX_SALT = salt.toString('hex')
const FIREBASE = {
  hash: 'lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==',
  salt: '42xEC+ixf3L2lw==',
  signerKey: 'jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==',
  saltSeparator: 'Bw==',
  rounds: 8,
  memCost: 14
}

const lucia = (r) => `${HEX_SALT}:${scryptSync(PASSWORD.normalize('NFKC'), HEX_SALT, 64, { N: 16_384, r, maxmem: 2 ** 26 }).toString('hex')}`
const keycloak = (value, credential) => ({ type: 'password', secretData: JSON.stringify({ value: b64(value), salt: b64(salt) }), credentialData: JSON.stringify(credential) })
function aspNet (iterations, key) {
  const head = Buffer.from([1, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 16])
  head.writeUInt32BE(iterations, 5)
  return b64(Buffer.concat([head, salt, key]))
}

t.test('each format logs its user in, and is then replaced', async (t) => {
  const verifiers = { reversed: async (stored, password) => stored === [...password].reverse().join('') }
  const { accounts, database } = await createService(t, { passwords: { verifiers } })
  const modern = lucia(16)
  const formats: Record<string, [unknown, string?, string?]> = {
    'django pbkdf2': ['pbkdf2_sha256$600000$seasalt$OAXyhAQ/4ZDA9V5RMExt3C1OwQdUpLZ99vm1McFlLRA=', undefined, 'lètmein'],
    'django argon2': [`argon2${argon2Hash(PASSWORD, { memoryCost: 64 })}`],
    'django bcrypt': [`bcrypt$${bcryptHash(PASSWORD, 4)}`, 'django'],
    'django bcrypt_sha256': [`bcrypt_sha256$${bcryptHash(hash('sha256', PASSWORD, 'hex'), 4)}`],
    'django scrypt': [`scrypt$1024$seasalt$8$2$${b64(scryptSync(PASSWORD, 'seasalt', 64, { N: 1024, r: 8, p: 2 }))}`],
    'aspnet 2': ['AAABAgMEBQYHCAkKCwwNDg+ukCEMDf0yyQ29NYubggHIVY0sdEUfdyeM+E1LtH1uJg==', undefined, 'my password'],
    'aspnet 3': [aspNet(100, pbkdf2Sync(PASSWORD, salt, 100, 32, 'sha512'))],
    firebase: [FIREBASE, undefined, 'user1password'],
    fbscrypt: [`$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=${FIREBASE.signerKey}$${FIREBASE.salt}$${FIREBASE.hash}`, undefined, 'user1password'],
    'keycloak pbkdf2': [JSON.stringify(keycloak(pbkdf2Sync(PASSWORD, salt, 100, 64, 'sha256'), { algorithm: 'pbkdf2-sha256', hashIterations: 100 }))],
    'keycloak argon2': [keycloak(hashRawSync(PASSWORD, { salt, memoryCost: 7168, timeCost: 5 }),
      { algorithm: 'argon2', hashIterations: 5, additionalParameters: { memory: ['7168'], type: ['id'], version: ['1.3'], parallelism: ['1'] } })],
    lucia: [modern, 'lucia'],
    'lucia s2': [`s2:${modern}`],
    'lucia legacy': [lucia(8), 'lucia-legacy'],
    mongoose: [{ salt: HEX_SALT, hash: pbkdf2Sync(PASSWORD, HEX_SALT, 25_000, 512, 'sha256').toString('hex') }, 'passport-local-mongoose'],
    'mongoose sha512': [{ salt: HEX_SALT, hash: pbkdf2Sync(PASSWORD, HEX_SALT, 1000, 64, 'sha512').toString('hex'), iterations: 1000, digestAlgorithm: 'sha512' }, 'passport-local-mongoose'],
    own: [[...PASSWORD].reverse().join(''), 'reversed']
  }
  for (const [name, [passwordHash, passwordFormat, password = PASSWORD]] of Object.entries(formats)) {
    const email = `${name.replace(' ', '-')}@example.com`
    const { failed } = await accounts.admin.import([{ email, passwordHash, passwordFormat }])
    const works = (typed) => accounts.logIn({ email, password: typed }).then(() => true, ({ code }) => code)
    const before = [await works('wrong'), await works(password)]
    const [{ password_hash: stored }] = await database.query(`select password_hash from auth_accounts where email = '${email}'`)
    t.strictSame([failed, before, stored.slice(0, 24), await works(password)], [[], ['FPC_INVALID_CREDENTIALS', true], '$argon2id$v=19$m=19456,t', true], name)
  }
})

t.test('an imported hash has a least length and a greatest cost, and an empty one matches nothing', async (t) => {
  const { accounts } = await createService(t, { passwords: { verifiers: { any: () => true } } })
  const key = b64(Buffer.alloc(32))
  const refused = [
    ['pbkdf2_sha256$1000$salt$'], ['pbkdf2_sha256$1000$salt$AAAA'], [`pbkdf2_sha256$0$salt$${key}`], [`pbkdf2_sha256$999999999$salt$${key}`],
    [`scrypt$1073741824$salt$8$1$${key}`], [`scrypt$1000$salt$8$1$${key}`], [aspNet(100, Buffer.alloc(3))], [aspNet(2 ** 32 - 1, Buffer.alloc(32))],
    [{ ...FIREBASE, hash: '', signerKey: '' }], [{ ...FIREBASE, memCost: 30 }], [keycloak(Buffer.alloc(0), { algorithm: 'pbkdf2', hashIterations: 1 })],
    [{ salt: 'ab', hash: 'ab'.repeat(32), encoding: 'base64' }, 'passport-local-mongoose'],
    [{ salt: 'ab', hash: '' }, 'passport-local-mongoose'], [{ salt: 'ab', hash: 'ab'.repeat(32), digest: 'md5' }, 'passport-local-mongoose'],
    [`${HEX_SALT}:`, 'better-auth'], [`${HEX_SALT}:${'a'.repeat(128)}`], [bcryptHash('a', 4), 'better-auth'], ['a plain password'], ['short', 'any'], [key, 'toString']
  ]
  const { created, failed } = await accounts.admin.import(refused.map(([passwordHash, passwordFormat], userId) => {
    return { userId, email: `${userId}@example.com`, passwordHash, passwordFormat }
  }))
  t.strictSame([created, new Set(failed.map(({ code }) => code))], [0, new Set(['FPC_INVALID_INPUT'])])
  t.notMatch(JSON.stringify(failed), /plain password|AAAA/)

  await accounts.admin.import([{ email: 'a@example.com', passwordHash: '', passwordFormat: 'any' }, { email: 'b@example.com', passwordHash: `!${'x'.repeat(40)}` }])
  for (const email of ['a@example.com', 'b@example.com']) await t.rejects(accounts.logIn({ email, password: '' }), { code: 'FPC_INVALID_CREDENTIALS' })
  await t.rejects(createService(t, { passwords: { verifiers: { django: () => true } } }), /passwords.verifiers/)
})
