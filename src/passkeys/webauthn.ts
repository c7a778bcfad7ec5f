// The only file that knows @simplewebauthn/server. It adds the checks that the package leaves to its caller.
import type { Account } from '../accounts/index.js'
import { InvalidPasskeyError, MissingPackageError } from './errors.js'
import type { RelyingParty } from './options.js'
import { ALGORITHMS, isUsableKey } from './public-key.js'
import type { PasskeyRow } from './tables.js'

/** Options or a credential, in WebAuthn's JSON form. `any`, so that it fits the DOM's types without our needing them. */
export type WebAuthnJson = any

export interface NewCredential {
  challenge: Buffer
  columns: Pick<PasskeyRow, 'credential_id' | 'public_key' | 'counter' | 'transports' | 'is_synced' | 'verifies_user'>
}

/** A valid signature. Its challenge and its counter are still to be checked. */
export interface Assertion {
  challenge: Buffer
  counter: number
  isUserVerified: boolean
  isSynced: boolean
}

export interface WebAuthn {
  creationOptions (account: Account, existing: PasskeyRow[], challenge: Buffer): Promise<WebAuthnJson>
  requestOptions (allowed: PasskeyRow[], challenge: Buffer): Promise<WebAuthnJson>
  readRegistration (credential: WebAuthnJson): Promise<NewCredential>
  readAssertion (credential: WebAuthnJson, row: PasskeyRow): Promise<Assertion | undefined>
}

/** How long a browser waits for its user. A challenge lasts twice as long. */
export const CEREMONY_SECONDS = 300
/** 1,023 bytes. */
export const CREDENTIAL_ID = /^[\w-]{1,1364}$/
const TRANSPORTS = ['ble', 'cable', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb']
// Checking another format can fetch URLs that the client names.
const FORMATS = ['none', 'packed']

/** The same for all of an account's passkeys, so that a provider keeps one entry for it. */
export const userHandleOf = (accountId: string): string => Buffer.from(accountId).toString('base64url')
export const userNameOf = ({ email, userId }: Account): string => email ?? userId

const toBytes = (base64url: string) => new Uint8Array(Buffer.from(base64url, 'base64url'))
const describe = (row: PasskeyRow) => ({ id: row.credential_id, transports: JSON.parse(row.transports) })

function load (): typeof import('@simplewebauthn/server') & typeof import('@simplewebauthn/server/helpers') {
  try {
    return { ...require('@simplewebauthn/server'), ...require('@simplewebauthn/server/helpers') }
  } catch (cause) {
    throw new MissingPackageError({ cause })
  }
}

export function createWebAuthn (party: RelyingParty): WebAuthn {
  const library = load()
  const common = { rpID: party.id, timeout: CEREMONY_SECONDS * 1000 }
  // The challenge is checked where it is used up, under the account's lock.
  const expected = { expectedRPID: party.id, expectedOrigin: party.origins, expectedChallenge: () => true, requireUserVerification: false }

  function readChallenge (credential: WebAuthnJson): Buffer {
    const { challenge, origin, crossOrigin } = library.decodeClientDataJSON(credential.response.clientDataJSON)
    if (!party.origins.includes(origin)) {
      throw new InvalidPasskeyError(origin === `https://${party.id}`
        ? `it was made on ${origin}, as by an iOS app, which is not in the "origins" of passkeys()`
        : 'it was made on an origin that passkeys() has not been given')
    }
    if (crossOrigin === true) throw new InvalidPasskeyError('it was made in a frame on another site')
    return Buffer.from(challenge, 'base64url')
  }

  async function readRegistration (response: WebAuthnJson): Promise<NewCredential | undefined> {
    const challenge = readChallenge(response)
    if (!FORMATS.includes(library.decodeAttestationObject(toBytes(response.response.attestationObject)).get('fmt'))) {
      throw new InvalidPasskeyError('its attestation must have the format "none" or "packed"')
    }
    const result = await library.verifyRegistrationResponse({ ...expected, response, supportedAlgorithmIDs: ALGORITHMS })
    if (!result.verified || !CREDENTIAL_ID.test(result.registrationInfo.credential.id)) return undefined
    const { credential: { id, publicKey, counter, transports }, credentialBackedUp, userVerified } = result.registrationInfo
    if (!isUsableKey(library.decodeCredentialPublicKey(publicKey))) {
      throw new InvalidPasskeyError('its public key must be a valid key: Ed25519, P-256, or RSA of 2,048 bits or more')
    }
    return {
      challenge,
      columns: {
        credential_id: id,
        public_key: Buffer.from(publicKey).toString('base64url'),
        counter,
        transports: JSON.stringify(TRANSPORTS.filter((name) => Array.isArray(transports) && transports.includes(name as never))),
        is_synced: Number(credentialBackedUp),
        verifies_user: Number(userVerified)
      }
    }
  }

  async function readAssertion (response: WebAuthnJson, row: PasskeyRow): Promise<Assertion | undefined> {
    const { userHandle } = response.response
    if (response.id !== row.credential_id || (userHandle && userHandle !== userHandleOf(row.account_id))) return undefined
    const challenge = readChallenge(response)
    const credential = { id: row.credential_id, publicKey: toBytes(row.public_key), counter: 0 }
    const { verified, authenticationInfo: info } = await library.verifyAuthenticationResponse({ ...expected, response, credential })
    if (verified !== true) return undefined
    return { challenge, counter: info.newCounter, isUserVerified: info.userVerified, isSynced: info.credentialBackedUp }
  }

  return {
    creationOptions: (account, existing, challenge) => library.generateRegistrationOptions({
      ...common,
      rpName: party.name,
      userID: toBytes(userHandleOf(account.id)),
      userName: userNameOf(account),
      userDisplayName: userNameOf(account),
      challenge: new Uint8Array(challenge),
      attestationType: 'none',
      excludeCredentials: existing.map(describe),
      authenticatorSelection: { residentKey: 'required', userVerification: 'preferred' },
      supportedAlgorithmIDs: ALGORITHMS
    }),
    requestOptions: (allowed, challenge) => library.generateAuthenticationOptions({
      ...common,
      challenge: new Uint8Array(challenge),
      allowCredentials: allowed.map(describe),
      userVerification: 'preferred'
    }),
    // The package's own errors quote what it was given, so none is passed on.
    async readRegistration (credential) {
      const read = await readRegistration(credential).catch((error) => {
        if (error instanceof InvalidPasskeyError) throw error
      })
      if (read === undefined) throw new InvalidPasskeyError('it is not a valid answer to the creation options')
      return read
    },
    readAssertion: (credential, row) => readAssertion(credential, row).catch(() => undefined)
  }
}
