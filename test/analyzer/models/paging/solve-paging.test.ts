import { expect, it } from 'vitest';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { solvePaging } from '../../../../analyzer/models/paging/index.js';
import { expectClose } from '../../../support/close.js';

it('is a ring whose CPU serves at C x K^2', () => {
  for (const { jobs, cpuUtilization, diskUtilization } of solvePaging({
    faultRate: 1,
    diskServiceSeconds: 0.04,
  }).points) {
    const { stations } = solveNetwork({
      classes: [{ name: 'job', population: jobs }],
      stations: [
        { name: 'cpu', demandSeconds: 1 / jobs ** 2 },
        { name: 'disk', demandSeconds: 0.04 },
      ],
    });
    expectClose(cpuUtilization, stations[0].utilization!);
    expectClose(diskUtilization, stations[1].utilization!);
  }
});

it.each([500, 20, 2, 0.5, 0.1])('thrashes past the peak of CPU utilization, at C = %d', (faultRate) => {
  const { points, thrashesPastJobs, diskBottleneckJobs } = solvePaging({
    faultRate,
    diskServiceSeconds: 0.01,
  });
  expect(
    points.reduce((best, point) => (point.cpuUtilization > best.cpuUtilization ? point : best)).jobs,
  ).toBe(thrashesPastJobs);
  expect(points.find((point) => point.diskUtilization > point.cpuUtilization)!.jobs).toBe(diskBottleneckJobs);
});

it('finds the peak where the utilization rounds to 1', () => {
  // The CPU idles with probability near (K / 1000)^(2K), which is least at 1000 / e.
  expect(solvePaging({ faultRate: 1e-4, diskServiceSeconds: 0.01, maxJobs: 1 }).thrashesPastJobs).toBe(368);
});
