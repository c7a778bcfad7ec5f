import { defineFeature, type FeatureTools, type WayInSummary } from '../accounts/index.js'
import { createManagement } from './manage.js'
import type { ApiKey, ApiKeyInfo, ApiKeyMethods, NewApiKey } from './methods.js'
import { checkOptions, readSettings, type ApiKeyOptions } from './options.js'
import { createPages } from './pages.js'
import { createRoutes } from './routes.js'
import { createStrategy } from './strategy.js'
import { listLiveRows, migrations, tables, type Tables } from './tables.js'

export type { ApiKey, ApiKeyInfo, ApiKeyMethods, ApiKeyOptions, NewApiKey }

/** API keys that users make and revoke. Each admits requests as its owner, with the scopes that it was given. */
export function apiKeys (options: ApiKeyOptions) {
  checkOptions(options)
  return defineFeature({
    name: 'apiKeys',
    tables,
    migrations,
    limits: { requests: false, creations: { points: 100, duration: 3600 } },

    setUp (tools: FeatureTools<Tables>) {
      const settings = readSettings(options, tools.site.appName)
      const methods = createManagement(tools, settings)
      return {
        methods,
        routes: createRoutes(methods),
        strategies: [createStrategy(tools, settings)],
        loginScopes: settings.scopesOf,
        listWaysIn: async (db, { id }) => (await listLiveRows(db, id)).map((row): WayInSummary => {
          return { type: 'key', name: 'api-key', subject: row.id, createdAt: new Date(row.created_at) }
        }),
        on: {
          async 'password-reset' (db, { id }) {
            if (settings.revokeOnReset) await db.deleteFrom('api_keys').where('account_id', '=', id).execute()
          },
          // The record says so too, but a node of an earlier release reads only this column.
          async 'second-factors-reset' (db, { id }) {
            await db.updateTable('api_keys').set({ has_second_factor: 0 }).where('account_id', '=', id).execute()
          }
        },
        pages: createPages(tools, settings)
      }
    }
  })
}
