import { stringify, type ParsedUrlQueryInput } from 'node:querystring'
import { Readable } from 'node:stream'
import type { FastifyRequest } from 'fastify'

/** Fastify has usually consumed the body before a strategy runs, so it is encoded again from `request.body`. */
export function bodyStream (request: FastifyRequest): Readable {
  if (request.body === undefined) return request.raw.readableEnded ? Readable.from([]) : request.raw
  return Readable.from([encodeBody(request)], { objectMode: false })
}

function encodeBody ({ body, headers }: FastifyRequest): Buffer {
  if (Buffer.isBuffer(body)) return body
  if (typeof body === 'string') return Buffer.from(body)
  const isForm = headers['content-type']?.toLowerCase().startsWith('application/x-www-form-urlencoded')
  return Buffer.from(isForm ? stringify(body as ParsedUrlQueryInput) : JSON.stringify(body))
}
