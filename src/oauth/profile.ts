import { refused } from './errors.js'
import type { Json, Profile, ProfileFields } from './provider.js'

// OpenID Connect's limit for a subject.
const SUBJECT = /^[^\p{Cc}\p{Cs}]{1,255}$/u

export function toProfile (provider: string, fields: ProfileFields): Profile {
  // A larger number has been rounded by now, and could be another user's id.
  const id = Number.isSafeInteger(fields.id) ? String(fields.id) : fields.id
  if (typeof id !== 'string' || !SUBJECT.test(id)) throw refused('invalid_identity')

  const [email, name, username, picture] = [fields.email, fields.name, fields.username, fields.picture].map((value) => typeof value === 'string' ? value : '')
  return {
    provider,
    id,
    ...email && { email },
    emailVerified: email !== '' && (fields.emailVerified === true || fields.emailVerified === 'true'),
    name: name || username || id,
    ...username && { username },
    ...picture && /^https?:\/\//i.test(picture) && { picture },
    raw: fields.raw ?? {}
  }
}

export function fromStandardClaims (claims: Json): ProfileFields {
  const { sub, email, email_verified: emailVerified, name, preferred_username: username, picture } = claims
  return { id: sub, email, emailVerified, name: name ?? [claims.given_name, claims.family_name].join(' ').trim(), username, picture, raw: claims }
}
