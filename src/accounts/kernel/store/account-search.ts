// The conditions that find an account by whatever an administrator knows of it.
import { sql } from './kysely.vendor.js'
import type { Store } from './store.js'

export type Condition = ReturnType<typeof sql<boolean>>

export const contains = (column: string, text: string): Condition =>
  sql<boolean>`replace(${sql.ref(column)}, ${text}, '') <> ${sql.ref(column)}`

/** `text` is folded. If it is a whole id or address, now or earlier, indexes answer and nothing else matches. */
export async function matchAccounts (
  store: Store,
  text: string,
  nameAttributes: readonly string[]
): Promise<{ condition: Condition, hasIndex: boolean }> {
  // As in the index on earlier addresses, or it would not be used.
  const earlier = store.isPostgres ? sql`(details::json ->> 'from')` : sql`json_extract(details, '$.from')`
  const ids = sql`select id from ${sql.table('accounts')} where id = ${text} or email = ${text}
    union all select account_id from ${sql.table('activity')} where type = 'email-changed' and ${earlier} = ${text}`
  const { rows } = await sql`${ids} limit 1`.execute(store.db)
  if (rows.length > 0) return { condition: sql<boolean>`id in (${ids})`, hasIndex: true }

  const inAddress = contains('email', text)
  if (nameAttributes.length === 0) return { condition: inAddress, hasIndex: false }
  const inName = store.isPostgres ? inNameOnPostgres : inNameOnSqlite
  const words = [...new Set(text.split(/\s+/))].map((word) => inName(nameAttributes, word))
  return { condition: sql<boolean>`(${inAddress} or (${sql.join(words, sql` and `)}))`, hasIndex: false }
}

// SQLite knows the cases of ASCII only, and PostgreSQL's depend on its locale, so a pattern spells both out.
function inBothCases (word: string, escape: (sign: string) => string): string {
  return [...word].map((sign) => {
    const upper = sign.toUpperCase()
    return upper !== sign && [...upper].length === 1 ? `[${sign}${upper}]` : escape(sign)
  }).join('')
}

function inNameOnSqlite (attributes: readonly string[], word: string): Condition {
  const paths = attributes.flatMap((name) => [`$.values.${name}`, `$.unproved.${name}`])
  const names = paths.map((path) => sql`coalesce(json_extract(attributes, ${path}), '')`)
  const pattern = `*${inBothCases(word, (sign) => '*?['.includes(sign) ? `[${sign}]` : sign)}*`
  return sql<boolean>`(attributes is not null and (${sql.join(names, sql` || ' ' || `)}) glob ${pattern})`
}

// On the JSON's text, which is much cheaper than parsing every row.
function inNameOnPostgres (attributes: readonly string[], word: string): Condition {
  const pattern = inBothCases(JSON.stringify(word).slice(1, -1), (sign) => sign.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'))
  return sql<boolean>`attributes ~ ${`"(?:${attributes.join('|')})":"(?:[^"\\\\]|\\\\.)*${pattern}`}`
}
