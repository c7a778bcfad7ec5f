// The security pages cite a test by a link to its file, whose text is the test's title.
import { dirname, join } from 'node:path'
import t from 'tap'
import { read } from '../support/markdown.js'

const CITATION = /\[([^\]]+)\]\(([^)]+\.test\.ts)\)/g
const TITLE = /\bt\.test\((['`])((?:\\.|(?!\1).)*)\1/g

const titlesIn = (file) => [...read(file).matchAll(TITLE)].map(([, , title]) => title.replace(/\$\{[^}]*\}/g, '…').replaceAll('\\', ''))
const citationsIn = (page, text) => [...text.matchAll(CITATION)].map(([, title, path]) => ({ title, file: join(dirname(page), path) }))
const isMissing = ({ title, file }) => !titlesIn(file).includes(title)

for (const page of ['docs/security.md', 'docs/asvs.md']) {
  t.test(`each test that ${page} cites is in its file`, async (t) => {
    const citations = citationsIn(page, read(page))
    t.ok(citations.length > 10)
    t.strictSame(citations.filter(isMissing), [])
  })
}

t.test('a part of a title is not enough', async (t) => {
  const text = ['a part of a title is not enough', 'each test that … cites is in its file', 'a part of a title']
    .map((title) => `[${title}](../test/docs/cited-tests.test.ts)`).join(' ')
  t.strictSame(citationsIn('docs/x.md', text).map(isMissing), [false, false, true])
})
