import { refused } from './errors.js'
import { noteMailbox } from './mailbox.js'
import type { Json, Profile, ProfileFields, Provider } from './provider.js'

// OpenID Connect's limit for a subject.
const SUBJECT = /^[^\p{Cc}\p{Cs}]{1,255}$/u

/** The claims that say whether `email` is verified: the standard's, Microsoft's, and that of Google's older API. */
export const VERIFIED_CLAIMS = ['email_verified', 'xms_edov', 'verified_email']

export function isAffirmative (flag: unknown): boolean {
  return flag === true || flag === 1 || (typeof flag === 'string' && /^(true|1)$/i.test(flag))
}

export function toProfile (provider: Provider, fields: ProfileFields): Profile {
  // A larger number has been rounded by now, and could be another user's id.
  const id = Number.isSafeInteger(fields.id) ? String(fields.id) : fields.id
  if (typeof id !== 'string' || !SUBJECT.test(id)) {
    throw refused('invalid_identity', 'the profile has no id that is text of up to 255 characters or a safe integer')
  }

  const [email, name, username, picture] = [fields.email, fields.name, fields.username, fields.picture]
    .map((value) => typeof value === 'string' ? value : '')
  return noteMailbox(provider, {
    provider: provider.name,
    id,
    ...email && { email },
    emailVerified: email !== '' && isAffirmative(fields.emailVerified ?? provider.trustEmail),
    ...email && fields.emailIsRelay === true && { emailIsRelay: true },
    name: name || username || id,
    ...username && { username },
    ...picture && /^https?:\/\//i.test(picture) && { picture },
    raw: fields.raw ?? {}
  })
}

export function fromStandardClaims (claims: Json): ProfileFields {
  return {
    id: claims.sub,
    email: claims.email,
    emailVerified: VERIFIED_CLAIMS.map((name) => claims[name]).find((flag) => flag !== undefined && flag !== null),
    name: claims.name ?? [claims.given_name, claims.family_name].join(' ').trim(),
    username: claims.preferred_username,
    picture: claims.picture,
    raw: claims
  }
}
