// The schemas of the routes whose input depends on which second factors there are.
import { object, type Schema } from '../../kernel/routes/schemas.js'

const shared = new Map<string, Schema>()

/** Equal schemas are one object, which is then compiled once. */
export function share<Value> (schema: Schema<Value>): Schema<Value> {
  const key = JSON.stringify(schema)
  if (!shared.has(key)) shared.set(key, schema)
  return shared.get(key) as Schema<Value>
}

/** Takes the fields of each method. One is required only if every method has it. */
export function describeFields<Value> (
  common: Record<string, Schema>,
  byMethod: Record<string, object>[]
): Schema<Value> {
  const required = { ...common }
  const optional: Record<string, Schema> = {}
  for (const name of new Set(byMethod.flatMap(Object.keys))) {
    const given = byMethod.flatMap((fields) => fields[name] ?? [])
    const distinct = [...new Map(given.map((schema) => [JSON.stringify(schema), schema as Schema])).values()]
    const group = given.length === byMethod.length ? required : optional
    group[name] = distinct.length === 1 ? distinct[0]! : { anyOf: distinct }
  }
  return share(object(required, optional) as Schema<Value>)
}
