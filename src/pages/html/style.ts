/** Every rule names a class of ours, so that none reaches an application's own layout. */
export const STYLE = `
.fpc-document { color-scheme: light dark; background: var(--fpc-page); color: var(--fpc-text); font: 100%/1.5 system-ui, sans-serif; }
.fpc-document body { margin: 0; padding: 0 .75rem 3rem; }
.fpc-document header { padding: 2rem 0 1.25rem; text-align: center; }
.fpc-brand {
  display: inline-flex; align-items: center; gap: .6rem;
  color: inherit; font-size: 1.15rem; font-weight: 700; text-decoration: none; overflow-wrap: anywhere;
}
.fpc-brand img { width: auto; max-width: 10rem; height: 2rem; }

.fpc, .fpc * { box-sizing: border-box; }
.fpc { color-scheme: light dark; margin-inline: auto; color: var(--fpc-text); overflow-wrap: anywhere; }
.fpc-card, .fpc-wide { background: var(--fpc-panel); border: 1px solid var(--fpc-line); border-radius: .85rem; padding: 2rem; }
.fpc-card { max-width: 28rem; }
.fpc-wide { max-width: 68rem; padding-top: 1rem; }
.fpc-wide .fpc-field { max-width: 40rem; }
.fpc > :last-child { margin-bottom: 0; }
.fpc h1 { margin: 0 0 1rem; font-size: 1.55rem; line-height: 1.25; letter-spacing: -.015em; }
.fpc h2 { margin: 0 0 .25rem; font-size: 1.1rem; }
.fpc p { margin: 0 0 1rem; }
.fpc a { color: var(--fpc-accent); }
.fpc code { font: 1em ui-monospace, monospace; }
.fpc :focus-visible, .fpc-brand:focus-visible { outline: 3px solid var(--fpc-accent); outline-offset: 2px; }
.fpc-unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }

.fpc form { margin: 0; }
.fpc-field { min-width: 0; margin: 0 0 1rem; padding: 0; border: 0; }
.fpc-field > label, .fpc-field > legend { display: block; margin-bottom: .25rem; padding: 0; font-weight: 600; }
.fpc-field > input, .fpc-field > select, .fpc-field > textarea {
  width: 100%; min-height: 2.75rem; padding: .5rem .7rem; border: 1px solid var(--fpc-muted); border-radius: .5rem;
  background: var(--fpc-panel); color: inherit; font: inherit;
}
.fpc-field [aria-invalid] { border-color: var(--fpc-bad); box-shadow: 0 0 0 1px var(--fpc-bad); }
.fpc-field [aria-invalid]:focus-visible { outline-color: var(--fpc-bad); outline-offset: 0; }
.fpc-field .fpc-field { margin: 0; }
.fpc-field > .fpc-choice { display: flex; align-items: center; gap: .6rem; min-height: 1.75rem; font-weight: 400; }
.fpc-choice input { flex: none; width: 1.2rem; height: 1.2rem; margin: 0; accent-color: var(--fpc-accent); }
.fpc .fpc-hint, .fpc .fpc-error { margin: .3rem 0 0; font-size: .9rem; }
.fpc-hint, .fpc-detail, .fpc-or { color: var(--fpc-muted); }
.fpc-error { color: var(--fpc-bad); font-weight: 600; }

.fpc .fpc-button {
  display: inline-flex; align-items: center; justify-content: center; min-height: 2.75rem; padding: .4rem 1.1rem;
  border: 1px solid transparent; border-radius: .5rem; color: var(--fpc-panel);
  font: inherit; font-weight: 600; line-height: 1.25; text-align: center; text-decoration: none; cursor: pointer;
}
.fpc .fpc-main { background: var(--fpc-accent); }
.fpc .fpc-danger { background: var(--fpc-bad); }
.fpc .fpc-quiet { border-color: var(--fpc-line); background: var(--fpc-panel); color: var(--fpc-accent); }
.fpc .fpc-quiet:hover { border-color: var(--fpc-accent); }
.fpc-actions { display: flex; flex-wrap: wrap; align-items: center; gap: .75rem 1.25rem; }
.fpc-tight { gap: .5rem; }
.fpc-card .fpc-button { width: 100%; }
.fpc-card .fpc-actions { justify-content: center; }
.fpc-stack { display: grid; gap: .6rem; }
.fpc form + form, .fpc form + p, .fpc form + .fpc-stack { margin-top: 1rem; }
.fpc .fpc-more { margin-top: 1rem; }
.fpc .fpc-link { margin: .75rem 0 0; text-align: center; }
.fpc .fpc-or { display: flex; align-items: center; gap: .75rem; margin: 1rem 0; }
.fpc-or::before, .fpc-or::after { content: ""; flex: 1; border-top: 1px solid var(--fpc-line); }

.fpc-notice, .fpc-good { color: var(--fpc-good); }
.fpc-problem, .fpc-bad { color: var(--fpc-bad); }
.fpc-notice, .fpc-problem, .fpc-banner { padding: .7rem .9rem; border-radius: .5rem; }
.fpc-notice, .fpc-problem, .fpc-banner, .fpc-tag { background: color-mix(in srgb, currentcolor 9%, transparent); }
.fpc-banner { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .5rem; margin: .5rem 0 1rem; }
.fpc .fpc-banner p { margin: 0; font-weight: 600; }
.fpc-tag { display: inline-block; padding: .05rem .6rem; border-radius: 1rem; font-size: .85rem; font-weight: 600; }

.fpc-tabs {
  display: flex; align-items: start; gap: .5rem 1.5rem;
  margin-bottom: 1.5rem; padding-bottom: .75rem; border-bottom: 1px solid var(--fpc-line);
}
.fpc-tab-list { display: flex; flex: 1; flex-wrap: wrap; gap: 0 1.25rem; }
.fpc .fpc-tab-list > a { padding: .5rem 0; color: var(--fpc-muted); font-weight: 600; text-decoration: none; }
.fpc .fpc-tab-list > a:hover { color: var(--fpc-accent); }
.fpc .fpc-tab-list > [aria-current] { color: var(--fpc-accent); box-shadow: 0 2px 0 var(--fpc-accent); }
.fpc .fpc-tabs > form { flex: none; }
.fpc-groups { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(16rem, 100%), 1fr)); gap: 0 2rem; }
.fpc .fpc-groups h2 { margin-bottom: .6rem; }
.fpc .fpc-groups .fpc-danger { border-color: var(--fpc-bad); background: var(--fpc-panel); color: var(--fpc-bad); }
.fpc-section { margin-top: 2rem; }
.fpc-section > form { margin-top: .75rem; }
.fpc-rows { margin: 0 0 .75rem; padding: 0; list-style: none; }
.fpc-rows > li { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem 1rem; padding: .75rem 0; }
.fpc-rows > li + li { border-top: 1px solid var(--fpc-line); }
.fpc-rows > li > :first-child { flex: 1 1 9rem; }
.fpc .fpc-rows .fpc-button, .fpc .fpc-tabs .fpc-button, .fpc .fpc-tight .fpc-button {
  min-height: 2.35rem; padding-inline: .85rem; font-size: .95rem;
}
.fpc-label { font-weight: 600; }
.fpc-detail { font-size: .95rem; white-space: pre-line; }
.fpc-search { display: flex; flex-wrap: wrap; align-items: end; gap: 0 .75rem; }
.fpc-search > .fpc-field { flex: 1 1 10rem; }
.fpc .fpc-search > .fpc-button { margin-bottom: 1rem; }
.fpc-qr { display: block; width: 13rem; height: 13rem; margin: 0 auto 1rem; border-radius: .5rem; }
.fpc-secret { padding: .75rem; border: 1px solid var(--fpc-line); border-radius: .5rem; user-select: all; }
.fpc-key { text-align: center; }
.fpc-codes {
  display: grid; grid-template-columns: repeat(auto-fit, minmax(7rem, 1fr)); gap: .5rem; margin: 0 0 1rem; padding: 1rem .5rem;
  border: 1px solid var(--fpc-line); border-radius: .5rem; list-style: none; text-align: center;
}

@media (max-width: 30rem) {
  .fpc-document header { padding: 1.25rem 0 1rem; }
  .fpc-card { padding: 1.25rem 1rem; }
  .fpc-wide { padding: .5rem 1rem 1.25rem; }
  .fpc-tabs { flex-direction: column; }
  .fpc-tab-list { gap: .25rem 1rem; }
  .fpc h1 { font-size: 1.35rem; }
}
`
