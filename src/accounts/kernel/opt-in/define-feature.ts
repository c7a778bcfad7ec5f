// Turns an opt-in feature's definition into a declaration like those of the built-in features.
import { InvalidArgumentError } from '../../../core/errors.js'
import { checkOption } from '../../../core/options.js'
import type { Declaration } from '../declaration.js'
import type { LoginChoices } from '../logins/admission.js'
import { admit, chooseMode } from '../routes/admit.js'
import { follows, type Route } from '../routes/definition.js'
import { carryBackupCodes, namesBackupCodes } from './backup-codes.js'
import { checkDefinition, checkParts, type AnyDefinition } from './check-definition.js'
import { createTools } from './create-tools.js'
import type { Feature, FeatureDefinition, FeatureRoute } from './definition.js'
import type { DescribeFeatureRoutes } from './feature-route-types.js'
import { toCredentialCheck } from './feature-way-in.js'

const declarations = new WeakMap<object, Declaration>()

/** Declares a feature in one place: its tables, limits and messages, and then its methods, routes, ways in and second factors. */
export function defineFeature<
  const Name extends string,
  Schema = unknown,
  Methods = unknown,
  RouteName extends string = never,
  const Routes extends Record<string, FeatureRoute> = Record<RouteName, FeatureRoute>
> (
  definition: FeatureDefinition<Name, Schema, Methods, RouteName, Routes>
): Feature<Name, Methods, RouteName, DescribeFeatureRoutes<Routes>> {
  const given = definition as unknown as AnyDefinition
  checkDefinition(given)
  const feature = Object.freeze({ name: definition.name })
  declarations.set(feature, toDeclaration(given))
  return feature as Feature<Name, Methods, RouteName, DescribeFeatureRoutes<Routes>>
}

export function readFeatures (features: unknown): Declaration[] {
  checkOption('features', Array.isArray(features) && features.every((feature) => declarations.has(feature)),
    'a list of what defineFeature() gives. Call a function that makes a feature, as in features: [pin()]')
  return (features as object[]).map((feature) => declarations.get(feature)!)
}

function toDeclaration (definition: AnyDefinition): Declaration {
  const { name, tables, migrations = [], limits = {}, links = {}, messages } = definition
  return {
    name,
    tables,
    migrations,
    links,
    limits: Object.fromEntries(Object.entries(limits).map(([limit, value]) => [`${name}.${limit}`, value])),
    messages: messages as Declaration['messages'],

    setUp (context) {
      const parts = definition.setUp(createTools(context, definition))
      checkParts(name, parts)
      const { methods = {}, routes = {}, waysIn = {}, strategies = [], ...answers } = parts
      const ownFactors = answers.secondFactors?.map(({ method }) => method) ?? []
      // A feature that does not say which of its routes turn a factor on may do so in any.
      const carriesInAll = ownFactors.length > 0 && !Object.values(routes).some(namesBackupCodes)
      return {
        ...answers,
        methods: { [name]: methods },
        wayInNames: Object.keys(waysIn),
        strategies: () => [...strategies],
        routes: () => mapValues(routes, (given) => {
          const route = toRoute(given, Object.keys(waysIn))
          return carriesInAll || (ownFactors.length > 0 && namesBackupCodes(given)) ? carryBackupCodes(route) : route
        }),
        waysIn: mapValues(waysIn, (identify, method) => toCredentialCheck(context, { method, identify, ownFactors }))
      }
    }
  }
}

function mapValues<From, To> (record: Record<string, From>, map: (value: From, key: string) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]))
}

function toRoute ({ needs, handle, ...rest }: FeatureRoute, waysIn: string[]): Route<LoginChoices> {
  return {
    ...rest,
    ...needs !== 'anyone' && { needs },
    isOnByDefault: follows(...rest.follows ?? []),
    async handle (call) {
      const { input, params, request, reply, login } = call
      async function logIn (wayIn: string): Promise<object> {
        if (!waysIn.includes(wayIn)) {
          throw new InvalidArgumentError('first', 'logIn()', `one of the feature's ways in: ${waysIn.join(', ')}`)
        }
        chooseMode(call)
        return admit(call, wayIn)
      }
      return handle({ input, params, request, reply, login, logIn })
    }
  }
}
