import { hasSubscribers } from 'node:diagnostics_channel'
import { SpanStatusCode } from '@opentelemetry/api'
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import t from 'tap'
import { buildApp } from '../../examples/observability/app.js'

const lines = []
const exporter = new InMemorySpanExporter()
let app, origin

t.before(async () => {
  app = await buildApp({
    tracer: new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test'),
    logger: { stream: { write: (line) => lines.push(JSON.parse(line)) } },
    async findClient (key) {
      if (key === 'key-fault') throw new RangeError(`select ${key}`)
      return key === 'key-good' ? { id: 'reporter' } : null
    }
  })
  origin = await app.listen({ host: '127.0.0.1', port: 0 })
  for (const key of ['key-good', 'key-bad', 'key-fault']) {
    await (await fetch(`${origin}/reports/7?copy=${key}`, { headers: { 'x-api-key': key } })).text()
  }
})
t.teardown(() => app.close())

t.test('each authentication is one audit line, with no key in it', async (t) => {
  const audit = lines.filter(({ msg }) => msg === 'authentication')
  t.strictSame(audit.map(({ level, auth }) => [level, auth.outcome, auth.userId]), [[30, 'authenticated', 'reporter'], [40, 'rejected', undefined], [40, 'error', undefined]])
  t.hasStrict(audit[0], { reqId: 'req-1', method: 'GET', route: '/reports/:id', ip: '127.0.0.1' })
  t.notMatch(JSON.stringify(audit), 'key-')
})

t.test('the metrics count by route, strategy and outcome', async (t) => {
  const metrics = (await (await fetch(`${origin}/metrics`)).text()).split('\n')
  t.strictSame(metrics.filter((line) => /^\w+_(total|count)/.test(line)), [
    ...['authenticated', 'rejected', 'error'].map((outcome) => `authentications_total{route="/reports/:id",outcome="${outcome}"} 1`),
    ...['authenticated', 'rejected', 'error'].map((outcome) => `authentication_attempt_seconds_count{strategy="api-key",outcome="${outcome}"} 1`)
  ])
})

t.test('each authentication is a span as long as it took, and only a fault marks it', async (t) => {
  const spans = exporter.getFinishedSpans()
  t.strictSame(spans.map(({ attributes, status }) => [{ ...attributes }, status]), [
    [{ 'auth.outcome': 'authenticated', 'auth.strategy': 'api-key' }, { code: SpanStatusCode.UNSET }],
    [{ 'auth.outcome': 'rejected' }, { code: SpanStatusCode.UNSET }],
    [{ 'auth.outcome': 'error' }, { code: SpanStatusCode.ERROR, message: 'RangeError' }]
  ])
  const [{ duration: [seconds, nanoseconds], events: [{ attributes }] }] = spans
  t.equal(attributes.strategy, 'api-key')
  t.ok(Math.abs(seconds * 1e3 + nanoseconds / 1e6 - attributes.elapsedMs) < 0.01)
})

t.test('closing the application leaves the channel', async (t) => {
  await app.close()
  t.equal(hasSubscribers('fastify-passport-control:authentication'), false)
})
