// Starts the web example as its README says, and opens it in the Chromium that FPC_TEST_CHROMIUM names.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { createDatabase, isPostgres } from '../accounts/support/databases.js'
import { root } from '../support/markdown.js'

export const PHONE = { width: 375, height: 740 }
export const DESKTOP = { width: 1100, height: 720 }

/** Lets a test move the `Date.now` of an example that was started with these options. */
export function createClock (t) {
  const folder = t.testdir({
    ahead: '0',
    'clock.cjs': "const { now } = Date; Date.now = () => now() + Number(require('node:fs').readFileSync(__dirname + '/ahead', 'utf8'))"
  })
  return { nodeOptions: ['--require', join(folder, 'clock.cjs')], setAhead: (ms: number) => writeFileSync(join(folder, 'ahead'), String(ms)) }
}

export async function startExample (t, nodeOptions: string[] = []) {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')

  const folder = mkdtempSync(join(tmpdir(), 'web-app-'))
  const env = { ...process.env, PORT: String(port), DATA_DIR: folder, DATABASE_URL: isPostgres ? (await createDatabase(t)).location : '' }
  const server = spawn(process.execPath, [...nodeOptions, '--import', 'tsx', 'examples/web-app/server.ts'], { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] })
  const exited = once(server, 'exit')
  t.teardown(async () => {
    server.kill()
    await exited
    rmSync(folder, { recursive: true })
  })
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => { if (String(text).includes('Open http')) resolve(undefined) })
    exited.then(() => reject(new Error('The example did not start')), reject)
  })
  return `http://127.0.0.1:${port}`
}

export async function startBrowser (t, baseURL: string) {
  const browser = await chromium.launch({
    executablePath: process.env.FPC_TEST_CHROMIUM,
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']
  })
  t.teardown(() => browser.close())

  /** A browser profile with its own cookies. */
  return async function newVisitor (t, viewport = DESKTOP, options = {}) {
    const context = await browser.newContext({ baseURL, viewport, ...options })
    const page = await context.newPage()
    page.setDefaultTimeout(20_000)
    const complaints: string[] = []
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on('dialog', (dialog) => { complaints.push('a script ran'); return dialog.dismiss() })
    page.on('console', (message) => { if (/Content Security Policy/.test(message.text())) complaints.push(message.text()) })

    const follow = async (action: Promise<unknown>) => { await Promise.all([page.waitForEvent('load'), action]) }
    const visitor = {
      page,
      context,
      path: () => new URL(page.url()).pathname,
      text: (selector = 'main') => page.locator(selector).first().innerText(),
      click: (name, role: 'button' | 'link' = 'button', within: any = page) => follow(within.getByRole(role, { name }).first().click()),
      press: (key) => follow(page.keyboard.press(key)),
      /** Fills fields by their labels, and submits with Enter. */
      async submit (values: Record<string, string>) {
        for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value)
        await visitor.press('Enter')
      },
      async logIn ({ email, password }) {
        await page.goto('/login')
        await visitor.submit({ 'E-mail address': email, Password: password })
      },
      async openNewestMail () {
        await page.goto('/outbox')
        await follow(page.locator('article a').first().click())
      },
      async signUp ({ email, password }) {
        await page.goto('/sign-up')
        await visitor.submit({ 'E-mail address': email, Password: password })
        await visitor.openNewestMail()
        await visitor.submit({ Password: password })
      },
      /** Checks the page's accessibility and fit, and with FPC_TEST_SCREENSHOTS saves its picture in that folder. */
      async inspect (name: string) {
        await page.evaluate(axe.source)
        const faults = await page.evaluate('axe.run().then(({ violations }) => violations.map(({ id, nodes }) => id + ": " + nodes[0].html))')
        const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth')
        t.strictSame({ faults, overflows, complaints }, { faults: [], overflows: false, complaints: [] }, `${name} is accessible and fits`)
        const folder = process.env.FPC_TEST_SCREENSHOTS
        if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true })
      }
    }
    return visitor
  }
}
