// The front behind `authenticateRequest()`: a result for the handler, and no side effects unless asked.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { actAs } from './acting-authenticator.js'
import { publish } from './diagnostics.js'
import { overturn, runStrategies } from './engine.js'
import { NoSessionError, NoStrategiesError, NotInitializedError } from './errors.js'
import { leaveFailureFeedback, leaveSuccessFeedback } from './feedback.js'
import { toLocation } from './header-text.js'
import { cameFromSession, forgetReturnTo, logIn, setUser, successUrl } from './login.js'
import { checkTimeout } from './options.js'
import { replyEnded } from './reply-state.js'
import type { Authenticated, AuthResult } from './result.js'
import { checkStrategyNames, createRun, type Plan, type Run } from './run.js'
import { findSession } from './session.js'

export function authenticateRequest (plan: Plan, request: FastifyRequest, reply: FastifyReply): Promise<AuthResult> {
  checkForMistakes(plan, request)
  return actAs(plan.authenticator, request, () => resolveResult(createRun(plan, request, reply)))
}

function checkForMistakes (plan: Plan, request: FastifyRequest): void {
  const { authenticator, strategies, options } = plan
  if (request.passport === undefined) {
    throw new NotInitializedError('in this route\'s scope. Add app.register(passport.initialize()).')
  }
  if (strategies.length === 0) throw new NoStrategiesError()
  checkStrategyNames(plan)
  checkTimeout(options.timeout)
  const { sessionName } = authenticator.settings
  if (options.session === true && findSession(request, sessionName) === undefined) throw new NoSessionError(sessionName)
}

async function resolveResult (run: Run): Promise<AuthResult> {
  const pending = runStrategies(run)
  const result = pending instanceof Promise ? await pending : pending
  const { options } = run.plan

  try {
    if (result.ok) {
      const url = successUrl(run)
      const login = takeUser(run, result)
      if (login !== undefined) await login
      forgetReturnTo(run)
      leaveSuccessFeedback(run, result.info)
      if (url !== undefined) result.redirectUrl = url
      publish(run)
    } else if (result.outcome === 'handled') {
      // A handler that returned while the reply was still on its way would make Fastify send another.
      await replyEnded(run.reply)
    } else if (result.outcome !== 'redirected' && result.outcome !== 'error') {
      leaveFailureFeedback(run)
      if (options.failureRedirect) result.redirectUrl = toLocation(options.failureRedirect)
    }
    return result
  } catch (error) {
    return overturn(run, error)
  }
}

function takeUser (run: Run, result: Authenticated): Promise<void> | undefined {
  const { request, plan: { authenticator, options } } = run
  if (options.assignProperty) {
    Reflect.set(request, options.assignProperty, result.user)
  } else if (options.session === true) {
    if (!cameFromSession(run)) return logIn(run, result, true)
    setUser(authenticator, request, result.user)
  }
  return undefined
}
