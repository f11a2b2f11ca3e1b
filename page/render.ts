import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { headline } from '../analyzer/forecast/analysis/headline.js';
import type { Report } from '../shared/report.js';
import { escapeHtml, htmlDocument, inlineJson, type Bundle } from './document.js';

async function readBundle(): Promise<Bundle> {
  // By the package's own name, which resolves from the sources and from dist/ alike.
  const root = dirname(createRequire(import.meta.url).resolve('kneepoint/package.json'));
  const read = (name: string) => readFile(join(root, 'dist/page/bundle', name), 'utf8');
  const [script, styles] = await Promise.all([read('page.js'), read('page.css')]);
  return { script, styles };
}

/** Allows the page's own script and styles, and whatever `directives` add. */
function policy({ script, styles }: Bundle, ...directives: string[]): string {
  const hash = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(styles)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    ...directives,
  ].join('; ');
}

/**
 * The document for `/`, which fetches its data from the API beside it. Read from disk at each call.
 * @param hasServices Whether it opens on the overview of several services.
 */
export async function livePage(
  hasServices = false,
): Promise<{ html: string; contentSecurityPolicy: string }> {
  const bundle = await readBundle();
  const route = hasServices ? 'api/v1/services' : 'api/v1/analysis';
  const withoutScript = `<p>This page needs JavaScript. The same answer is at <a href="${route}">${route}</a>.</p>`;
  const data = hasServices ? inlineJson('has-services', true) : '';
  return {
    html: htmlDocument({ title: 'kneepoint', bundle, data, withoutScript }),
    contentSecurityPolicy: policy(bundle, "connect-src 'self'", "frame-ancestors 'self'"),
  };
}

/** Mail programs and ticket systems preview an attachment with its scripts off. */
function answersAsText({ title, views, tables = [] }: Report): string {
  const notes = tables
    .flatMap((table) => [table.headline, table.note])
    .map((text) => (text ? `<p>${escapeHtml(text)}</p>` : ''));
  const answers = views.flatMap(({ name, analysis }) => [
    `<h2>${escapeHtml(name)}</h2><p>${escapeHtml(headline(analysis))}</p>`,
    ...analysis.warnings.map(({ message }) => `<p class="note">${escapeHtml(message)}</p>`),
  ]);
  return `<h1>${escapeHtml(title)}</h1>${[...notes, ...answers].join('')}<p>The tables, charts and scenarios need JavaScript.</p>`;
}

/** One file that holds the page and its data, and can make no request. */
export async function renderReport(report: Report): Promise<string> {
  const bundle = await readBundle();
  return htmlDocument({
    title: report.title,
    bundle,
    head: `<meta http-equiv="Content-Security-Policy" content="${policy(bundle)}">`,
    data: inlineJson('report', report),
    withoutScript: answersAsText(report),
  });
}
