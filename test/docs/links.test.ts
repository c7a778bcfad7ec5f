import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import { lineAt, pages, prose, read, root } from '../support/markdown.js'

const LINK = /\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm

/** The anchors that GitHub gives a page's headings. */
function anchorsOf (text) {
  const slugs = [...prose(text).matchAll(/^#+ +(.+)/gm)].map(([, heading]) =>
    heading.trim().toLowerCase().replace(/\]\([^)]*\)/g, '').replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-'))
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length
    return earlier === 0 ? slug : `${slug}-${earlier}`
  })
}

function leadsSomewhere (page, text, target) {
  const [path, anchor] = decodeURI(target).split('#')
  if (path === '') return anchorsOf(text).includes(anchor)
  const file = join(dirname(page), path)
  return existsSync(join(root, file)) && (anchor === undefined || !file.endsWith('.md') || anchorsOf(read(file)).includes(anchor))
}

function brokenLinks (page, text) {
  const linking = prose(text).replace(/`[^`\n]*`/g, '')
  return [...linking.matchAll(LINK)]
    .map((match) => ({ target: match[1] ?? match[2], line: lineAt(linking, match.index) }))
    .filter(({ target }) => !URL.canParse(target) && !leadsSomewhere(page, text, target))
    .map(({ target, line }) => `${page}:${line}: ${target}`)
}

t.test('relative links and their anchors exist', async (t) => {
  t.strictSame(pages().flatMap((page) => brokenLinks(page, read(page))), [])
})

t.test('a missing file or anchor is found', async (t) => {
  const text = '# A `b()`\n[ok](#a-b) [ok](errors.md#errors) [ok](../LICENSE) `[code](none)`\n[no](none.md) [no](#c) [no](errors.md#none)'
  t.strictSame(brokenLinks('docs/x.md', text), ['docs/x.md:3: none.md', 'docs/x.md:3: #c', 'docs/x.md:3: errors.md#none'])
})
