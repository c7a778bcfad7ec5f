import type { RenderedPage, Shown, View } from '../page.js'
import { attributes, html, type Content, type Html } from './html.js'
import { form } from './parts.js'

export function defaultLayout ({ title, appName, head, content, direction, view }: RenderedPage): Html {
  const { logo, home } = view.site
  return html`<!doctype html>
<html lang="${view.language}" dir="${direction}" class="fpc-document">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · ${appName}</title>
  <link rel="icon" href="${logo ?? 'data:,'}">
  ${head}
</head>
<body>
  <header><a class="fpc-brand" href="${home}">${logo !== undefined && html`<img src="${logo}" alt="">`}${appName}</a></header>
  <main>${content}</main>
</body>
</html>`
}

/** All that a page needs to work, whichever layout goes around it. */
export function frame (view: View, name: string, { title, content }: Shown, notice: string | undefined): Html {
  const page = view.site.pages.get(name)
  const isWide = page?.tab !== undefined || page?.isWide === true
  const undrawn = view.problems.filter((problem) => !view.drawnProblems.has(problem))
  return html`<div class="fpc ${isWide ? 'fpc-wide' : 'fpc-card'}">
    ${impersonationBanner(view)}
    ${isWide && tabs(view, name)}
    <h1>${title}</h1>
    ${notice !== undefined && html`<p class="fpc-notice" role="status">${notice}</p>`}
    ${undrawn.map(({ text }) => html`<p class="fpc-problem" role="alert">${text}</p>`)}
    ${content}
  </div>`
}

function tabs (view: View, current: string): Html {
  const { t, site, isOn, urlOf } = view
  const links = [...site.pages].map(([name, { tab }]) => {
    if (tab === undefined || !isOn(name)) return false
    return html`<a${attributes({ href: urlOf(name), 'aria-current': name === current && 'page' })}>${t(tab)}</a>`
  })
  const logOut = isOn('logout') && form(view, { button: t('logout.button'), tone: 'quiet', action: urlOf('logout') })
  return html`<nav class="fpc-tabs" aria-label="${t('page.tabs')}">
    <div class="fpc-tab-list">${links}</div>${logOut}
  </nav>`
}

function impersonationBanner (view: View): Content {
  const { login, t, isOn, urlOf } = view
  if (!login?.impersonatorId) return false
  const stop = isOn('stopImpersonating') &&
    form(view, { button: t('impersonation.stop'), tone: 'quiet', action: urlOf('stopImpersonating') })
  return html`<div class="fpc-banner"><p>${t('impersonation.banner', { name: login.account.email ?? login.account.id })}</p>${stop}</div>`
}
