import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { renderReport } from '../../page/render.js';
import { launchBrowser, PHONE, type TestBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/command.js';
import { describeWith } from '../support/programs.js';
import { simulateHost, wave } from '../support/simulated-host.js';
import { eventually, field, rowsOf, section } from './reading.js';

const pool = {
  holds: 'request',
  program: 'gunicorn',
  setting: '--workers',
  workerBytes: 50e6,
  spareMemoryBytes: 400e6,
};
const cpu = { servers: 2, demand: 0.002 };

/** A service whose requests take 20 ms, most of it in a remote call. */
function serviceWith(resources, fields = {}) {
  const intervals = simulateHost({ exact: true, load: wave(20, 60), resources }).map((each) => {
    const count = each.completions.default;
    return { ...each, responses: { count, sumSeconds: 0.02 * count } };
  });
  return { ...analyze(intervals), ...fields };
}

describeWith(['chromium'], 'the page of a service that waits', () => {
  const scratch = scratchFolder();
  let browser: TestBrowser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function open(analysis, options = {}) {
    const tab = await browser.newTab(options);
    const html = await renderReport({
      title: 'shop',
      views: [{ name: 'shop', analysis, outlook: null, history: [] }],
    });
    await tab.page.goto(pathToFileURL(scratch.write('report.html', html)).href);
    return tab;
  }

  it('advises on the size of its pool, and tries that size', async () => {
    const { page, errors } = await open(
      serviceWith({ cpu, 'pool:web': { servers: 4, demand: 0.02, pool } }),
      { viewport: PHONE },
    );
    const whatIf = section(page, 'What if');
    await field(page, 'Load factor').fill('7.5');
    await eventually(() => whatIf.innerText()).toContain("is 8 (gunicorn's --workers)");
    expect(await whatIf.innerText()).toContain('is enough for 12');
    expect(await page.getByRole('status').innerText()).toContain('Overloaded.');
    await page.getByRole('button', { name: 'Try 8' }).click();
    await eventually(() => page.getByRole('status').innerText()).toContain('It fits.');
    expect(await field(page, 'Servers').inputValue()).toBe('8');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.width);
    expect(errors).toEqual([]);
  });

  it('says "at most" throughout where no pool explains the wait', async () => {
    const { page } = await open(serviceWith({ cpu }));
    expect(await page.locator('h1').innerText()).toBe('At most about 1,000 requests/s, the limit of the CPU');
    expect(await page.locator('main').innerText()).not.toMatch(/saturates first|first to saturate|It fits/);
    expect(await page.getByRole('status').innerText()).toContain('It may fit.');
    expect(await rowsOf(page, /^Capacity/)).toContainEqual([
      'Saturates at',
      'at most 1,000/s',
      'at most 1,000/s',
    ]);
  });

  it('offers no number of CPUs where it does not know how many there are', async () => {
    const warnings = [{ code: 'unknown-cpu-count', message: 'No count.' }];
    const { page } = await open(serviceWith({ cpu }, { warnings }));
    expect(await field(page, 'Speed').count()).toBe(1);
    expect(await field(page, 'Servers').count()).toBe(0);
  });
});
