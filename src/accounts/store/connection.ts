import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely'
import { DatabaseError } from '../errors.js'

/** `name` marks a query that is worth keeping prepared. It must run outside a transaction. */
export type Query = Pick<CompiledQuery, 'sql' | 'parameters'> & { name?: string }

export type Read = <Row>(query: CompiledQuery & Query) => Promise<QueryResult<Row>>

/** Runs queries on one connection. A driver's own error can quote SQL and values, so it travels only as a `cause`. */
export abstract class Connection implements DatabaseConnection {
  protected abstract run (query: Query): QueryResult<unknown> | Promise<QueryResult<unknown>>

  async executeQuery<Row> (query: Query): Promise<QueryResult<Row>> {
    try {
      return await this.run(query) as QueryResult<Row>
    } catch (cause) {
      throw new DatabaseError({ cause })
    }
  }

  async command (sql: string): Promise<void> {
    await this.executeQuery({ sql, parameters: [] })
  }

  streamQuery (): never {
    throw new TypeError('The account store does not stream.')
  }
}

export function isUniqueViolation (error: unknown): boolean {
  const code = (error as { cause?: { code?: unknown } }).cause?.code
  return code === '23505' || code === 'SQLITE_CONSTRAINT_UNIQUE'
}
