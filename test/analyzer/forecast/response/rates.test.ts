import { expect, it } from 'vitest';
import { ratesOfStations } from '../../../../analyzer/forecast/response/rates.js';

/** The mixed network's own definition, summed over the number of background jobs. */
function rateBySum(servers: number, background: number, requests: number) {
  let [weight, total, served] = [1, 0, 0];
  for (let jobs = 0; jobs < 20_000; jobs++) {
    total += weight;
    served += weight * requests * Math.min(1, servers / (requests + jobs));
    weight *= (background * servers * Math.max(1, (requests + jobs + 1) / servers)) / (jobs + 1);
  }
  return served / total;
}

const stationOf = (servers: number, background: number): any => ({
  servers,
  background,
  limit: servers * (1 - background),
  seconds: 1,
});

it.each([
  [1, 0.5],
  [4, 0],
  [8, 0.3],
  [8, 0.99],
  [200, 0.8],
])(
  '%i servers with a background of %f serve requests as the sum over all states says',
  (servers, background) => {
    const rates = ratesOfStations([stationOf(servers, background)]);
    for (const requests of [1, 2, 7, 30]) {
      expect(rates(requests)).toBeCloseTo(rateBySum(servers, background, requests), 9);
    }
  },
);

it('a million servers keep no request waiting', () => {
  expect(ratesOfStations([stationOf(1e6, 1e-6)])(50)).toBeCloseTo(50, 9);
});

it.each([0.1, 0.9, 0.999])('two queues in a cycle, at a load ratio of %f, follow the closed form', (load) => {
  const rates = ratesOfStations([stationOf(1, 0), { ...stationOf(1, 0), limit: 1 / load }]);
  // Out of order, so that a small count is asked for after the rate has levelled.
  for (const requests of [500, 1, 2, 20, 300]) {
    expect(rates(requests)).toBeCloseTo((1 - load ** requests) / (1 - load ** (requests + 1)), 11);
  }
});
