// Takes the rows in batches. Each batch is one transaction, so a crash leaves every account whole or absent.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { InvalidArgumentError } from '../../../core/errors.js'
import { checkOption, checkOptionalFunction, checkOptionNames } from '../../../core/options.js'
import type { Context } from '../../kernel/context.js'
import { DatabaseError, isRefusal, UserIdTakenError } from '../../kernel/errors.js'
import { checkWhole } from '../../kernel/option-checks.js'
import type { ImportOptions, ImportResult, ImportRow } from './api.js'
import { findTaken, judge, take, type Taken } from './clashes.js'
import { DigestSet } from './digest-set.js'
import { readRow, type Newcomer } from './read-row.js'
import { checkWaysIn, findWarning } from './ways-in.js'
import { needsUser, write } from './write.js'

interface Run {
  context: Context
  result: ImportResult
  /** Only in a dry run: what the earlier batches would have taken. */
  rehearsed: Taken | undefined
}

type Rows = Iterable<ImportRow> | AsyncIterable<ImportRow>

export async function importAccounts (context: Context, rows: Rows, options: ImportOptions = {}): Promise<ImportResult> {
  checkArguments(rows, options)
  const { dryRun, onProgress, batchSize = 500 } = options
  const result: ImportResult = { created: 0, skipped: 0, failed: [] }
  const run: Run = { context, result, rehearsed: dryRun ? new DigestSet() : undefined }
  const batch: Newcomer[] = []
  let read = 0

  async function finishBatch (): Promise<void> {
    await settle(run, batch.splice(0))
    await onProgress?.({ read, created: result.created, skipped: result.skipped, failed: result.failed.length })
    await nextTurn()
  }
  for await (const row of rows) {
    try {
      batch.push(checkWaysIn(context, readRow(context, row, read)))
    } catch (error) {
      fail(run, read, error)
    }
    if (++read % batchSize === 0) await finishBatch()
  }
  if (read % batchSize !== 0) await finishBatch()
  result.failed.sort((one, other) => one.index - other.index)
  return result
}

function checkArguments (rows: unknown, options: ImportOptions): void {
  if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows || Symbol.asyncIterator in rows)) {
    throw new InvalidArgumentError('first', 'admin.import()', 'a list of rows, or any iterable or async iterable of them')
  }
  checkOptionNames('admin.import()', options, ['dryRun', 'onProgress', 'batchSize'])
  checkOption('dryRun', typeof (options.dryRun ?? false) === 'boolean', 'true or false')
  checkOptionalFunction('onProgress', options.onProgress)
  checkWhole('batchSize', options.batchSize ?? 1, 1, 2000)
}

// An outage is no fault of a row, and ends the run.
function fail ({ result }: Run, index: number, error: unknown): void {
  if (error instanceof DatabaseError) throw error
  const { code, message = String(error) } = Object(error)
  result.failed.push({ index, code: isRefusal(error) ? code : 'FPC_INTERNAL', message })
}

function count ({ result }: Run, newcomer: Newcomer, verdict: 'new' | 'there'): void {
  result[verdict === 'new' ? 'created' : 'skipped']++
  const message = findWarning(newcomer)
  if (message !== undefined) (result.warnings ??= []).push({ index: newcomer.index, message })
}

/** A batch that cannot go in as a whole, as when a sign-up has just taken an address, goes in row by row. */
async function settle (run: Run, newcomers: Newcomer[]): Promise<void> {
  const [first, second] = newcomers
  if (second !== undefined) {
    const needsUsers = newcomers.some((each) => needsUser(run.context, each))
    const isDone = !needsUsers && await tryBatch(run, newcomers).catch((error) => isRefusal(error) ? false : Promise.reject(error))
    if (!isDone) for (const each of newcomers) await settle(run, [each])
    return
  }
  try {
    // A second try sees what has been taken. If that is nothing, `createUser` has given another account's id.
    if (first !== undefined && !await tryBatch(run, newcomers) && !await tryBatch(run, newcomers)) throw new UserIdTakenError()
  } catch (error) {
    fail(run, first!.index, error)
  }
}

/** Counts nothing unless it gives `true`. */
async function tryBatch (run: Run, newcomers: Newcomer[]): Promise<boolean> {
  const { context, rehearsed } = run
  const taken = await findTaken(context.db, newcomers)
  const verdicts = newcomers.map((newcomer) => {
    const verdict = judge(newcomer, (key) => taken.has(key) || rehearsed?.has(key) === true)
    if (verdict === 'new') take(rehearsed ?? taken, newcomer)
    return verdict
  })
  const fresh = newcomers.filter((_, place) => verdicts[place] === 'new')
  if (rehearsed === undefined && fresh.length > 0 && !await write(context, fresh)) return false

  for (const [place, verdict] of verdicts.entries()) {
    if (verdict instanceof Error) fail(run, newcomers[place]!.index, verdict)
    else count(run, newcomers[place]!, verdict)
  }
  return true
}
