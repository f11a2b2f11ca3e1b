import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { RequestHandler } from 'express';

async function loadPage(): Promise<{ html: Buffer; gzipped: Buffer; contentSecurityPolicy: string }> {
  const { html, contentSecurityPolicy } = await (await import('../../page/render.js')).livePage();
  return { html: Buffer.from(html), gzipped: await promisify(gzip)(html), contentSecurityPolicy };
}

/** Read at the first visit: most agents never have one. */
export function servePage(): RequestHandler {
  let loading: ReturnType<typeof loadPage> | undefined;
  return async (request, response) => {
    loading ??= loadPage();
    const page = await loading.catch((error: unknown) => {
      loading = undefined;
      throw error;
    });
    // Beside any policy of the web config; a browser holds the page to both.
    response
      .append('Content-Security-Policy', page.contentSecurityPolicy)
      .vary('Accept-Encoding')
      .type('html');
    if (request.acceptsEncodings('gzip')) response.set('Content-Encoding', 'gzip').send(page.gzipped);
    else response.send(page.html);
  };
}
