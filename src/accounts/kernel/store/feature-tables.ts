// The tables of opt-in features. Each feature has a version of its own, and what it declares of its tables is stored
// beside that, so that the kernel can still look after them when the feature has been switched off.
import type { Kysely, KyselyPlugin } from 'kysely'
import { InvalidOptionError } from '../../../core/errors.js'
import { checkOption } from '../../../core/options.js'
import type { TableDeclaration } from '../answers.js'
import { FeatureTooNewError } from '../errors.js'
import { sql } from './kysely.vendor.js'
import type { Store } from './store.js'
import type { Db, Tables } from './tables.js'

export interface MigrationTools {
  /** It puts `tablePrefix` before each table's name. `any`, since a migration sees the tables as they were then. */
  db: Kysely<any>
  isPostgres: boolean
  /** `tablePrefix`, to put before the name of an index or a constraint. */
  prefix: string
}

export type Migration = (tools: MigrationTools) => Promise<unknown>

export interface StoredFeature {
  name: string
  tables?: Record<string, TableDeclaration> | undefined
  /** A built-in feature has none, since its tables are part of the format. */
  migrations?: readonly Migration[] | undefined
}

export interface DeclaredTable extends TableDeclaration {
  name: string
  feature: string
}

type FeatureRow = Tables['features']

/** The features that have had tables here, whether or not they are on now. */
async function listFeatureRows (store: Store): Promise<FeatureRow[]> {
  return await hasTable(store, 'features') ? store.db.selectFrom('features').selectAll().orderBy('name').execute() : []
}

async function hasTable ({ db, isPostgres, prefix, schema }: Store, table: string): Promise<boolean> {
  // Beside the version table, so that another schema's further down the search path does not count.
  const isReached = schema === undefined ? sql`pg_table_is_visible(known.oid)` : sql`nspname = ${schema}`
  const query = isPostgres
    ? sql`select 1 from pg_class known join pg_namespace on pg_namespace.oid = known.relnamespace
        join pg_class wanted on wanted.relnamespace = known.relnamespace
        where known.relname = ${`${prefix}schema`} and wanted.relname = ${prefix + table} and ${isReached}`
    : sql`select 1 from sqlite_master where type = 'table' and name = ${prefix + table}`
  return (await query.execute(db)).rows.length > 0
}

/** Every table that a feature has declared and that exists. It reads the database, since another node may have more features. */
export async function listDeclaredTables (store: Store, features: readonly StoredFeature[]): Promise<DeclaredTable[]> {
  const stored = (await listFeatureRows(store)).map(({ name, tables }): StoredFeature => ({ name, tables: JSON.parse(tables) }))
  return [...features.filter(({ migrations }) => migrations === undefined), ...stored]
    .flatMap(({ name: feature, tables = {} }) => Object.entries(tables).map(([name, table]) => ({ ...table, name, feature })))
}

export interface DueFeature {
  feature: StoredFeature
  version: number
}

/** Those with migrations to run, or with declarations that have changed. Refuses tables that are newer than their feature. */
export async function listDueFeatures (store: Store, features: readonly StoredFeature[]): Promise<DueFeature[]> {
  const migrating = features.filter(({ migrations = [] }) => migrations.length > 0)
  const rows = migrating.length === 0 ? [] : await listFeatureRows(store)
  return migrating.flatMap((feature) => {
    const { version = 0, tables } = rows.find(({ name }) => name === feature.name) ?? {}
    const newest = feature.migrations!.length
    if (version > newest) throw new FeatureTooNewError(feature.name, version, newest)
    return version < newest || tables !== JSON.stringify(feature.tables ?? {}) ? [{ feature, version }] : []
  })
}

/** The caller holds the lock for migrations. */
export async function migrateFeatures (store: Store, features: readonly StoredFeature[]): Promise<void> {
  const { db, isPostgres, prefix } = store
  for (const { feature: { name, tables = {}, migrations = [] }, version } of await listDueFeatures(store, features)) {
    await db.schema.createTable('features').ifNotExists()
      .addColumn('name', 'text', (column) => column.notNull().primaryKey())
      .addColumn('version', 'integer', (column) => column.notNull())
      .addColumn('tables', 'text', (column) => column.notNull())
      .execute()
    const created: string[] = []
    const watched = db.withPlugin(noteCreatedTables(created))
    for (const migration of migrations.slice(version)) await migration({ db: watched, isPostgres, prefix })
    for (const table of created.map((each) => each.slice(prefix.length)).filter((each) => !Object.hasOwn(tables, each))) {
      // Its rows would outlive their account.
      checkOption('features', !await hasTable(store, table), `a list whose tables are declared, but "${name}" leaves out "${table}"`)
    }
    for (const [table, declaration] of Object.entries(tables)) await checkDeclaration(db, name, table, declaration)
    await db.deleteFrom('features').where('name', '=', name).execute()
    await db.insertInto('features').values({ name, version: migrations.length, tables: JSON.stringify(tables) }).execute()
  }
}

function noteCreatedTables (created: string[]): KyselyPlugin {
  return {
    transformQuery ({ node }) {
      if (node.kind === 'CreateTableNode') created.push(node.table.table.identifier.name)
      return node
    },
    transformResult: async ({ result }) => result
  }
}

// A wrong declaration fails here, during the migration, and not when the first account is deleted.
async function checkDeclaration (db: Db, feature: string, table: string, declaration: TableDeclaration): Promise<void> {
  const { holds, exported = [], sealed = [], label = [], expiresAt = [], proof = [] } = declaration
  const columns = [holds === 'shared' ? [] : 'account_id', exported, sealed, label, expiresAt, proof].flat()
  // With the table's name, or SQLite would read an unknown column as text.
  const selected = sql.join([sql`1`, ...columns.map((column) => sql.ref(`${table}.${column}`))])
  await sql`select ${selected} from ${sql.table(table)} limit 0`.execute(db).catch((cause) => {
    const needed = `a list whose migrations make what it declares, but "${feature}" lacks the table "${table}" or one of its columns`
    throw Object.assign(new InvalidOptionError('features', `${needed} (${columns.join(', ')})`), { cause })
  })
}
