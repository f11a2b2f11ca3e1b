// Remakes docs/images/page.png: the real daemon's page, on four weeks of a simulated shop's history.
// Run `npm run build && npx tsx scripts/screenshot-page.ts`, with Chromium and the Inter font installed.
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { serveShop } from '../test/page/shop.js';
import { launchBrowser } from '../test/support/browser.js';

const IMAGE = 'docs/images/page.png';
const MAX_BYTES = 300_000;
const WIDTH = 1120;
/** Short of the next card. */
const MARGIN = 12;

async function photograph(url: string): Promise<void> {
  const browser = await launchBrowser();
  try {
    const { page } = await browser.newTab({
      viewport: { width: WIDTH, height: 1400 },
      deviceScaleFactor: 1.25,
    });
    await page.goto(url);
    await page.getByRole('figure', { name: 'Peak requests per second' }).waitFor();
    const last = (await page.getByRole('region', { name: 'Outlook' }).boundingBox())!;
    mkdirSync(dirname(IMAGE), { recursive: true });
    await page.screenshot({
      path: IMAGE,
      clip: { x: 0, y: 0, width: WIDTH, height: last.y + last.height + MARGIN },
    });
  } finally {
    await browser.close();
  }
}

const dataDir = mkdtempSync(join(tmpdir(), 'kneepoint-screenshot-'));
try {
  const agent = await serveShop(dataDir);
  await photograph(agent.url).finally(() => agent.stop());
} finally {
  rmSync(dataDir, { recursive: true });
}

const { size } = statSync(IMAGE);
console.log(`${IMAGE}: ${size} bytes`);
if (size > MAX_BYTES) throw new Error(`${IMAGE} is larger than ${MAX_BYTES} bytes`);
