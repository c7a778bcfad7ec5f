// The step of a login that asks for the required attributes which a sign-up left out, or a claim dropped.
import type { Attributes } from '../../kernel/account.js'
import { findChallenge } from '../../kernel/challenges/open-challenges.js'
import { readState } from '../../kernel/challenges/state.js'
import type { Context } from '../../kernel/context.js'
import { InvalidChallengeError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import type { LoginStep } from '../../kernel/logins/step.js'
import { resumeLogin } from '../../kernel/logins/steps.js'
import type { AccountRow, TokenRow } from '../../kernel/store/tables.js'
import { foreseeAttributes, writeAttributes } from './change.js'
import { listAskable, type AttributeRules } from './rules.js'
import { listShown, parseStored } from './stored.js'

const STEP = 'attributes'
const COMPLETING = { isTrusted: false, mustComplete: true }

export function createStep ({ settings }: Context, rules: AttributeRules): LoginStep {
  return {
    name: STEP,
    async isDue (_db, account, { hasPages }) {
      if (!hasPages && !settings.askForAttributes) return false
      const { due = [] } = parseStored(account.attributes)
      return listMissing(rules, account).some((name) => due.includes(name))
    }
  }
}

function listMissing (rules: AttributeRules, account: AccountRow): string[] {
  const shown = listShown(rules, parseStored(account.attributes))
  return listAskable(rules).filter((name) => shown[name] === undefined)
}

async function findHeld (context: Context, challenge: string): Promise<{ token: TokenRow, account: AccountRow }> {
  const token = await findChallenge(context, challenge)
  if (readState(token).step !== STEP) throw new InvalidChallengeError()
  return { token, account: await requireAccount(context, token.account_id) }
}

export async function listMissingAttributes (context: Context, input: { challenge: string }): Promise<string[]> {
  const { account } = await findHeld(context, input.challenge)
  return listMissing(context.settings.attributes!, account)
}

/** The login that was waiting for attributes. Its commit writes them. */
export async function checkAttributesStep (
  context: Context,
  { challenge, attributes }: { challenge: string, attributes: Attributes },
  client: Client
): Promise<Candidate> {
  const { token, account } = await findHeld(context, challenge)
  return {
    ...resumeLogin(token, account, client, (db, current) => {
      return writeAttributes(context, db, current, attributes, COMPLETING, { client })
    }),
    changes: { attributes: foreseeAttributes(context, account.attributes, attributes, COMPLETING) }
  }
}
