// Checked after every command. Requests check refusals themselves, and each area adds what it knows.
import { logInWith } from './acts.js'
import type { World } from './area.js'
import { describe, hasLostFactor, hasTwoFactors, type Login } from './model.js'

async function checkLogin ({ model, report }: World, login: Login) {
  const { client, proofs } = login
  const status = await client.knock('/door/two-factors')
  const name = `a login by ${proofs[0].credential.kind}`
  if (login.state === 'ended') {
    report.expect(status === 401, 'removal', `${name} outlived ${login.endedBy}`)
    return
  }
  if (status === 401) {
    report.expect(login.state === 'either', 'continuity', `${name} ended with no cause`)
    Object.assign(login, { state: 'ended', endedBy: 'its own end' })
    return
  }
  if (!hasTwoFactors(proofs)) {
    const invariant = hasLostFactor(proofs) ? 'removal' : 'twoFactors'
    report.reach('a login has lost its second factor', hasLostFactor(proofs))
    report.expect(status !== 200, invariant, `${describe(proofs)} passed mfa.guard()`)
    if (model.options.adminSecondFactor && model.roles.includes('admin')) {
      const isRefused = await client.knock('/auth/admin/accounts?limit=1') !== 200
      report.expect(isRefused, invariant, `${describe(proofs)} passed adminSecondFactor`)
    }
  } else if (!hasTwoFactors(proofs, { recently: true })) {
    const isRefused = await client.knock('/door/recent-factor') !== 200
    report.expect(isRefused, 'twoFactors', 'an old second factor passed as a recent one')
  }
}

async function checkRemovedWaysIn (world: World) {
  for (const credential of world.model.credentials) {
    if (!credential.logIn || !credential.removed || credential.retried || credential.mayReturn?.()) continue
    credential.retried = true
    world.report.note(`someone tries the removed ${credential.kind}`)
    await logInWith(world, credential, { who: 'everyone' })
  }
}

async function checkLeftovers ({ model, report }: World) {
  const over = model.leftovers.filter(({ isOver }) => isOver())
  model.leftovers = model.leftovers.filter((leftover) => !over.includes(leftover))
  for (const { name, works } of over) {
    report.reach(`${name} is tried too late`)
    report.expect(!await works(), 'removal', `${name} outlived what it came from`)
  }
}

export async function checkInvariants (world: World) {
  await checkRemovedWaysIn(world)
  await checkLeftovers(world)
  for (const login of world.model.logins) await checkLogin(world, login)
}

export const situations = ['a login has lost its second factor']
