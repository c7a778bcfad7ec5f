import { createSecretKey } from 'node:crypto'
import { once } from 'node:events'
import fastifyJwt from '@fastify/jwt'
import fastifyPassport from '@fastify/passport'
import express from 'express'
import { createSigner } from 'fast-jwt'
import Fastify from 'fastify'
import expressPassport from 'passport'
import { ExtractJwt, Strategy } from 'passport-jwt'
import ours from '../../dist/index.js'
import { jwtStrategy } from '../../dist/jwt/index.js'

const key = 'a benchmark secret of at least thirty-two bytes'
const claims = { issuer: 'bench', audience: 'bench' }
const handler = async (request) => request.user.id

// As passport-jwt's README configures it.
const passportJwt = (secretOrKey) =>
  new Strategy({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey, ...claims }, ({ sub }, done) => done(null, { id: sub }))

async function withFastifyPassport (secretOrKey) {
  const app = Fastify().decorateRequest('session', null)
  await app.register(fastifyPassport.initialize())
  fastifyPassport.use(passportJwt(secretOrKey))
  return app.get('/', { preValidation: fastifyPassport.authenticate('jwt', { session: false }) }, handler)
}

const apps = {
  async ours () {
    const app = Fastify()
    await app.register(ours.initialize())
    ours.use(jwtStrategy({ key, algorithms: ['HS256'], ...claims, verify: ({ sub }) => ({ id: sub }) }))
    return app.get('/', { onRequest: ours.guard({ strategies: 'jwt' }) }, handler)
  },
  '@fastify/passport': () => withFastifyPassport(key),
  '@fastify/passport, KeyObject': () => withFastifyPassport(createSecretKey(Buffer.from(key))),
  async '@fastify/jwt' () {
    const app = Fastify()
    await app.register(fastifyJwt, { secret: key, verify: { allowedIss: claims.issuer, allowedAud: claims.audience }, formatUser: ({ sub }) => ({ id: sub }) })
    return app.get('/', { onRequest: (request) => request.jwtVerify() }, handler)
  },
  express () {
    expressPassport.use(passportJwt(key))
    const app = express().get('/', expressPassport.authenticate('jwt', { session: false }), (request, response) => response.send(request.user.id))
    return {
      ready () {},
      async listen ({ host, port }) {
        const server = app.listen(port, host)
        await once(server, 'listening')
        return `http://${host}:${server.address().port}`
      }
    }
  }
}

export function prepare () {
  const bearer = (sub, changes) => ({ authorization: `Bearer ${createSigner({ key, iss: claims.issuer, aud: claims.audience, expiresIn: '1h', ...changes })({ sub })}` })
  return {
    cases: Array.from({ length: 10_000 }, (_, index) => ({ headers: bearer(`user-${index}`), body: `user-${index}` })),
    refusals: {
      anonymous: {},
      'signed with another key': bearer('user-0', { key: key.toUpperCase() }),
      'from another issuer': bearer('user-0', { iss: 'other' }),
      'for another audience': bearer('user-0', { aud: 'other' }),
      expired: bearer('user-0', { clockTimestamp: Date.now() - 7_200_000 })
    }
  }
}

export async function build ({ name }) {
  return { app: await apps[name]() }
}
