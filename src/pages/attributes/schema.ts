// What the attributes' schema says about a form: which fields it has, and their names and labels.
import { checkOption } from '../../core/options.js'
import { toWords } from '../html/names.js'
import type { Site, View } from '../page.js'

interface Schema {
  type?: string | string[]
  title?: string
  description?: string
  format?: string
  maxLength?: number
  readOnly?: boolean
  default?: unknown
  const?: unknown
  enum?: unknown[]
  oneOf?: Schema[]
  anyOf?: Schema[]
  items?: Schema
  properties?: Record<string, Schema>
  required?: string[]
}

export interface Attribute {
  name: string
  schema: Schema
  /** `undefined` for one that no field can hold, such as an object. */
  kind: 'text' | 'number' | 'flag' | 'choice' | 'choices' | undefined
  isRequired: boolean
}

export type Attributes = Readonly<Record<string, unknown>>

export const INPUT_TYPES: Record<string, string> = { date: 'date', uri: 'url', url: 'url' }

export const fieldNameOf = (name: string): string => `attributes.${name}`

export function attributesOf (account: object): Attributes {
  return Object(account).attributes ?? {}
}

export function listAttributes ({ description }: Site): Attribute[] {
  const { properties = {}, required = [] } = (description.attributes ?? {}) as Schema
  return Object.entries(properties).map(([name, schema]) => ({ name, schema, kind: kindOf(schema), isRequired: required.includes(name) }))
}

/** Those that a user's own form has. */
export function listOwnAttributes (site: Site): Attribute[] {
  return listAttributes(site).filter(({ kind, schema }) => kind !== undefined && schema.readOnly !== true)
}

export function listSignUpAttributes (site: Site): Attribute[] {
  return listOwnAttributes(site).filter(({ name, isRequired }) => isRequired || (site.signUpAttributes?.includes(name) ?? true))
}

export function checkAttributeFields (site: Site): void {
  const names = listOwnAttributes(site).map(({ name }) => name)
  const { signUpAttributes = [] } = site
  checkOption('signUpAttributes', Array.isArray(signUpAttributes) && signUpAttributes.every((name) => names.includes(name)),
    `a list of attributes that a user can type: ${names.join(', ') || 'there are none'}`)
  const unaskable = findUnaskable(site)
  checkOption('attributes', unaskable === undefined || !site.isOn('signUp'),
    `a schema whose required attributes fit a form, and "${unaskable?.name}" does not. Give it a default, or make it optional`)
}

/** A required attribute that a user must give, and that no field can hold. */
export function findUnaskable (site: Site): Attribute | undefined {
  return listAttributes(site).find(({ kind, isRequired, schema }) => {
    return kind === undefined && isRequired && schema.readOnly !== true && schema.default === undefined
  })
}

function kindOf (schema: Schema): Attribute['kind'] {
  const type = [schema.type].flat().find((each) => each !== 'null')
  if (type === 'boolean') return 'flag'
  if (choicesOf(schema).length > 0) return 'choice'
  if (type === 'array') return choicesOf(schema.items ?? {}).length > 0 ? 'choices' : undefined
  return type === 'string' ? 'text' : type === 'number' || type === 'integer' ? 'number' : undefined
}

export function choicesOf (schema: Schema): Schema[] {
  const choices = schema.enum?.map((value) => ({ const: value })) ?? schema.oneOf ?? schema.anyOf ?? []
  return choices.every((choice) => 'const' in choice) ? choices.filter((choice) => choice.const !== null) : []
}

export function labelOf (view: View, { name, schema }: Attribute): string {
  return view.findText(`attribute.${name}`) ?? schema.title ?? toWords(name)
}

export function optionsOf (view: View, { name, schema }: Attribute): { value: string, label: string }[] {
  return choicesOf(schema.items ?? schema).map((choice) => {
    const value = String(choice.const)
    return { value, label: view.findText(`attribute.${name}.${value}`) ?? choice.title ?? value }
  })
}

/** A stored value, for reading. */
export function describeValue (view: View, attribute: Attribute, value: unknown): string {
  if (String(value ?? '') === '') return view.t('account.not-set')
  if (typeof value === 'boolean') return view.t(value ? 'account.yes' : 'account.no')
  const options = optionsOf(view, attribute)
  return [value].flat().map((each) => options.find((option) => option.value === String(each))?.label ?? String(each)).join(', ')
}
