/** Markup. Anything else that goes into a template is escaped. */
export class Html {
  readonly text: string

  constructor (text: string) {
    this.text = text
  }
}

type Content = Html | string | number | false | null | undefined | readonly Content[]

export function html (parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((text, part, index) => text + render(values[index - 1]) + part))
}

function render (value: Content): string {
  if (value instanceof Html) return value.text
  if (Array.isArray(value)) return value.map(render).join('')
  return value === false ? '' : String(value ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function time (date: Date): Html {
  return html`<time datetime="${date.toISOString()}">${date.toISOString().slice(0, 16).replace('T', ' ')} UTC</time>`
}

/** Each cell carries its heading, so that a phone can show a row as a card. */
export function table (headings: readonly string[], rows: readonly Content[][]): Html {
  return html`<table>
    <thead><tr>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
    <tbody>${rows.map((cells) => html`<tr>${cells.map((cell, index) => html`<td data-heading="${headings[index]}">${cell}</td>`)}</tr>`)}</tbody>
  </table>`
}
