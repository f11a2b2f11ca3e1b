import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { RequestHandler } from 'express';

interface Page {
  html: Buffer;
  gzipped: Buffer;
  contentSecurityPolicy: string;
  hasServices: boolean;
}

async function loadPage(hasServices: boolean): Promise<Page> {
  const { html, contentSecurityPolicy } = await (await import('../../page/render.js')).livePage(hasServices);
  return {
    html: Buffer.from(html),
    gzipped: await promisify(gzip)(html),
    contentSecurityPolicy,
    hasServices,
  };
}

/** Read at the first visit: most agents never have one. */
export function servePage(hasServices: () => boolean): RequestHandler {
  let page: Page | undefined;
  return async (request, response) => {
    if (page?.hasServices !== hasServices()) page = await loadPage(hasServices());
    // Beside any policy of the web config; a browser holds the page to both.
    response
      .append('Content-Security-Policy', page.contentSecurityPolicy)
      .vary('Accept-Encoding')
      .type('html');
    if (request.acceptsEncodings('gzip')) response.set('Content-Encoding', 'gzip').send(page.gzipped);
    else response.send(page.html);
  };
}
