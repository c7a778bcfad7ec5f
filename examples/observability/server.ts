// Run with: npx tsx examples/observability/server.ts
import { BasicTracerProvider, ConsoleSpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import { buildApp } from './app.js'

const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(new ConsoleSpanExporter())] }).getTracer('example')

buildApp({ tracer, logger: true, findClient: async (key) => key === 'demo-key' ? { id: 'reporter' } : null }).then(async (app) => {
  const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
  console.log(`Try: curl -H 'x-api-key: demo-key' ${url}/reports/1 ${url}/metrics`)
}).catch((error: Error) => {
  console.error(`Could not start: ${error.message}`)
  process.exitCode = 1
})
