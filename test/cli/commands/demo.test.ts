import { expect, it } from 'vitest';
import { kneepointJson } from '../../support/command.js';

// How near the forecast comes depends on what else the machine is doing: bench/ measures that.
it('the demo forecasts its own service, and then load-tests it', async () => {
  const { resources, saturationThroughput, calibration, verification } = await kneepointJson(
    'demo',
    '--duration',
    '8s',
    '--verify',
  );
  expect(resources.find(({ id }) => id === 'thread').demandSeconds).toBeGreaterThan(0);
  expect(calibration.measuredSeconds).toBeGreaterThan(0);
  expect(verification.measuredThroughput).toBeGreaterThan(0);
  expect(verification.errorRatio).toBeCloseTo(
    saturationThroughput.estimate / verification.measuredThroughput - 1,
    9,
  );
});

it('its pool mode measures the pool, and tries a larger one', async () => {
  const { resources, verification, grown } = await kneepointJson('demo', '--pool', '--duration', '8s');
  const pool = resources.find(({ id }) => id === 'pool:orders');
  expect(pool).toMatchObject({ kind: 'pool', servers: 4 });
  expect(pool.demandSeconds).toBeGreaterThan(0.01);
  expect(verification).toBeUndefined();
  expect(grown.pools).toMatchObject([{ resource: 'pool:orders', servers: 8 }]);
});
