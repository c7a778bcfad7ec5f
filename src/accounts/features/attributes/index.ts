import { checkOption, checkOptionalFunction } from '../../../core/options.js'
import type { Account } from '../../kernel/account.js'
import { bindAll, type Declaration } from '../../kernel/declaration.js'
import type { AttributeReader } from '../../kernel/provided.js'
import { findAccount, updateAccount } from '../../kernel/store/accounts.js'
import type { Db } from '../../kernel/store/tables.js'
import type { AttributeAdministration, AttributeMethods } from './api.js'
import { setAttributesOf, setOwnAttributes } from './change.js'
import { readFormBody } from './forms.js'
import { markMissing } from './new-accounts.js'
import { attributeRoutes } from './routes.js'
import { readRules, type AttributeRules } from './rules.js'
import { createStep, listMissingAttributes } from './step.js'
import { flatten, formatStored, hasUnproved, listShown, parseStored, replaceUnproved } from './stored.js'

export const attributes: Declaration = {
  // With a hyphen, so that no opt-in feature can have the name.
  name: 'stored-attributes',
  optionNames: ['attributes', 'attributesFromProfile', 'askForAttributes'],
  readOptions ({ attributes, attributesFromProfile, askForAttributes = false }) {
    checkOptionalFunction('attributesFromProfile', attributesFromProfile)
    checkOption('attributes', attributes !== undefined || attributesFromProfile === undefined, 'given if "attributesFromProfile" is')
    checkOption('askForAttributes', typeof askForAttributes === 'boolean', 'true or false')
    checkOption('attributes', attributes !== undefined || !askForAttributes, 'given if "askForAttributes" is')
    const rules = attributes === undefined ? undefined : readRules(attributes)
    return { attributes: rules, attributesFromProfile, askForAttributes }
  },

  setUp (context) {
    const rules = context.settings.attributes
    return {
      methods: {
        ...bindAll(context, { setAttributes: setOwnAttributes, listMissingAttributes }) satisfies AttributeMethods,
        admin: bindAll(context, { setAttributes: setAttributesOf }) satisfies AttributeAdministration
      },
      ...rules && {
        routes: () => attributeRoutes,
        provides: { attributes: createReader(rules) },
        steps: [createStep(context, rules)],
        description: { attributes: rules.schema, ...context.settings.askForAttributes && { askForAttributes: true } }
      },
      // These two work without the option as well, since the column may hold values from a time when it was given.
      on: { claimed: dropUnproved },
      exportData: exportHidden
    }
  }
}

function createReader (rules: AttributeRules): AttributeReader {
  return {
    readColumn: (text) => listShown(rules, parseStored(text)),
    initialColumn: markMissing(rules, formatStored({ values: rules.defaults })),
    hasUnproved,
    withoutUnproved: (text) => replaceUnproved(text),
    readBody: (request) => readFormBody(rules, request)
  }
}

async function dropUnproved (db: Db, { id }: Account): Promise<void> {
  const { attributes } = (await findAccount(db, 'id', id))!
  if (attributes !== null) await updateAccount(db, id, { attributes: replaceUnproved(attributes) })
}

async function exportHidden (db: Db, { id, attributes: shown = {} }: Account): Promise<object | undefined> {
  const stored = flatten(parseStored((await findAccount(db, 'id', id))!.attributes))
  const hidden = Object.entries(stored).filter(([name]) => !Object.hasOwn(shown, name))
  return hidden.length === 0 ? undefined : Object.fromEntries(hidden)
}
