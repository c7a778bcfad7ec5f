// A password manager's extension gives an imitation of the browser's credential. Its `toJSON()` and other methods may
// throw or be missing, and its bytes may be views or plain arrays. The pages' script has the same steps.
type Bytes = ArrayBuffer | ArrayLike<number>

const BINARY_FIELDS = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle']

function encode (bytes: Bytes | null | undefined): string | undefined {
  if (!bytes) return undefined
  const text = Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join('')
  return btoa(text).replace(/=/g, '').replace(/\+/g, '-').replace(/\//g, '_')
}

function optional<Value> (read: () => Value): Value | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

/** WebAuthn's JSON form of a credential. `any`, since the DOM's types are not ours to need. */
export function toJson (credential: any): object {
  const { id, type, response } = credential
  return {
    id,
    rawId: id,
    type,
    authenticatorAttachment: optional(() => credential.authenticatorAttachment ?? undefined),
    clientExtensionResults: optional(() => credential.getClientExtensionResults()) ?? {},
    response: {
      ...Object.fromEntries(BINARY_FIELDS.map((name) => [name, encode(response[name])])),
      ...response.attestationObject && {
        transports: optional(() => response.getTransports()),
        authenticatorData: optional(() => encode(response.getAuthenticatorData())),
        publicKey: optional(() => encode(response.getPublicKey())),
        publicKeyAlgorithm: optional(() => response.getPublicKeyAlgorithm())
      }
    }
  }
}
