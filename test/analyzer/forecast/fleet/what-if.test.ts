import { describe, expect, it } from 'vitest';
import { fleetWhatIf } from '../../../../analyzer/forecast/fleet/index.js';
import { expectClose } from '../../../support/close.js';
import { codesOf, groupOf, host, ramp, systemOf, tiered } from './hosts.js';

// The expected values are those of M/M/1: a mean of 1 / (capacity - load), and ln(20) times that at 95%.
describe('what if, for a group', () => {
  const fleet = groupOf([host('hot', 100, ramp(60)), host('cool', 100, ramp(20))]);
  const ask = (question: object) => fleetWhatIf(fleet, question).groups[0];

  it("keeps today's balance: the mean is over the requests, and a percentile is the slowest host's", () => {
    const answer = ask({ loadFactor: 1.5 });
    expect(answer).toMatchObject({
      stable: true,
      arrivalRate: 120,
      minimumReplicas: 2,
      before: { arrivalRate: 80 },
    });
    expectClose(answer.responseSeconds?.mean, 0.75 / 10 + 0.25 / 70, 1e-3);
    expectClose(answer.responseSeconds?.p95, Math.log(20) / 10, 1e-2);
  });

  it('names the hosts that an overload stops, and the replicas that would carry it', () => {
    const answer = ask({ arrivalRate: 360 });
    expect(answer).toMatchObject({
      stable: false,
      responseSeconds: null,
      overloadedHosts: ['hot'],
      minimumReplicas: 4,
      replicasNeeded: 5,
    });
    expectClose(answer.throughput, 190, 1e-3);
  });

  it('shares the load evenly among a given number of replicas', () => {
    expectClose(ask({ arrivalRate: 360, replicas: 6 }).responseSeconds?.mean, 1 / 40, 1e-3);
  });

  it('finds the load and the replicas that meet a latency target', () => {
    const { target } = ask({ loadFactor: 3, target: { responseSeconds: 0.06, percentile: 95 } });
    const each = 100 - Math.log(20) / 0.06;
    expect(target).toMatchObject({ met: false, replicasNeeded: Math.ceil(240 / each) });
    expectClose(target?.maxThroughput, each / 0.75, 1e-2);
  });

  it('says when no number of replicas meets a target', () => {
    const answer = fleetWhatIf(fleet, { target: { responseSeconds: 0.005 } });
    expect(answer.groups[0].target).toEqual({ met: false, maxThroughput: 0, replicasNeeded: null });
    expect(codesOf(answer)).toContain('target-unreachable');
  });

  it.each([20, 200, 100_000])('obeys the interactive response time law with %i users', (users) => {
    const { stable, throughput, responseSeconds } = ask({ users, thinkSeconds: 1 });
    expect(stable).toBe(true);
    expectClose(throughput! * (1 + responseSeconds!.mean), users, 0.05);
  });

  it('changes every host, and refuses what none has', () => {
    expectClose(ask({ changes: [{ resource: 'cpu', speed: 3 }] }).saturationThroughput?.estimate, 400, 1e-3);
    expect(() => ask({ changes: [{ resource: 'disk:sda', speed: 2 }] })).toThrow('the resources are cpu');
    expect(() => ask({ mix: { checkout: 1 } })).toThrow('no class "checkout"');
    expect(() => fleetWhatIf(fleet, {}, { applyTo: 'db' })).toThrow('there are web');
  });

  it('refuses a question that a single host would refuse', () => {
    expect(() => ask({ replicas: -2 })).toThrow('replicas');
  });

  it('warns when a change leaves the limit to a disk that is judged on busy time', () => {
    const stored = host('a', 100, ramp(60));
    const [cpu] = stored.analysis.resources;
    stored.analysis.resources.push({
      ...cpu,
      id: 'disk:sda',
      kind: 'disk',
      saturationThroughput: 150,
      saturationIsLowerBound: true,
    });
    const codesAt = (speed: number) =>
      codesOf(fleetWhatIf(groupOf([stored]), { changes: [{ resource: 'cpu', speed }] }));
    expect([codesAt(1.2), codesAt(2)]).toEqual([[], ['disk-limit-unknown']]);
  });
});

describe('what if, for tiers', () => {
  const meanAt = (rate: number) =>
    1 / (100 - rate / 2) + 4 / (1000 - 4 * rate) + 1 / (100 - rate) + 1 / (200 - rate);

  it('sends each tier its visits, and adds up their times', () => {
    const { system, groups } = fleetWhatIf(tiered(), { loadFactor: 2 });
    expect(Object.fromEntries(groups.map(({ name, arrivalRate }) => [name, arrivalRate]))).toEqual({
      web: 80,
      cache: 320,
      db: 80,
    });
    expectClose(system?.responseSeconds?.mean, meanAt(80), 1e-3);
  });

  it("adds the time that the front door measures beyond the tiers'", () => {
    const { system } = fleetWhatIf(tiered(meanAt(30) + 0.1), { loadFactor: 2 });
    expectClose(system?.responseSeconds?.mean, meanAt(80) + 0.1, 1e-3);
  });

  it('says that no tier can meet a target within that time', () => {
    const answer = fleetWhatIf(tiered(meanAt(30) + 0.1), { target: { responseSeconds: 0.08 } });
    expect(answer.system?.target).toEqual({ met: false, maxThroughput: 0 });
    for (const { target } of answer.groups)
      expect(target).toEqual({ met: false, maxThroughput: 0, replicasNeeded: null });
    expect(codesOf(answer)).toEqual(['target-unreachable']);
  });

  it('does not size a tier whose visit ratio is unknown', () => {
    const fleet = systemOf({ throughputs: ramp(0) }, [{ name: 'web', hosts: [host('web1', 100, ramp(40))] }]);
    const [web] = fleetWhatIf(fleet, { arrivalRate: 500 }).groups;
    expect(web).toMatchObject({ arrivalRate: null, stable: null, replicasNeeded: null });
  });

  it('moves the bottleneck when one tier grows', () => {
    const { system } = fleetWhatIf(tiered(), { replicas: 5 }, { applyTo: 'db' });
    expect([system?.before.bottleneck?.tier, system?.bottleneck?.tier]).toEqual(['db', 'web']);
    expectClose(system?.saturationThroughput?.estimate, 200, 1e-3);
  });

  it('gives each tier replicas that together meet the target', () => {
    const { system, groups } = fleetWhatIf(tiered(), { arrivalRate: 500, target: { responseSeconds: 0.05 } });
    const count = Object.fromEntries(groups.map(({ name, target }) => [name, target!.replicasNeeded!]));
    const seconds =
      1 / (100 - 500 / count.web) + 4 / (1000 - 2000 / count.cache) + 1 / (1 / 0.015 - 500 / count.db);
    expect(system).toMatchObject({ stable: false, target: { met: false } });
    expect(seconds).toBeLessThanOrEqual(0.05);
    expect(seconds).toBeGreaterThan(0.045);
  });
});

it('takes a class in the mix that the fit remembers, though today has none of it', () => {
  const web = host('web', 100, ramp(40));
  web.analysis.resources[0]!.classDemandSeconds = { default: 0.01, export: 0.03 };
  const answer = fleetWhatIf(groupOf([web]), { arrivalRate: 40, mix: { default: 1, export: 1 } }).groups[0];
  expectClose(answer.responseSeconds?.mean, 1 / (50 - 40), 1e-3);
});

it('warns of a load within the interval of the saturation point', () => {
  const fleet = groupOf([host('web', 100, ramp(40))]);
  const codesAt = (arrivalRate: number) => codesOf(fleetWhatIf(fleet, { arrivalRate }));
  expect([codesAt(50), codesAt(98)]).toEqual([[], ['near-saturation']]);
});

it("adds the variances of a tier's visits for a percentile", () => {
  const fleet = systemOf({ throughputs: ramp(10) }, [{ name: 'db', hosts: [host('db1', 100, ramp(40))] }]);
  const [mean, p95] = [1 / 60, Math.log(20) / 60];
  expectClose(fleetWhatIf(fleet, {}).system?.responseSeconds?.p95, 4 * mean + 2 * (p95 - mean), 1e-2);
});
