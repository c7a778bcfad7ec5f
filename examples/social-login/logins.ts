// The providers to offer, and where each one's API keeps the user's pictures.
import { discord, facebook, github, google, instagram, linkedin, microsoft, oidc, x, type Provider } from 'fastify-passport-control/oauth'
import type { LocalProvider } from '../local-provider.js'

export interface Picture { title: string, url: string }

export interface Login {
  label: string
  provider: Provider
  pictures?: { url: string, read: (answer: any) => Picture[] }
}

const portrait = (url: unknown): Picture[] => typeof url === 'string' ? [{ title: 'Profile picture', url }] : []

// Most providers show only the profile picture without further scopes. `path` follows the user info endpoint.
const REAL: { label: string, create: typeof discord, path?: string, read?: (answer: any) => Picture[] }[] = [
  { label: 'Google', create: google, read: (user) => portrait(user.picture) },
  { label: 'GitHub', create: github, read: (user) => portrait(user.avatar_url) },
  { label: 'Microsoft', create: microsoft },
  { label: 'Facebook', create: facebook, path: '?fields=picture', read: (user) => portrait(user.picture?.data?.url) },
  { label: 'X', create: x, path: '?user.fields=profile_image_url', read: ({ data }) => portrait(data.profile_image_url) },
  { label: 'LinkedIn', create: linkedin, read: (user) => portrait(user.picture) },
  {
    label: 'Instagram',
    create: instagram,
    path: '/media?fields=caption,media_url,thumbnail_url',
    read: ({ data }) => data.map((post: any) => ({ title: post.caption ?? 'Post', url: post.thumbnail_url ?? post.media_url ?? '' }))
  },
  { label: 'Discord', create: discord, read: ({ id, avatar }) => portrait(avatar && `https://cdn.discordapp.com/avatars/${id}/${avatar}.png`) }
]

/** One for each provider with variables such as GOOGLE_CLIENT_ID and GOOGLE_CLIENT_SECRET. */
export function realLogins (env: NodeJS.ProcessEnv): Login[] {
  return REAL.flatMap(({ label, create, path = '', read }) => {
    const clientId = env[`${label.toUpperCase()}_CLIENT_ID`]
    if (!clientId) return []
    const provider = create({ clientId, clientSecret: env[`${label.toUpperCase()}_CLIENT_SECRET`] ?? '' })
    return { label, provider, ...read && { pictures: { url: provider.endpoints.userInfo + path, read } } }
  })
}

export function localLogin ({ issuer, clientId, clientSecret }: LocalProvider): Login {
  return {
    label: 'the local provider',
    provider: oidc({ name: 'local', issuer, clientId, clientSecret }),
    pictures: { url: `${issuer}/api/pictures`, read: ({ pictures }) => pictures }
  }
}
