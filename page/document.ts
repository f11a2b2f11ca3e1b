export interface Bundle {
  script: string;
  styles: string;
}

/** All but `title` and `bundle` are HTML. */
interface DocumentParts {
  title: string;
  bundle: Bundle;
  head?: string;
  data?: string;
  withoutScript: string;
}

// Inline, or the browser would ask for /favicon.ico.
const ICON = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#0b7a75"/><path d="M5 17.5c9 0 12-1 13-12" fill="none" stroke="#fff" stroke-width="2.5" stroke-linecap="round"/></svg>',
)}`;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** With no `<` left in it, no name can end the element or open a comment. */
export function inlineJson(id: string, value: unknown): string {
  const json = JSON.stringify(value).replaceAll('<', '\\u003c');
  return `<script type="application/json" id="${id}">${json}</script>`;
}

export function htmlDocument({ title, bundle, head = '', data = '', withoutScript }: DocumentParts): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">${head}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="${ICON}">
<style>${bundle.styles}</style>
</head>
<body>
<noscript>${withoutScript}</noscript>
<div id="page"></div>${data}
<script>${bundle.script}</script>
</body>
</html>
`;
}
