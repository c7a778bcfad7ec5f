import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

export const root = dirname(require.resolve('fastify-passport-control/package.json'))

/** The files under a folder of the project, as paths from its root. */
export function filesUnder (folder, extension) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name))
}

export const read = (path) => readFileSync(join(root, path), 'utf8')

export const pages = () => [...readdirSync(root).filter((name) => name.endsWith('.md')), ...filesUnder('docs', '.md')]

const FENCED = /^[ \t]*(`{3,})(\w*).*\n([^]*?)^[ \t]*\1[ \t]*$/gm

export const lineAt = (text, index) => text.slice(0, index).split('\n').length

/** Each block's code and the number of its first line. */
export function codeBlocks (text, ...languages) {
  return [...text.matchAll(FENCED)]
    .filter((match) => languages.includes(match[2]))
    .map((match) => ({ code: match[3], line: lineAt(text, match.index) + 1 }))
}

/** The text with its code blocks blanked, so that lines keep their numbers. */
export const prose = (text) => text.replace(FENCED, (block) => block.replace(/.+/g, ''))
