import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openHistory } from '../../agent/history/history.js';
import { intervalAt } from '../agent/daemon/simulated-agent.js';
import { launchBrowser, PHONE, type TestBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/command.js';
import { startServe, type Served } from '../support/daemon.js';
import { describeWith } from '../support/programs.js';
import { eventually, rowsOf, section } from './reading.js';

const MARKUP = '<i>a&b';

describeWith(['chromium'], 'the overview of several services', () => {
  const folder = scratchFolder();
  let browser: TestBrowser;
  let daemon: Served;

  beforeAll(async () => {
    // Each saturates at 200 per second.
    for (const [name, load] of [
      ['roomy', 20],
      [encodeURIComponent(MARKUP), 100],
      ['tight', 170],
    ] as const) {
      const history = await openHistory({
        dataDir: join(folder.path, 'services', name),
        retentionSeconds: 86_400,
      });
      for (let ago = 40; ago >= 0; ago--) {
        history.add(intervalAt(Date.now() / 1000 - 60 * ago, 60, load * (1 + 0.1 * Math.sin(ago))));
      }
      history.close();
    }
    const source = { completions: `log:${folder.write('access.log', '')}` };
    const services = { new: source, roomy: source, [MARKUP]: source, tight: source };
    const config = folder.write('config.yml', JSON.stringify({ interval: '10m', window: '30m', services }));
    [browser, daemon] = await Promise.all([
      launchBrowser(),
      startServe(['--config', config, '--data-dir', folder.path]),
    ]);
  });
  afterAll(() => Promise.all([browser?.close(), daemon?.stop()]));

  it("opens first, sorted by headroom, and leads to each service's own page and back", async () => {
    const { page, errors, requests } = await browser.newTab();
    await page.goto(daemon.url);
    expect(await page.locator('h1').innerText()).toMatch(/^tight has the least headroom: 1[456]%/);
    const rows = await rowsOf(page, 'Services');
    expect(rows.map(([name]) => name)).toEqual(['tight', MARKUP, 'roomy', 'new']);
    expect(rows[1]![5]).toMatch(/^≤ (49|50|51)%/);

    await page.getByRole('link', { name: MARKUP }).click();
    await eventually(() => section(page, 'Answer').innerText()).toMatch(/about (199|200|201) requests/);
    expect(await page.locator('.subject').innerText()).toContain(MARKUP);
    await page.getByRole('combobox', { name: 'Today is' }).selectOption({ index: 1 });
    await eventually(async () => page.url()).toMatch(/service=.*peak=true/);
    const asked = requests.filter((url) => /v1\/(analysis|history|outlook)/.test(url));
    expect(new Set(asked.map((url) => new URL(url).searchParams.get('service')))).toEqual(new Set([MARKUP]));

    await page.getByRole('link', { name: 'All services' }).click();
    await eventually(() => page.locator('h1').innerText()).toMatch(/^tight has/);
    expect(errors).toEqual([]);
  });

  it("says what gives out when all grow, and fits a phone's width", async () => {
    const { page } = await browser.newTab({ viewport: PHONE });
    const summary = 'The loads of roomy and tight move together.';
    const json = { ...(await daemon.json('/api/v1/services')), together: [{ summary }] };
    await page.route('**/services', (route) => route.fulfill({ json }));
    await page.goto(daemon.url);
    expect(await section(page, 'Answer').innerText()).toContain(summary);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(PHONE.width);
  });
});
