import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { launchBrowser, type TestBrowser } from '../support/browser.js';
import { startServe } from '../support/daemon.js';
import { describeWith } from '../support/programs.js';
import { eventually, field, rowsOf, section } from './reading.js';
import { STATES } from './states.js';

describeWith(['chromium'], 'the live page over time', () => {
  let browser: TestBrowser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function serve(...args: string[]) {
    const agent = await startServe(args);
    onTestFinished(async () => void (await agent.stop()));
    return agent;
  }

  async function tabWithClock() {
    const tab = await browser.newTab();
    onTestFinished(() => tab.page.close());
    await tab.page.clock.install();
    return tab;
  }

  /** Moves the page's clock on to its next refresh, and waits for that to end either way. */
  async function refresh(page: Page) {
    const asked = page.waitForRequest('**/analysis');
    await page.clock.fastForward(5000);
    await (await asked).response();
  }

  const afterRefreshes = <Value>(page: Page, read: () => Promise<Value>) =>
    eventually(() => refresh(page).then(read));

  it('says what to do on a first run, that the agent has stopped, and recovers with it', async () => {
    const agent = await serve('--interval', '10m');
    const { page } = await tabWithClock();
    await page.goto(agent.url);
    const answer = await section(page, 'Answer').innerText();
    expect(answer).toContain('There is no forecast yet.');
    expect(answer).toContain('Accepted TCP connections stand in for requests');
    expect(answer).toContain('kneepoint serve --completions log:');
    await eventually(() => section(page, 'Outlook').innerText()).toContain('Too little history');

    await agent.stop();
    await afterRefreshes(page, () => page.getByRole('alert').allInnerTexts()).toEqual([
      expect.stringContaining('The agent is not answering. The figures below are from'),
    ]);
    expect(await section(page, 'Answer').innerText()).toBe(answer);

    await serve('--web.listen-address', new URL(agent.url).host, '--interval', '200ms');
    await afterRefreshes(page, async () =>
      (await rowsOf(page, 'Resources')).map(([name]) => name),
    ).toContainEqual(expect.stringMatching(/^cpu/));
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('refreshes below a path prefix without disturbing typing, and rests while hidden', async () => {
    const agent = await serve('--interval', '10m');
    const { page, errors, requests } = await tabWithClock();
    let { analysis } = STATES['unknown link']().views[0]!;
    // A reverse proxy at /capacity/, with an analysis that the test can change.
    await page.route('**/capacity/**', async (route) => {
      const url = route.request().url().replace('/capacity/', '/');
      await route.fulfill(
        url.endsWith('/analysis') ? { json: analysis } : { response: await route.fetch({ url }) },
      );
    });
    await page.goto(`${agent.url}/capacity/`);
    await field(page, 'Load factor').fill('1.');

    analysis = STATES['many resources']().views[0]!.analysis;
    await afterRefreshes(page, () => page.locator('h1').innerText()).toMatch(/disk:sd0/);
    await page.keyboard.type('25');
    expect(await field(page, 'Load factor').inputValue()).toBe('1.25');
    expect(await page.getByRole('combobox', { name: 'Resource' }).inputValue()).toBe('cpu');

    const setHidden = (value: boolean) =>
      page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${value}, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'))`);
    const asked = () => requests.filter((url) => url.endsWith('/analysis')).length;
    await setHidden(true);
    const before = asked();
    for (let round = 0; round < 5; round++) await page.clock.fastForward(5000);
    // One may have left before the tab was hidden.
    expect(asked()).toBeLessThanOrEqual(before + 1);
    analysis = STATES.overload().views[0]!.analysis;
    await setHidden(false);
    await afterRefreshes(page, () => page.locator('h1').innerText()).toMatch(/^The CPU is saturated now/);
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    expect(errors).toEqual([]);
  });

  it("takes a proxy's error page for silence, and passes on the agent's own refusal", async () => {
    const agent = await serve('--interval', '10m');
    const { page } = await tabWithClock();
    await page.goto(`${agent.url}/?from=the+flood`);
    expect(await page.getByRole('alert').innerText()).toContain('"the flood"');
    await page.route('**/analysis', (route) => route.fulfill({ status: 502, body: '<h1>Bad Gateway</h1>' }));
    await page.getByRole('combobox', { name: 'Today is' }).selectOption('');
    await eventually(() => page.getByRole('alert').innerText()).toContain('The agent is not answering.');
  });
});
