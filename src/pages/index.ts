import '../types.js'

export { definePages } from './define-pages.js'
export { html } from './html/html.js'
export { ui } from './html/ui.js'
export { accountPages } from './plugin.js'

export type { AccountPagesOptions, Colors, PageName } from './options.js'
export type { Field } from './html/field.js'
export type { Content, Html } from './html/html.js'
export type { FormOptions, Row } from './html/parts.js'
export type { Ui } from './html/ui.js'
export type { Download, Layout, OfferedFactor, Page, PageSet, Problem, Redirect, RenderedPage, Shown, View } from './page.js'
