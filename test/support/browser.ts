import { chromium, type BrowserContextOptions } from 'playwright-core';
import { findProgram } from './programs.js';

export const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 360, height: 740 };

/** The chromium on PATH, kept off the network; the caller must `close` it. */
export async function launchBrowser() {
  const browser = await chromium.launch({
    executablePath: findProgram('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
  return {
    close: () => browser.close(),

    /** A new tab that notes what it asks for, and every error, which a broken security policy also is. */
    async newTab(options: BrowserContextOptions = {}) {
      const page = await browser.newPage({ viewport: DESKTOP, locale: 'en-US', ...options });
      const errors: string[] = [];
      const requests: string[] = [];
      page.on('pageerror', (error) => errors.push(String(error.stack)));
      page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
      page.on('request', (request) => requests.push(request.url()));
      return { page, errors, requests };
    },
  };
}

export type TestBrowser = Awaited<ReturnType<typeof launchBrowser>>;
