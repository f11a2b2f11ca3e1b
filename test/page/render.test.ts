import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { livePage, renderReport } from '../../page/render.js';
import { STATES } from './states.js';

const inside = (html: string, opening: string) => html.split(opening)[1]!.split(/<\/(?:script|style)/i)[0]!;

describe('the live page', () => {
  it('is under 200 kB gzipped', async () => {
    expect(gzipSync((await livePage()).html).length).toBeLessThan(200_000);
  });

  it('may run only its own script and styles, and ask only its own agent', async () => {
    const { html, contentSecurityPolicy } = await livePage();
    const hash = (tag: string) => createHash('sha256').update(inside(html, tag)).digest('base64');
    expect(contentSecurityPolicy.split('; ')).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        "connect-src 'self'",
        `script-src 'sha256-${hash('<script>')}'`,
        `style-src 'sha256-${hash('<style>')}'`,
      ]),
    );
  });

  it('carries the licences of the libraries in it', async () => {
    const { html } = await livePage();
    for (const name of ['preact', 'uplot', 'zod']) {
      expect(html).toMatch(new RegExp(`/\\*! ${name}\\n[^*]+Copyright[^*]+Permission is hereby granted`));
    }
  });
});

describe('a report', () => {
  it('holds any text as data, and never as markup', async () => {
    const pieces = fc.constantFrom(
      '</script>',
      '<!--',
      '<script>',
      '</title>',
      '$&',
      '"',
      '\u2028',
      '\ud800',
      '\0',
    );
    const tagsOf = (html: string) => html.split('<').length;
    const reportOf = (text: string) => ({
      title: text,
      views: [],
      tables: [{ title: text, columns: [text], rows: [] }],
    });
    const tags = tagsOf(await renderReport(reportOf('')));
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: fc.oneof(pieces, fc.string()) }), async (text) => {
        const html = await renderReport(reportOf(text));
        expect(JSON.parse(inside(html, 'id="report">'))).toEqual(reportOf(text));
        expect(tagsOf(html)).toBe(tags);
      }),
      { numRuns: 40 },
    );
  });

  it('gives the answer and its warnings where scripts are off', async () => {
    const tables = [
      { title: 'Groups', headline: 'Web fills first.', note: 'By day.', columns: [], rows: [] },
    ];
    const html = await renderReport({ ...STATES['unknown link'](), tables });
    const text = /<noscript>(.*)<\/noscript>/.exec(html)![1];
    expect(text).toContain('<p>Web fills first.</p><p>By day.</p>');
    expect(text).toMatch(/at most about \d+ requests.* the limit of the CPU/);
    expect(text).toContain('network:ens5:tx');
  });
});
