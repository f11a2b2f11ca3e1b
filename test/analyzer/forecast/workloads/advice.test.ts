import { expect, it } from 'vitest';
import { whatIf } from '../../../../analyzer/forecast/what-if/what-if.js';
import { expectClose } from '../../../support/close.js';
import { codesOf } from '../fleet/hosts.js';
import { workload } from './workloads.js';

const autoscaler = {
  name: 'web',
  minReplicas: 2,
  maxReplicas: 8,
  cpuTarget: { utilization: 1 },
  hasOtherTargets: false,
};

it('advises the safe share, from the quietest hour to the peak', () => {
  const { advice } = workload({
    throughputs: Array.from({ length: 48 }, (_, step) => (step === 5 ? 10 : step === 40 ? 790 : 350)),
  });
  expect(advice).toMatchObject({ minReplicas: 3, maxReplicas: 5 });
  expectClose(advice?.targetThroughputPerPod, 160, 0.01);
  expectClose(advice?.targetUtilization, 1.6, 0.01);
});

it('advises less where the latency target takes that, and nothing where no load meets it', () => {
  const target = { responseSeconds: 0.0052 };
  const { advice, pod } = workload({}, { target });
  expect(advice?.targetThroughputPerPod).toBeLessThan(160);
  expectClose(
    whatIf(pod, { arrivalRate: advice?.targetThroughputPerPod }).responseSeconds?.mean,
    0.0052,
    0.01,
  );
  const hopeless = workload({}, { target: { responseSeconds: 0.001 } });
  expect([hopeless.advice, codesOf(hopeless)]).toEqual([null, ['target-unreachable']]);
});

it.each([
  ['a target well under saturation', {}, 0.5, true],
  ['a target past saturation', { cpuTarget: { utilization: 2.2 } }, 0.5, false],
  ['a target within the tolerance of saturation', { cpuTarget: { utilization: 1.9 } }, 0.5, false],
  ['a target in CPUs', { cpuTarget: { cores: 0.7 } }, null, true],
  ['a share of a request that is not set', {}, null, false],
  [
    'a late CPU target beside another metric',
    { cpuTarget: { utilization: 2.2 }, hasOtherTargets: true },
    0.5,
    null,
  ],
  ['no CPU target', { cpuTarget: null }, 0.5, null],
])('judges an autoscaler with %s', (_, change, requestCores, scalesInTime) => {
  const judged = workload({ autoscaler: { ...autoscaler, ...change } }, undefined, requestCores);
  expect(judged.autoscaler?.scalesInTime).toBe(scalesInTime);
  expect(codesOf(judged)).toEqual(scalesInTime === false ? ['autoscaler-too-late'] : []);
  expectClose(judged.headroomRatio, scalesInTime === false ? 0.2 : 0.5, 0.01);
});

it('says when the most replicas will not carry the peak, or the asked load', () => {
  const messages = (maxReplicas: number, loadFactor?: number) => {
    const { warnings, whatIf } = workload({ autoscaler: { ...autoscaler, maxReplicas } }, { loadFactor });
    return [...warnings, ...whatIf!.warnings]
      .filter(({ code }) => code === 'autoscaler-max-too-low')
      .map(({ message }) => message)
      .join();
  };
  expect(messages(3)).toMatch(/will not carry the peak of 800\/s/);
  expect(messages(8, 1.9)).toMatch(
    /less than the safe margin at the asked load of 1,520\/s\. Raise maxReplicas to 10 /,
  );
  expect(messages(8, 1.5)).toBe('');
});

it("answers a question at today's replicas, with today's load before it", () => {
  const { whatIf } = workload({}, { loadFactor: 1.5, changes: [{ resource: 'cpu-quota:app', servers: 2 }] });
  expect(whatIf).toMatchObject({
    stable: true,
    arrivalRate: 1200,
    replicasNeeded: 4,
    before: { arrivalRate: 800 },
  });
  expectClose(whatIf?.saturationThroughput?.estimate, 2000, 0.01);
  expectClose(whatIf?.before.saturationThroughput?.estimate, 1000, 0.01);
});
