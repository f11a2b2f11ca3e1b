import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { renderReport } from '../../page/render.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import { formatRate } from '../../shared/format.js';
import type { Report } from '../../shared/report.js';
import { DESKTOP, launchBrowser, PHONE, type TestBrowser } from '../support/browser.js';
import { kneepoint, scratchFolder } from '../support/command.js';
import { describeWith } from '../support/programs.js';
import { eventually, field, pixelsOf, rowsOf, section } from './reading.js';
import { HOSTILE_NAMES, STATES } from './states.js';

const WORDS: Record<keyof typeof STATES, string> = {
  full: 'The peak meets saturation',
  'no data': 'Nothing has been measured yet',
  'no completions': 'Name a source with --completions',
  'no requests': 'No request finished',
  overload: 'The CPU is saturated now',
  'unknown link': '--capacity network:ens5:tx=',
  'one measurement': 'busy time over requests',
  'hostile names': HOSTILE_NAMES[0]!,
  'many resources': 'the limit of disk:sd0',
  fleet: 'Show all 1,000',
};

describeWith(['chromium'], 'a report opened from a file, offline', () => {
  const scratch = scratchFolder();
  let browser: TestBrowser;
  let tab: Awaited<ReturnType<TestBrowser['newTab']>>;
  let page: Page;

  beforeAll(async () => {
    browser = await launchBrowser();
    tab = await browser.newTab({ offline: true });
    page = tab.page;
  });
  afterAll(() => browser?.close());
  afterEach(() => {
    expect(tab.errors.splice(0)).toEqual([]);
    expect(tab.requests.splice(0).filter((url) => !url.includes('/report.html'))).toEqual([]);
  });

  async function open(report: Report, { query = '', viewport = DESKTOP } = {}) {
    await page.setViewportSize(viewport);
    await page.goto(pathToFileURL(scratch.write('report.html', await renderReport(report))).href + query);
  }

  const text = () => page.locator('main').innerText();
  const scenarioLimit = async () =>
    (await rowsOf(page, /^Capacity/)).find(([name]) => name === 'Saturates at')![2];

  it.each(Object.keys(STATES) as (keyof typeof STATES)[])(
    'shows the state "%s" within a phone’s width',
    async (state) => {
      await open(STATES[state](), { viewport: PHONE });
      expect(await text()).toContain(WORDS[state]);
      expect(await text()).not.toMatch(/NaN|undefined|Infinity|\bnull\b|could not be shown/);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.width);
    },
  );

  it('is what analyze --html writes', async () => {
    const table = scratch.write(
      'table.csv',
      'resource,count,utilization\ncompletions,7200,\ncpu,,40%\ndisk,36000,25%\n',
    );
    const file = scratch.write('report.html', '');
    expect((await kneepoint('analyze', table, '--period', '1h', '--html', file)).code).toBe(0);
    await page.goto(`${pathToFileURL(file)}?speed=cpu=2`);
    expect(await page.locator('h1').innerText()).toBe('The CPU saturates first, at about 5 requests/s');
    expect(await scenarioLimit()).toBe('8/s');
  });

  it('keeps names as text, through the controls and the address', async () => {
    const report = STATES['hostile names']();
    await open(report);
    expect(await page.title()).toBe(HOSTILE_NAMES[0]);
    expect(await page.locator('img').count()).toBe(0);
    expect(await text()).not.toContain('\u202e');

    const resource = HOSTILE_NAMES.at(-1)!;
    await page.getByRole('combobox', { name: 'Resource' }).selectOption(resource);
    await field(page, 'Visits').fill('10');
    await field(page, 'constructor').fill('100');
    const mix = { constructor: 1 };
    const answer = whatIf(report.views[0]!.analysis, { mix, changes: [{ resource, visits: 10 }] });
    expect(answer.bottleneck!.id).toBe(resource);
    await eventually(() => page.url()).toContain('mix=');
    await page.reload();
    expect(await scenarioLimit()).toBe(formatRate(answer.saturationThroughput!.estimate));
    expect(await field(page, 'constructor').inputValue()).toBe('100');
  });

  it('gives each chart as words and as a table, and reads it out under the pointer', async () => {
    await open(STATES['unknown link']());
    const names = await page.getByRole('img').evaluateAll((charts) => charts.map((chart) => chart.ariaLabel));
    expect(names).toEqual(Array(5).fill(expect.stringMatching(/\d.*\.$/)));
    const figure = page.getByRole('figure', { name: 'Response time against load' });
    await figure.getByText('Figures').press('Enter');
    await eventually(async () => (await rowsOf(page, 'Response time'))[0]).toEqual([
      '0',
      expect.stringMatching(/ms$/),
      expect.stringMatching(/ms$/),
    ]);
    await figure.getByRole('img').hover();
    expect(await figure.locator('.tooltip').innerText()).toMatch(
      /Requests per second: 2\d\d\s+Mean\s+[\d.]+ ms/,
    );
  });

  it('redraws its charts when the system turns dark', async () => {
    await open(STATES['unknown link']());
    const light = await pixelsOf(page, 'Utilization against load');
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(() => pixelsOf(page, 'Utilization against load')).not.toBe(light);
    await page.emulateMedia({ colorScheme: 'light' });
    await eventually(() => pixelsOf(page, 'Utilization against load')).toBe(light);
  });

  it('folds and filters a thousand hosts, and opens one by its address', async () => {
    const report = STATES.fleet();
    report.tables![0]!.rowViews = report.views.map(({ name }) => name);
    const limitOf = (index: number) =>
      `at most ${formatRate(report.views[index]!.analysis.saturationThroughput!.estimate)}`;
    await open(report, { query: '?view=gone&replicas=2' });
    expect(await page.getByRole('alert').innerText()).toBe('This report has no view named "gone".');
    expect(await rowsOf(page, 'Hosts')).toHaveLength(10);
    await page.getByRole('searchbox').fill('WEB-099');
    expect((await rowsOf(page, 'Hosts')).at(-1)![0]).toBe('web-0999');
    await page.getByRole('searchbox').fill('');
    await page.getByRole('button', { name: 'web-0003' }).click();
    await eventually(() => [...new URL(page.url()).searchParams]).toEqual([['view', 'web-0003 (web)']]);
    await page.reload();
    expect(await scenarioLimit()).toBe(limitOf(2));
    await page.getByRole('button', { name: 'Show all 1,000' }).click();
    expect(await rowsOf(page, 'Hosts')).toHaveLength(1000);
  });

  it("sets a table's headline whole, and links only the rows that name a view", async () => {
    const { views } = STATES['one measurement']();
    const headline = 'St. Louis saturates first.';
    const table = { title: 'Hosts', columns: ['Host'], rows: [[views[0]!.name], ['other']] };
    await open({ title: 'Fleet', views, tables: [{ ...table, headline, rowViews: [null, views[0]!.name] }] });
    expect(await section(page, 'Hosts').locator('.headline').innerText()).toBe(headline);
    expect(await section(page, 'Hosts').getByRole('button').allInnerTexts()).toEqual(['other']);
  });

  it('loses only the part whose data are damaged', async () => {
    const report = STATES['unknown link']();
    report.views[0]!.outlook = { ...report.views[0]!.outlook!, dailyPeaks: null as never };
    await open(report);
    expect(await page.getByRole('alert').innerText()).toContain('The outlook could not be shown');
    expect(await section(page, 'What if').innerText()).toContain('It may fit.');
  });
});
