// What is true of one account, and what the rules allow. The model learns of a change when the site accepts it.
// The rules give the most that may happen, so a site that asks for more proof than they do still passes.

/** `everyone` holds every credential, and shows whether any login can still be finished. */
export type Person = 'owner' | 'intruder' | 'everyone'

export interface Credential {
  kind: string
  holders: Set<Person>
  removed?: boolean
  /** Whether the site has been offered it since it was removed. */
  retried?: boolean
  isMailbox?: boolean
  /** Whether having it makes every login ask for a second factor. */
  isFactor?: boolean
  /** Whether a passkey's user verification was seen at its registration or beside another factor. */
  verificationCounts?: boolean
  /** The address, password or other value that its area needs. */
  value?: any
  verifies?: (who: Person) => boolean
  /** Whether a login with it may rightly add it to the account again. */
  mayReturn?: () => boolean
  /** Offers it as a first factor, and gives the reply. */
  logIn?: (client, who: Person, choices: object) => Promise<any>
  /** Gives the fields that answer a challenge, if it can. */
  answer?: (client, who: Person, challenge: string) => Promise<object | undefined>
}

export interface Proof { credential: Credential, at: number, isSecond: boolean, verified: boolean }

export interface Login {
  holders: Set<Person>
  client: any
  proofs: Proof[]
  /** `either` is for a login that the site may keep or end. */
  state: 'open' | 'either' | 'ended'
  endedBy?: string
}

export interface Device { holder: Person, factor: Credential, cookies: object, deviceToken?: string, ended?: boolean }

/** Something that was kept for later, such as a mailed link. It is tried once it should have stopped working. */
export interface Leftover { name: string, isOver: () => boolean, works: () => Promise<boolean> }

export const FRESH_SECONDS = 300
export const GUARDED_ROLE = 'treasurer'

const isRecent = ({ at }: Proof) => Date.now() - at <= FRESH_SECONDS * 1000

const isBothFactors = ({ credential, verified }: Proof) =>
  verified && credential.verificationCounts === true && !credential.removed

const areIndependent = (one: Credential, other: Credential) => one !== other && !(one.isMailbox && other.isMailbox)

/** A first credential still counts after it has gone, in a login or key that may outlive it. A second does not. */
export function hasTwoFactors (proofs: Proof[], { recently = false } = {}) {
  const completesAPair = ({ credential, isSecond }: Proof) =>
    isSecond && !credential.removed && proofs.some((other) => areIndependent(credential, other.credential))
  return proofs.some((proof) => (!recently || isRecent(proof)) && (isBothFactors(proof) || completesAPair(proof)))
}

export const hasLostFactor = (proofs: Proof[]) =>
  proofs.some(({ credential, isSecond, verified }) => credential.removed && (isSecond || verified))

/** For a message, as in `mailbox + removed totp`. */
export function describe (proofs: Proof[]) {
  const names = proofs.map(({ credential, verified }) =>
    `${credential.removed ? 'removed ' : ''}${credential.kind}${verified ? ' with a PIN' : ''}`)
  return [...new Set(names)].join(' + ')
}

export class Model {
  id = ''
  roles: string[] = []
  isBanned = false
  passkeyIsFactor = false
  credentials: Credential[] = []
  logins: Login[] = []
  devices: Device[] = []
  leftovers: Leftover[] = []
  /** How often each has happened, so that a key or a link can tell that one came after it. */
  resets = 0
  securings = 0
  /** An area's own reasons for which a rule about second factors applies. */
  rules: Array<() => boolean> = []
  /** Each area keeps its state under its name. */
  of: Record<string, any> = {}
  options: any

  constructor (options) {
    this.options = options
  }

  all (kind?: string) {
    return this.credentials.filter((each) => !each.removed && (kind === undefined || each.kind === kind))
  }

  one (kind: string): Credential | undefined {
    return this.all(kind)[0]
  }

  get address (): string {
    return this.one('mailbox').value
  }

  get hasSecondFactor () {
    return this.passkeyIsFactor || this.all().some(({ isFactor }) => isFactor)
  }

  get isRequired () {
    return this.options.required === 'by role' ? this.roles.includes(GUARDED_ROLE) : this.options.required
  }

  get isUnderARule () {
    const isGuardedAdmin = this.options.adminSecondFactor && this.roles.includes('admin')
    return this.isRequired || isGuardedAdmin || this.rules.some((applies) => applies())
  }

  /** Whether there is a second factor to ask for before a sensitive change. */
  get isProtected () {
    return this.hasSecondFactor || (this.isUnderARule && this.one('passkey') !== undefined)
  }

  skipsMfa ([first]: Proof[]) {
    return this.options.skipMfa && first.credential.kind === 'provider'
  }

  mayLogIn (proofs: Proof[], device?: Device) {
    if (!(this.hasSecondFactor || this.isRequired) || hasTwoFactors(proofs) || this.skipsMfa(proofs)) return true
    if (device === undefined || device.ended || device.factor.removed) return false
    return !(device.factor.isMailbox && proofs[0].credential.isMailbox)
  }

  mayResume (proofs: Proof[]) {
    return !this.isRequired || this.isProtected || hasTwoFactors(proofs) || this.skipsMfa(proofs)
  }

  /** A passkey that opened the login cannot be asked for again. */
  mayAddFactor (proofs: Proof[]) {
    const showedPasskey = proofs.some((proof) => proof.credential.kind === 'passkey' && isRecent(proof))
    return !this.isProtected || hasTwoFactors(proofs, { recently: true }) || (!this.hasSecondFactor && showedPasskey)
  }

  isFresh (proofs: Proof[], gavePassword: boolean) {
    if (proofs.some((proof) => isBothFactors(proof) && isRecent(proof))) return true
    return this.one('password') === undefined ? proofs.some(isRecent) : gavePassword
  }

  prove (proofs: Proof[], credential: Credential, who: Person, isSecond: boolean) {
    proofs.push({ credential, isSecond, at: Date.now(), verified: credential.verifies?.(who) ?? false })
    if (new Set(proofs.map((proof) => proof.credential)).size < 2) return
    for (const proof of proofs) proof.credential.verificationCounts ||= proof.verified
  }

  add (credential: Credential) {
    this.credentials.push(credential)
    return credential
  }

  endLogins (cause: string, isEnded = (_login: Login) => true) {
    for (const login of this.logins) {
      if (login.state !== 'ended' && isEnded(login)) Object.assign(login, { state: 'ended', endedBy: cause })
    }
  }

  /** After this, the site may end any login but `kept`. */
  allowEnding (kept?: Login) {
    for (const login of this.logins) if (login !== kept && login.state === 'open') login.state = 'either'
  }

  endEverything (cause: string) {
    this.endLogins(cause)
    for (const device of this.devices) device.ended = true
  }

  /** Removes credentials, and the backup codes with the last one that they could stand in for. */
  remove (...credentials: Credential[]) {
    for (const credential of credentials) credential.removed = true
    if (this.one('passkey') !== undefined) return
    this.passkeyIsFactor = false
    if (!this.hasSecondFactor) for (const codes of this.all('backup')) codes.removed = true
  }

  replace (credential: Credential) {
    const old = this.all(credential.kind)
    this.add(credential)
    this.remove(...old)
    return credential
  }
}
