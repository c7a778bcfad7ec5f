// Stands in for a table of users, which holds only salted hashes of their passwords.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'

export interface User { id: string }

function hash (password: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => scrypt(password, salt, 32, (error, key) => error ? reject(error) : resolve(key)))
}

function createRow (password: string) {
  const salt = randomBytes(16)
  return { salt, hash: hash(password, salt) }
}

const rows = new Map([['demo', createRow('demo-password')]])
// An unknown name costs a hash too, so that the time taken does not reveal which names exist.
const decoy = createRow(randomBytes(16).toString('hex'))

export function findUser (id: string): User | null {
  return rows.has(id) ? { id } : null
}

export async function checkPassword (id: string, password: string): Promise<User | null> {
  const row = rows.get(id) ?? decoy
  return timingSafeEqual(await hash(password, row.salt), await row.hash) ? findUser(id) : null
}
