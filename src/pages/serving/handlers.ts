// Every POST ends in a redirect, a refused one too. A browser's history then holds only GETs, which Back and Reload can repeat.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { UnauthorizedError } from '../../core/errors.js'
import { toLocation } from '../../express/location.js'
import { submitOrRepeatLogin } from '../entry/repeated-login.js'
import { errorPage } from '../html/error-page.js'
import { ACCOUNT_FIELD } from '../html/parts.js'
import type { Page, Redirect, Site, Values } from '../page.js'
import { findMissingProof, findRemedy, requireAccess } from './access.js'
import { leaveDraft, leaveFeedback, readFeedback, withoutSecrets } from './feedback.js'
import { HookReplied } from './interruptions.js'
import { statusOf, toProblems } from './problems.js'
import { submitOnce } from './repeats.js'
import type { Send } from './send.js'
import { PageView } from './view.js'

type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>

export interface Handlers {
  /** Whether the request is for one of these pages. */
  isServing: (request: FastifyRequest) => boolean
  prepare: Handler
  show: Handler
  submit: Handler
  onError: (error: unknown, request: FastifyRequest, reply: FastifyReply) => Promise<unknown>
}

export function createHandlers (site: Site, send: Send, headers: Record<string, string>): Handlers {
  const views = new WeakMap<FastifyRequest, PageView>()
  const pageOf = (view: PageView): Page => site.pages.get(view.name)!

  function viewOf (request: FastifyRequest, reply: FastifyReply): PageView {
    if (!views.has(request)) views.set(request, new PageView(site, request, reply.headers(headers)))
    return views.get(request)!
  }

  async function draw (view: PageView, statusCode?: number, onDrawn?: () => void): Promise<unknown> {
    const page = pageOf(view)
    const outcome = (page.needs === 'proof' && await findMissingProof(view)) || await page.show(view)
    onDrawn?.()
    if ('redirectTo' in outcome) return redirect(view, outcome)
    if (!('file' in outcome)) return send(view, view.name, { statusCode, ...outcome })
    const { name, type, text } = outcome.file
    view.reply.header('content-disposition', `attachment; filename="${encodeURIComponent(name)}"`)
    return view.reply.type(`${type}; charset=utf-8`).send(text)
  }

  async function showRefusal (view: PageView, error: unknown): Promise<unknown> {
    logFailure(view, error)
    const problems = toProblems(view, error)
    const values = withoutSecrets(view.values)
    const isBrowser = view.request.headers.accept?.includes('text/html') === true
    if (isBrowser && leaveFeedback(view, view.url, { problems, values })) return redirect(view, { redirectTo: view.url })

    // A script gets the refusal's status, and so does a form that is too large for a cookie.
    Object.assign(view, { problems, values })
    return draw(view, statusOf(error))
  }

  return {
    isServing: (request) => views.has(request),
    async prepare (request, reply) {
      viewOf(request, reply)
      await site.accounts.checkOrigin(request)
    },
    async show (request, reply) {
      const view = viewOf(request, reply)
      await requireAccess(view, pageOf(view))
      return draw(view, undefined, readFeedback(view))
    },
    async submit (request, reply) {
      const view = viewOf(request, reply)
      view.values = request.body as Values | undefined ?? {}
      const page = pageOf(view)
      await requireAccess(view, page)
      // Another tab may have logged in to another account since the form was drawn.
      const [drawnFor, loggedIn] = [view.values[ACCOUNT_FIELD], view.login?.account.id]
      if (drawnFor !== undefined && loggedIn !== undefined && drawnFor !== loggedIn) {
        return redirect(view, { redirectTo: view.url, problems: [{ text: view.t('form.other-account') }] })
      }

      try {
        const submit = async () => page.submit!(view)
        const outcome = await (page.replacesLogin === true ? submitOnce(view, submit) : submitOrRepeatLogin(view, submit))
        return 'json' in outcome ? reply.type('application/json').send(JSON.stringify(outcome.json)) : redirect(view, outcome)
      } catch (error) {
        if (error instanceof HookReplied || findRemedy(view, error) !== undefined) throw error
        // Only `replacesLogin` lets a guest get this far, and the page cannot be drawn for one.
        if (page.needs !== 'anyone' && view.login === undefined) throw statusOf(error) < 500 ? new UnauthorizedError() : error
        return showRefusal(view, error)
      }
    },
    async onError (error, request, reply) {
      if (error instanceof HookReplied) return reply
      const view = viewOf(request, reply)
      reply.removeHeader('www-authenticate').removeHeader('location')
      const remedy = findRemedy(view, error)
      if (remedy !== undefined) {
        leaveDraft(view)
        return redirect(view, remedy)
      }
      logFailure(view, error)
      Object.assign(view, { problems: [], notice: undefined })
      return send(view, 'error', errorPage(view, error))
    }
  }
}

function redirect (view: PageView, { redirectTo, ...feedback }: Redirect): FastifyReply {
  if (Object.values(feedback).some((each) => each !== undefined)) leaveFeedback(view, redirectTo, feedback)
  return view.reply.redirect(toLocation(redirectTo), view.request.method === 'POST' ? 303 : 302)
}

function logFailure ({ request }: PageView, error: unknown): void {
  if (statusOf(error) >= 500) request.log.error({ err: error }, 'A page of accounts failed')
}
