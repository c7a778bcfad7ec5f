// The rate limits that an intruder can use up in an account's name, and so keep its owner out.
import type { Context } from '../../kernel/context.js'

const BY_ID = ['passwordCheck', 'codeGuesses', 'codeGuessesPerDay', 'codeSends', 'smsPerDay', 'backupCodeSets'] as const

const isOfFeature = (name: string): name is `${string}.${string}` => name.includes('.')

export async function resetOwnerLimits (context: Context, id: string, email: string): Promise<void> {
  const { limiter, settings, wordings, features } = context
  for (const name of BY_ID) await limiter.reset(name, id)
  await limiter.reset('loginPerAccount', email)
  // Mails are counted by their kind, or by the opt-in feature that sends them.
  for (const sender of [...Object.keys(wordings), ...features.map(({ name }) => name)]) {
    await limiter.reset('mailPerAddress', `${sender} ${email}`)
  }
  for (const name of Object.keys(settings.limits).filter(isOfFeature)) {
    for (const subject of [id, email]) await limiter.reset(name, subject)
  }
}
