import { expect, it, onTestFinished } from 'vitest';
import { kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { recordGrowingService } from '../../support/recorded-history.js';
import { DAY } from '../../support/traffic.js';

const folder = scratchFolder();
const dayOf = (daysBack: number) => new Date(Date.now() - daysBack * DAY * 1000).toISOString().slice(0, 10);
const daily = (name: string, firstDaysBack: number, count: number) =>
  folder.write(
    name,
    [
      'date,requests/s',
      ...Array.from({ length: count }, (_, day) => `${dayOf(firstDaysBack - day)},${300 + day}`),
    ].join('\n'),
  );

it("gives a daemon's outlook the peaks of a daily series, before its own", async () => {
  const dataDir = `${folder.path}/data`;
  await recordGrowingService(dataDir);
  const { peaks } = await kneepointJson('import-peaks', daily('peaks.csv', 400, 370), '--data-dir', dataDir);
  expect(peaks.length).toBeGreaterThanOrEqual(369);
  const daemon = await startServe(['--data-dir', dataDir, '--interval', '5m']);
  onTestFinished(() => daemon.stop());
  const { dailyPeaks, pastForecasts } = await daemon.json('/api/v1/outlook');
  expect(dailyPeaks.slice(0, peaks.length)).toEqual(peaks);
  expect(dailyPeaks.length).toBeGreaterThan(peaks.length + 18);
  expect(pastForecasts).toHaveLength(12);
});

it('refuses a file with nothing from the last five years', async () => {
  const { code, stderr } = await kneepoint(
    'import-peaks',
    daily('old.csv', 3000, 30),
    '--data-dir',
    folder.path,
  );
  expect([code, stderr]).toEqual([2, expect.stringContaining('no requests were found')]);
});
