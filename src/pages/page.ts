// What a page is, and what it has to work with.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Account, Accounts, Description, Login } from '../accounts/index.js'
import type { OfferedProvider } from '../oauth/for-pages.js'
import type { Texts, TextValues } from '../shared/texts.js'
import type { Content, Html } from './html/html.js'

export type Values = Readonly<Record<string, string | undefined>>

/** Why a form was refused. With a `field`, it stands beside that field. */
export interface Problem {
  field?: string | undefined
  text: string
}

/** The notice and the problems are shown by the page that it leads to, if that is one of ours. */
export interface Redirect {
  redirectTo: string
  notice?: string | undefined
  problems?: readonly Problem[] | undefined
  /** What that page's form starts with. */
  values?: Values | undefined
}

export interface Shown {
  /** It must hold nothing that a user typed, since a layout of the application's may not escape it. */
  title: string
  content: Content
  /** Default 200. */
  statusCode?: number
}

export interface Download {
  file: { name: string, type: string, text: string }
}

type Outcome = Shown | Redirect | Download

export interface Page {
  /** Under the plugin's prefix. It may have parameters, as in `'/teams/:id'`. */
  path: string
  /** `'proof'` is for a sensitive change. It first asks for any second factor, or a new login from an account with no password. */
  needs: 'anyone' | 'user' | 'proof' | 'admin'
  /** The page is off unless all these routes of accounts are on. */
  routes?: readonly string[]
  /** The page is off if this other one is. */
  parent?: string
  /** The page whose form it finishes. It is off if that one is off, or is replaced by the application's own. */
  continues?: string
  /** The pages that it redirects to. Start-up fails if one is switched off with nothing in its place. */
  leadsTo?: readonly string[]
  /** The name of the mailed link that opens it, which then follows its path. */
  link?: string
  /** The key of its label, if it is one of the account's tabs. */
  tab?: string
  /** Draws it as wide as a tab, and under the tabs. */
  isWide?: boolean
  /** Its form replaces or ends the login. A double click then arrives with the old one, so `submit` also runs with no `login`. */
  replacesLogin?: boolean
  /** Answers a GET, and must change nothing. */
  show (view: View): Outcome | Promise<Outcome>
  /** Answers a POST. If it throws, the page is shown again with the problem and what was typed. */
  submit? (view: View): Promise<Redirect | { json: unknown }>
}

type Section = (view: View) => Content | Promise<Content>

/** How the pages offer a feature's second factor to someone who needs one. */
export interface OfferedFactor {
  /** The page on which an open login adds it. */
  page?: string
  /**
   * For a login that waits for a required factor. It posts `method` and its own fields to `action`. With `step` set to
   * `'options'`, the post is answered with the options of `mfaEnrol`, as JSON.
   */
  form: (view: View, action: string) => Content
  /** Gives the fields for `mfaEnrolConfirm` from what the form has posted. */
  read: (view: View) => object
}

/** Pages that belong together, with their texts and with what they add to the built-in pages. */
export interface PageSet {
  pages?: Record<string, Page>
  /** By language. `en` must have every key. */
  texts?: Readonly<Record<string, Texts>>
  /** By file name. Every page loads them, and each must leave alone a page that has nothing for it. */
  scripts?: Readonly<Record<string, string>>
  /** By method, the form that answers a challenge. It posts `challenge`, `method`, its own fields and `choices` to `action`. */
  factors?: Readonly<Record<string, (view: View, form: { action: string, challenge: string | undefined, choices: Content }) => Content>>
  /** By method, how a user who needs a second factor adds it. */
  enrolments?: Readonly<Record<string, OfferedFactor>>
  sections?: {
    /** Under the login form. */
    login?: Section
    /** On the account's first page. */
    account?: Section
    /** On an administrator's page of one account, whose id is `view.params.id`. */
    adminAccount?: Section
  }
}

/** One request for one page. */
export interface View {
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  readonly accounts: Accounts
  /** `undefined` for a guest. */
  readonly login: Login | undefined
  readonly params: Readonly<Record<string, string>>
  readonly query: Values
  /** What has been posted, or what was typed into a form that was refused. */
  readonly values: Values
  readonly problems: readonly Problem[]
  /** The page that was asked for before this one, if that is a safe place to go. */
  readonly returnTo: string | undefined
  /** The same, or else the page that a guard has noted in the session. */
  readonly askedFor: string | undefined
  /** This page's own URL, which its forms post to. */
  readonly url: string
  readonly language: string
  /** The text of a key, in the reader's language. */
  t (key: string, values?: TextValues): string
  /** The same, or `undefined` if no catalogue has the key. */
  findText (key: string, values?: TextValues): string | undefined
  isOn (page: string): boolean
  /** The path's parameters are taken from `values`, and the rest become the query. */
  urlOf (page: string, values?: Values): string
  /** Runs a route of accounts, with its checks and hooks. `any`, since a hook can change the result. */
  call (route: string, input?: object, params?: Record<string, string>): Promise<any>
  /** Runs a route that logs in. It gives where to go next: to the second factor, or to the page that was asked for. */
  logIn (route: string, input: object, returnTo?: string): Promise<Redirect>
  /** Keeps a small value in an encrypted cookie of this browser. `false` if it is too large. 0 seconds removes it. */
  keep (name: string, value: object, seconds: number): boolean
  kept<Value> (name: string): Value | undefined
  /** Gives the error to throw for a form that cannot be accepted. */
  refuse (field: string | undefined, key: string, values?: TextValues): Error

  /** @internal */
  readonly site: Site
  /** @internal On a page that needs proof: whether the login has given one that stands in for the password. */
  hasFullProof: boolean
  /** @internal The page's. */
  readonly name: string
  /** @internal `undefined` unless the URL stays on this site, or goes to an origin that is allowed. */
  safeTarget (url: unknown): string | undefined
  /** @internal Those that stand beside a field already. */
  readonly drawnProblems: Set<Problem>
}

/** What a layout, or a page's replacement, makes a document of. */
export interface RenderedPage {
  /** Such as `'login'`, or `'error'`. */
  name: string
  title: string
  appName: string
  /** Our style sheet and script, for the document's head. */
  head: Html
  /** Our part of the page, with its heading, notices and tabs. */
  content: Html
  direction: 'ltr' | 'rtl'
  account: Account | undefined
  notice: string | undefined
  view: View
}

/** Gives the whole document, or sends the reply itself. */
export type Layout = (page: RenderedPage) => unknown

/** @internal Short-lived values that the browser carries between pages, encrypted. */
export interface Keepsakes {
  /** `false` if it is too large for a cookie. Only `read` with the same `owner` opens it. */
  write (reply: FastifyReply, name: string, owner: string, value: object, seconds: number): boolean
  read<Value> (request: FastifyRequest, name: string, owner: string): Value | undefined
  clear (reply: FastifyReply, name: string): void
}

/** @internal What one registration of the plugin has set up. */
export interface Site {
  readonly accounts: Accounts
  readonly passport: FastifyRequest['passport']
  readonly routes: ReturnType<Accounts['routesOf']>
  readonly description: Description
  readonly sets: readonly PageSet[]
  readonly pages: ReadonlyMap<string, Page>
  readonly providers: readonly OfferedProvider[]
  readonly keepsakes: Keepsakes
  readonly appName: string
  readonly logo: string | undefined
  readonly home: string
  readonly afterLogin: string
  readonly afterLogout: string
  /** The built-in methods that a user may add. */
  readonly secondFactors: readonly string[]
  readonly signUpAttributes: readonly string[] | undefined
  /** Whether the page is served here or, at a path that the options name, by the application. */
  isOn (page: string): boolean
  urlOf (page: string, values?: Values): string
  /** The path that a browser must use for one of the plugin's. */
  publicPath (path: string): string
  /** The same for the whole path of any route. */
  pathUnderBaseUrl (path: string): string
}
