import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { formatNumber, formatPercent, formatRate, formatSeconds } from '../../shared/format.js';
import { formatResponseRange } from '../../analyzer/forecast/what-if/sentences.js';
import { launchBrowser, type TestBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/command.js';
import type { Served } from '../support/daemon.js';
import { describeWith } from '../support/programs.js';
import { eventually, field, pixelsOf, rowsOf, section, slider } from './reading.js';
import { serveShop } from './shop.js';

function figuresOf(forecast: any) {
  const { throughput, bottleneck, saturationThroughput: limit, headroomRatio, responseSeconds } = forecast;
  const bound = forecast.saturationIsUpperBound ? 'at most ' : '';
  const time = (key: string) => (responseSeconds ? formatSeconds(responseSeconds[key]) : 'no bound');
  return [
    formatRate(throughput),
    bottleneck.label ? `${bottleneck.id} (${bottleneck.label})` : bottleneck.id,
    bound + formatRate(limit.estimate),
    `${formatNumber(limit.low)} to ${formatRate(limit.high)}`,
    headroomRatio > 0 ? bound + formatPercent(headroomRatio) : 'none',
    time('mean'),
    responseSeconds ? formatResponseRange(forecast.responseRange) : '–',
    ...['p50', 'p95', 'p99'].map(time),
  ];
}

describeWith(['chromium'], 'the page of a running agent', () => {
  const scratch = scratchFolder();
  let browser: TestBrowser;
  let agent: Served;
  let tab: Awaited<ReturnType<TestBrowser['newTab']>>;
  let page: Page;

  beforeAll(async () => {
    browser = await launchBrowser();
    agent = await serveShop(scratch.path);
    tab = await browser.newTab({ permissions: ['clipboard-read', 'clipboard-write'] });
    page = tab.page;
  });
  afterAll(() => Promise.all([browser?.close(), agent?.stop()]));
  beforeEach(async () => {
    await page.goto(agent.url);
  });
  afterEach(() => expect(tab.errors.splice(0)).toEqual([]));

  const verdict = () => page.getByRole('status').innerText();
  const choose = (name: string, value: string) =>
    page.getByRole('combobox', { name, exact: true }).selectOption(value);

  /** Holds the page to what the API answers to `question`, which the test writes out itself. */
  async function expectAnswerTo(question: object, query = '') {
    const response = await fetch(`${agent.url}/api/v1/what-if${query}`, {
      method: 'POST',
      body: JSON.stringify(question),
    });
    const answer: any = await response.json();
    const [today, scenario] = [figuresOf(answer.before), figuresOf(answer)];
    await eventually(async () =>
      (await rowsOf(page, /today and in the scenario/)).map((row) => row.slice(1)),
    ).toEqual(today.map((figure, index) => [figure, scenario[index]]));
    return answer;
  }

  it('leads with the answer, ranks the resources, and asks nothing of any other host', async () => {
    const [analysis, outlook] = await Promise.all([
      agent.json('/api/v1/analysis'),
      agent.json('/api/v1/outlook'),
    ]);
    const limit = formatNumber(analysis.saturationThroughput.estimate);
    expect(await page.getByRole('heading').first().innerText()).toBe(
      `At most about ${limit} requests/s, the limit of the CPU`,
    );
    await eventually(() => page.locator('.key-figures .value').allInnerTexts()).toEqual([
      formatRate(analysis.throughput),
      `≤ ${limit}/s`,
      `≤ ${formatPercent(analysis.headroomRatio)}`,
      formatSeconds(analysis.responseSeconds),
      `${Math.round(100 * outlook.chances[0].probability)}%`,
    ]);
    expect(await rowsOf(page, 'Resources')).toEqual(
      analysis.resources.map((resource: any) => [
        expect.stringContaining(resource.id),
        formatPercent(resource.utilization),
        ...[resource.servers, resource.visitRatio].map((figure) => formatNumber(figure)),
        ...[resource.serviceTimeSeconds, resource.demandSeconds].map(formatSeconds),
        formatRate(resource.saturationThroughput),
      ]),
    );
    await eventually(() => page.getByRole('img').count()).toBe(6);
    expect(tab.requests.filter((url) => !url.startsWith(`${agent.url}/`))).toEqual([]);
  });

  it('redraws while a slider is dragged, up to an overload', async () => {
    await slider(page, 'Load factor').hover();
    const before = await pixelsOf(page, 'Response time against load');
    const box = (await slider(page, 'Load factor').boundingBox())!;
    await page.mouse.down();
    const loadFactor = Number(await field(page, 'Load factor').inputValue());
    expect(loadFactor).toBeGreaterThan(1);
    await expectAnswerTo({ loadFactor });
    expect(await pixelsOf(page, 'Response time against load')).not.toBe(before);
    await page.mouse.move(box.x + box.width, box.y + box.height / 2);
    await expectAnswerTo({ loadFactor: 3 });
    await page.mouse.up();
    expect(await verdict()).toMatch(/^Overloaded/);
  });

  it('agrees with the API on every field, and shares the scenario by its address', async () => {
    await page.getByRole('radio', { name: 'Rate' }).check();
    await field(page, 'Arrival rate').fill('3,000');
    await field(page, 'Replicas').fill('2');
    await field(page, 'Servers').fill('16');
    await choose('Resource', 'disk:nvme0n1');
    await field(page, 'Speed').fill('1.5');
    await field(page, 'Visits').fill('0.8');
    await field(page, 'checkout').fill('40');
    await field(page, 'Response within').fill('60');
    await choose('Measured as', '99');
    const question = {
      arrivalRate: 3000,
      replicas: 2,
      mix: { browse: 0.6, checkout: 0.4 },
      changes: [
        { resource: 'cpu', servers: 16 },
        { resource: 'disk:nvme0n1', speed: 1.5, visits: 0.8 },
      ],
      target: { responseSeconds: 0.06, percentile: 99 },
    };
    const { target } = await expectAnswerTo(question);
    const said = await verdict();
    expect(said).toContain(
      `Target ${target.met ? 'may be met' : 'missed'}. A p99 of 60 ms holds up to ${formatRate(target.maxThroughput)} at most. This load needs at least ${target.replicasNeeded} replicas.`,
    );

    await page.getByRole('button', { name: 'Copy link' }).click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    const link = await page.evaluate<string>('navigator.clipboard.readText()');
    await eventually(() => page.url()).toBe(link);
    expect((await agent.json(`/api/v1/what-if${new URL(link).search}`)).target).toEqual(target);
    await page.reload();
    await expectAnswerTo(question);
    expect(await verdict()).toBe(said);
    await page.getByRole('button', { name: 'Reset' }).click();
    await expectAnswerTo({});
    await eventually(() => page.url()).toBe(`${agent.url}/`);
  });

  it('takes users and a think time by keyboard alone', async () => {
    await page.getByRole('radio', { name: '× today' }).focus();
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press('ArrowRight', 'ArrowRight', 'Tab');
    await page.keyboard.type('2400');
    await press('Tab', 'Tab', 'Tab', 'ArrowRight', 'ArrowRight');
    expect(await slider(page, 'Think time').getAttribute('aria-valuetext')).toBe('2 s');
    await expectAnswerTo({ users: 2400, thinkSeconds: 2 });
  });

  it('ranks the upgrades as the API does, and adds and undoes one', async () => {
    const { upgrades } = await expectAnswerTo({});
    expect((await rowsOf(page, 'Upgrades')).map((row) => [row[0]!.split(': ')[0], row[2]])).toEqual(
      upgrades.map((upgrade: any) => [
        upgrade.resource,
        `at most ${formatRate(upgrade.saturationThroughput)}`,
      ]),
    );
    await page.getByRole('button', { name: 'Add the upgrade of cpu' }).click();
    const { bottleneck } = await expectAnswerTo({ changes: [{ resource: 'cpu', servers: 16 }] });
    expect(bottleneck.id).toBe('disk:nvme0n1');
    await page.getByRole('button', { name: 'Undo the change to cpu' }).click();
    await expectAnswerTo({});
  });

  it('keeps the last good figure when a field gets a bad one', async () => {
    await field(page, 'Replicas').fill('3');
    await field(page, 'Replicas').pressSequentially('.5');
    await page.getByText('Give a whole number from 1 to 1,000,000.').waitFor();
    await expectAnswerTo({ replicas: 3 });
  });

  it('says what is wrong with a bad link, and starts afresh', async () => {
    const messages = {
      'loadFactor=lots': 'loadFactor: "lots" is not',
      'users=1e12': 'users: Too big',
      'changes=[null]': 'changes[0]',
      'speed=gpu=2': 'there is no resource "gpu"; the resources are cpu',
    };
    for (const [query, message] of Object.entries(messages)) {
      await page.goto(`${agent.url}/?${query}`);
      expect(await page.getByRole('alert').innerText()).toContain(message);
    }
    await page.getByRole('button', { name: 'Reset' }).click();
    await expectAnswerTo({});
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('takes a past peak as today, a longer history and another safe share', async () => {
    await field(page, 'Load factor').fill('1.2');
    await choose('Today is', 'from=-24h&peak=true');
    const { before } = await expectAnswerTo({ loadFactor: 1.2 }, '?from=-24h&peak=true');
    expect(before.throughput).toBeGreaterThan((await agent.json('/api/v1/analysis')).throughput);

    await page.getByRole('radio', { name: '7 days' }).check();
    const { points } = await agent.json('/api/v1/history?from=-7d&step=30m');
    const highest = Math.max(...points.map((point: any) => point.throughput));
    await eventually(() => section(page, 'History').innerText()).toContain(
      `The highest was ${formatRate(highest)}`,
    );

    await choose('Safe share', '0.9');
    const { safeLimit } = await agent.json('/api/v1/outlook?safeShare=0.9');
    await eventually(() => section(page, 'Outlook').innerText()).toContain(
      `90% of saturation (${formatRate(safeLimit.throughput)})`,
    );
  });
});
