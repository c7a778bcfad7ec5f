// `reply.sent` turns true only after the last onSend hook. Until then Fastify would still run the
// route's handler, so this file tracks the moment a reply begins and waits for the moment it ends.
import { finished } from 'node:stream'
import type { FastifyReply } from 'fastify'

const kWatch = Symbol('reply watch')

interface Watch {
  send: FastifyReply['send']
  begun: boolean
  redirected: boolean
  onBegin: (() => void) | undefined
}

type WatchedReply = FastifyReply & { [kWatch]?: Watch }

function watchedSend (this: WatchedReply, payload?: unknown): FastifyReply {
  const watch = this[kWatch]!
  const wasBegun = watch.begun
  watch.begun = true
  try {
    watch.send.call(this, payload)
  } catch (error) {
    watch.begun = wasBegun
    throw error
  }
  watch.onBegin?.()
  return this
}

export function watchReply (reply: WatchedReply): void {
  if (reply[kWatch] !== undefined) return
  reply[kWatch] = { send: reply.send, begun: false, redirected: false, onBegin: undefined }
  reply.send = watchedSend
}

export function onReplyBegin (reply: WatchedReply, listener: () => void): void {
  reply[kWatch]!.onBegin = listener
}

export function hasReplyBegun (reply: WatchedReply): boolean {
  return reply[kWatch]?.begun === true || reply.sent || reply.raw.headersSent
}

export function replyBegun (reply: FastifyReply): Promise<void> | undefined {
  if (hasReplyBegun(reply)) return undefined
  return new Promise((resolve) => {
    onReplyBegin(reply, resolve)
    reply.raw.once('finish', resolve)
  })
}

/** Resolves once `reply.sent` is true, which is what keeps Fastify from going on to the handler. */
export function replyEnded (reply: FastifyReply): Promise<void> | undefined {
  if (reply.sent) return undefined
  return new Promise((resolve) => {
    finished(reply.raw, () => {
      // The client left first. Hijacking marks the reply as sent; the onSend hooks still finish.
      if (!reply.sent) reply.hijack()
      resolve()
    })
  })
}

export function redirect (reply: WatchedReply, location: string, statusCode: number): Promise<void> | undefined {
  if (!hasReplyBegun(reply)) {
    reply[kWatch]!.redirected = true
    reply.redirect(location, statusCode)
  }
  return replyEnded(reply)
}

/** An onError hook. A session store can fail while the redirect is being sent, and the error reply would keep its header. */
export function withdrawRedirect (_request: unknown, reply: WatchedReply, _error: unknown, done: () => void): void {
  if (reply[kWatch]?.redirected === true) reply.removeHeader('location')
  done()
}
