// Reads the `attributes` option. Each attribute is checked by itself, so an outdated value never stands in another's way.
import { InvalidOptionError } from '../../../core/errors.js'
import { checkOption } from '../../../core/options.js'
import { createStrictCompiler, type StrictValidator } from '../../../schemas/index.js'
import type { Attributes } from '../../kernel/account.js'
import { describeFindings } from './errors.js'
import { inspectValue, isPlainObject, LARGEST_ATTRIBUTES, sizeOf, type Attribute } from './values.js'

/** A JSON Schema of an object. */
export interface AttributesSchema {
  /** `'object'`. */
  type: string
  properties: Readonly<Record<string, object>>
  required?: readonly string[] | undefined
  additionalProperties?: unknown
  title?: string | undefined
  description?: string | undefined
}

export interface AttributeRules {
  schema: AttributesSchema
  declared: ReadonlyMap<string, Attribute>
  defaults: Attributes
}

const EXAMPLE = '{ type: \'object\', properties: { name: { type: \'string\' } } }'
const ROOT_KEYWORDS = ['type', 'properties', 'required', 'additionalProperties', 'title', 'description', '$id', '$schema', '$comment']

export function readRules (given: unknown): AttributeRules {
  const schema = copyAsJson(given)
  checkOption('attributes', isPlainObject(schema) && schema.type === 'object' && isPlainObject(schema.properties),
    `a JSON Schema of an object, such as ${EXAMPLE}`)
  const { properties, required = [] } = checkRoot(schema as AttributesSchema)
  const compile = createStrictCompiler(JSON.stringify(properties).match(/(?<=")x-[\w-]+(?=":)/g) ?? [])

  const attributes = Object.entries(properties).map(([name, property]) => readAttribute(name, property, required.includes(name), compile))
  const defaults = Object.fromEntries(attributes.flatMap(readDefault))
  checkOption('attributes', sizeOf(defaults) <= LARGEST_ATTRIBUTES, `a schema whose defaults fit in ${LARGEST_ATTRIBUTES} bytes of JSON`)
  return {
    schema: copyAsJson(schema) as AttributesSchema,
    declared: new Map(attributes.map((attribute) => [attribute.name, attribute])),
    defaults
  }
}

function copyAsJson (value: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(value))
  } catch {
    return undefined
  }
}

function checkRoot (schema: AttributesSchema): AttributesSchema {
  const { properties, required = [], additionalProperties = false } = schema
  const unknown = Object.keys(schema).find((keyword) => !ROOT_KEYWORDS.includes(keyword) && !keyword.startsWith('x-'))
  checkOption('attributes', unknown === undefined,
    `a schema without "${unknown}" at its top, since each attribute is checked by itself. Put every rule inside "properties"`)
  checkOption('attributes.additionalProperties', additionalProperties === false, 'false or left out. Declare each in "properties"')
  checkOption('attributes.required', Array.isArray(required) && required.every((name) => Object.hasOwn(properties, name)),
    `a list of names from "properties": ${Object.keys(properties).join(', ')}`)
  return schema
}

function readAttribute (name: string, schema: unknown, isRequired: boolean, compile: (schema: object) => StrictValidator): Attribute {
  const option = `attributes.properties.${name}`
  checkOption(option, /^[A-Za-z_][\w-]{0,63}$/.test(name) && !(name in Object.prototype) && name !== 'prototype',
    'renamed. A name has up to 64 letters, digits, "_" and "-", starts with a letter or "_", and is not one that every object has')
  if (!isPlainObject(schema)) throw new InvalidOptionError(option, 'a JSON Schema, such as { type: \'string\' }')

  // Each of these would look like a protection, and be none.
  const { readOnly, default: _default, ...rest } = schema
  checkOption(option, !JSON.stringify(rest).includes('"readOnly":true'), 'readOnly as a whole or not at all. Make that part an attribute')
  checkOption(option, !JSON.stringify(rest).includes('"writeOnly":true'), 'without "writeOnly", since users can read all their attributes')
  checkOption(option, rest.$async === undefined, 'without "$async"')
  try {
    return { name, schema, isRequired, isReadOnly: readOnly === true, validate: compile(schema) }
  } catch (error) {
    const advice = 'a valid JSON Schema (draft 7) that refers to no other. Start a keyword of your own with "x-"'
    throw new InvalidOptionError(option, `${advice}. The validator says: ${(error as Error).message}`)
  }
}

function readDefault (attribute: Attribute): [string, unknown][] {
  const value = attribute.schema.default ?? null
  if (value === null) return []
  const findings = inspectValue(attribute, value)
  checkOption(`attributes.properties.${attribute.name}.default`, findings.length === 0, `a valid value: ${describeFindings(findings)}`)
  return [[attribute.name, value]]
}

/** The required attributes that a user can give. */
export function listAskable ({ declared }: AttributeRules): string[] {
  return [...declared.values()].filter(({ isRequired, isReadOnly }) => isRequired && !isReadOnly).map(({ name }) => name)
}
