// What commands are made of: logging in, answering a challenge and making a sensitive change. People try all that
// they hold, whether or not the site offers it, and whatever the site accepts is held against the model.
import type { World } from './area.js'
import { backupCodes, setUpFactor } from './credentials.js'
import { describe, hasTwoFactors, type Credential, type Login, type Person, type Proof } from './model.js'
import { REFUSED_NETWORK } from './site.js'

export const holds = (who: Person, thing?: { holders: Set<Person> }) =>
  thing !== undefined && (who === 'everyone' || thing.holders.has(who))

/** Puts first the credentials of a kind, or the one at a position. */
export function preferring (credentials: Credential[], choice: string | number = 0) {
  if (typeof choice === 'string') return credentials.toSorted((a, b) => +(b.kind === choice) - +(a.kind === choice))
  return credentials.map((_, index) => credentials[(index + choice) % credentials.length])
}

export const waysOf = ({ model }: World, who: Person) =>
  model.credentials.filter((each) => each.logIn && holds(who, each) && (!each.removed || each.mayReturn?.()))

/** Any reply may bring a new set, which replaces the old one, also in the proof of the login that is shown it. */
export function keepBackupCodes ({ model }: World, who: Person, { body }, login?: Login) {
  if (!(body.backupCodes?.length > 0)) return
  const old = model.one('backup')
  const credential = model.replace(backupCodes(who, body.backupCodes))
  if (login) login.proofs = login.proofs.map((proof) => proof.credential === old ? { ...proof, credential } : proof)
}

async function answer (world: World, login: Login, route: string, fields, { who, factor }) {
  const { model, report } = world
  const held = model.credentials.filter((each) => each.answer && holds(who, each))
  const stale = held.filter(({ removed, retried }) => removed && !retried).slice(-2)
  for (const credential of [...stale, ...preferring(held.filter(({ removed }) => !removed), factor)]) {
    credential.retried = credential.removed
    const given = await credential.answer(login.client, who, fields.challenge)
    if (given === undefined) continue
    const reply = await login.client.send(route, { ...fields, ...given })
    report.reach('a removed factor is offered', credential.removed === true)
    if (reply.code === 'FPC_FORBIDDEN') return undefined
    if (!reply.ok) continue
    report.expect(!credential.removed, 'removal', `a removed ${credential.kind} answered a challenge`)
    report.reach(`a challenge is answered with ${credential.kind}`)
    if (credential.kind === 'backup') credential.value.pop()
    model.prove(login.proofs, credential, who, true)
    return { ...reply, credential }
  }
}

async function enrol (world: World, login: Login, challenge: string, { who, method = 'totp' }) {
  const { model, report } = world
  const { fields, finish } = setUpFactor(world, who, method)
  const begun = await login.client.send('POST /mfa/enrol', { challenge, method, ...fields })
  const { credential, code } = begun.ok ? finish(begun.body) : {} as any
  if (code === undefined) return false
  const reply = await login.client.send('POST /mfa/enrol/confirm', { challenge, method, code })
  if (!reply.ok) return false
  report.expect(model.mayAddFactor(login.proofs), 'twoFactors', `${describe(login.proofs)} enrolled past a factor`)
  report.reach('a required factor is enrolled')
  model.allowEnding()
  model.prove(login.proofs, model.replace(credential), who, true)
  keepBackupCodes(world, who, reply)
  return true
}

async function answerAtLogin (world: World, login: Login, challenge: string, args) {
  const trustDevice = world.model.options.trustDevice && args.trust === true
  const reply = await answer(world, login, 'POST /mfa/verify', { challenge, trustDevice }, args)
  if (reply === undefined) return false
  if (trustDevice) {
    const cookies = Object.entries(login.client.cookies).filter(([name]) => !/session|remember/.test(name))
    const secrets = { cookies: Object.fromEntries(cookies), deviceToken: reply.body.deviceToken }
    world.model.devices.push({ holder: args.who, factor: reply.credential, ...secrets })
  }
  const status = await login.client.knock('/door/two-factors')
  world.report.expect(status === 200, 'continuity', `${describe(login.proofs)} did not count as two factors`)
  return true
}

/** Takes a login as far as the person can, and gives it if it opens. */
export async function logInWith (world: World, credential: Credential, args): Promise<Login | undefined> {
  const { model, site, report } = world
  const { who, mode = 'cookie', refusedNetwork = false, newDevice = false } = args
  const client = site.connect(refusedNetwork ? { remoteAddress: REFUSED_NETWORK } : {})
  const device = newDevice ? undefined : model.devices.findLast(({ holder }) => holder === who)
  Object.assign(client.cookies, device?.cookies)

  const choices = { mode, remember: mode === 'cookie', deviceToken: device?.deviceToken }
  report.reach('a login that must enrol comes from the refused network',
    refusedNetwork && model.isRequired && !model.isProtected)
  const reply = await credential.logIn(client, who, choices)
  if (!reply?.ok) return undefined
  report.expect(!credential.removed, 'removal', `a removed ${credential.kind} was accepted at a login`)
  const login: Login = { holders: new Set([who]), client, proofs: [], state: 'open' }
  model.prove(login.proofs, credential, who, false)

  const { challenge, enrolmentRequired } = reply.body
  if (challenge !== undefined) {
    report.reach('a device whose factor has gone is asked again', device?.factor.removed === true)
    if (!await (enrolmentRequired ? enrol : answerAtLogin)(world, login, challenge, args)) return undefined
  }
  const shown = `${describe(login.proofs)}${device ? ` on a device trusted by ${device.factor.kind}` : ''}`
  const isDeviceOver = device !== undefined && (device.ended || device.factor.removed)
  report.expect(model.mayLogIn(login.proofs, device), isDeviceOver ? 'removal' : 'twoFactors', `${shown} logged in`)
  report.expect(!model.isBanned && !refusedNetwork, 'removal', 'a ban or a policy did not stop a login')
  report.reach('a trusted device skips the challenge', !model.mayLogIn(login.proofs) && device !== undefined)
  report.reach(`a login opens with ${credential.kind}`)
  model.logins.push(login)
  return login
}

export async function logIn (world: World, args) {
  const [credential] = preferring(waysOf(world, args.who), args.way)
  return credential && logInWith(world, credential, args)
}

/** The person's newest login, or a new one if `way` is given or they have none. */
export async function loginOf (world: World, args) {
  const open = world.model.logins.findLast((login) => holds(args.who, login) && login.state !== 'ended')
  return open !== undefined && args.way === undefined ? open : logIn(world, args)
}

export async function stepUp (world: World, login: Login, args) {
  const { ok, body } = await login.client.send('POST /mfa/step-up')
  const reply = ok && await answer(world, login, 'POST /mfa/step-up/verify', { challenge: body.challenge }, args)
  world.report.reach('a login steps up', Boolean(reply))
  return Boolean(reply)
}

/** Sends a request, and again after a step-up if the site asks for one. */
export async function sendSteppingUp (world: World, login: Login, args, route: string, body?: object) {
  const reply = await login.client.send(route, body)
  const isAsked = reply.code === 'FPC_SECOND_FACTOR_REQUIRED'
  return isAsked && await stepUp(world, login, args) ? login.client.send(route, body) : reply
}

/** A request that needs fresh proof. Gives the login and the reply if the site accepts it. */
export async function change (world: World, args, route: string, fields = {}, passwordField = 'password') {
  const { model, report } = world
  const login = await loginOf(world, args)
  if (login === undefined) return undefined
  const password = holds(args.who, model.one('password')) ? model.one('password') : undefined
  const withPassword = (proofs: Proof[]) =>
    password ? [...proofs, { credential: password, at: Date.now(), isSecond: false, verified: false }] : proofs

  const onlyPasskeyProtects = model.isProtected && !model.hasSecondFactor
  report.reach('a change is tried without the passkey that a rule asks for',
    onlyPasskeyProtects && !model.mayAddFactor(login.proofs))
  const reply = await sendSteppingUp(world, login, args, route, { ...fields, [passwordField]: password?.value })
  if (!reply.ok) return undefined

  const made = `${describe(login.proofs)} made a sensitive change`
  const missing = onlyPasskeyProtects ? 'the passkey that a rule asks for' : 'a recent second factor'
  // The passkey guards factors and providers. A key, an address or a password gives no second factor.
  const isExcused = onlyPasskeyProtects && /^POST \/(api-keys|change-email|change-password)$/.test(route)
  report.expect(isExcused || model.mayAddFactor(withPassword(login.proofs)), 'twoFactors', `${made} without ${missing}`)
  report.expect(model.isFresh(login.proofs, password !== undefined), 'twoFactors', `${made} without fresh proof`)
  report.reach('the intruder makes a sensitive change', args.who === 'intruder')
  report.reach('a change is made with two factors', hasTwoFactors(login.proofs))
  if (password) model.prove(login.proofs, password, args.who, false)
  return { login, reply }
}
