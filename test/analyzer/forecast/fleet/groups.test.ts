import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fleetHeadline } from '../../../../analyzer/forecast/fleet/index.js';
import { expectClose } from '../../../support/close.js';
import { codesOf, groupOf, host, ramp, systemOf, tiered, unmeasuredHost } from './hosts.js';

const during = (first: number, end: number, throughputs: number[], otherwise = NaN) =>
  throughputs.map((throughput, step) => (step >= first && step < end ? throughput : otherwise));
const balance = ({ hosts }: ReturnType<typeof groupOf>) =>
  Object.fromEntries(
    hosts.map(({ name, status, share }) => [name, status === 'serving' ? Number(share.toFixed(3)) : status]),
  );

describe('a group', () => {
  const hosts = [host('big', 200, ramp(50)), host('hot', 100, ramp(40)), host('cool', 100, ramp(10))];

  it('has one capacity at its balance, one at an even one and one at a weighted one', () => {
    const fleet = groupOf(hosts);
    const [group] = fleet.groups;
    expect(fleet.hosts.map(({ name }) => name)).toEqual(['hot', 'big', 'cool']);
    expect(group).toMatchObject({
      bottleneck: { host: 'hot', id: 'cpu' },
      servingHosts: 3,
      replicasNeeded: 2,
    });
    expectClose(group.saturationThroughput?.estimate, 250, 1e-3);
    expectClose(group.evenSaturationThroughput?.estimate, 300, 1e-3);
    expectClose(group.weightedSaturationThroughput?.estimate, 400, 1e-3);
    expectClose(group.headroomRatio, 0.6, 1e-3);
    expectClose(group.imbalanceRatio, 1.5, 1e-3);
  });

  it("hands its largest host's requests to the others in their proportions", () => {
    const { lossOfLargest } = groupOf(hosts).groups[0];
    expect(lossOfLargest).toMatchObject({ host: 'big', survives: true });
    expectClose(lossOfLargest?.saturationThroughput?.estimate, 125, 1e-3);
  });

  it('is judged at its peak unless told otherwise', () => {
    const pair = [host('a', 100, ramp(60)), host('b', 100, ramp(60))];
    const at = (options = {}) => groupOf(pair, options).groups[0];
    expect(at()).toMatchObject({ throughput: 120, lossOfLargest: { survives: false } });
    expect(at({ today: 'latest' })).toMatchObject({ throughput: 90, lossOfLargest: { survives: true } });
    expectClose(at({ today: 'mean' }).throughput, 90);
    expectClose(at({ windowSeconds: 900 }).throughput, 118.5);
    expect(codesOf(groupOf(pair, { today: 'latest' }))).toEqual(['host-loss-uncertain']);
    expect(fleetHeadline(groupOf(pair, { today: 'latest' }))).toContain('may only just survive');
  });

  it('of one host does not survive its loss', () => {
    expect(fleetHeadline(groupOf([host('a', 100, ramp(1))]))).toContain(
      'does not survive the loss of its only host',
    );
  });

  it('warns when it would survive the loss of its largest host but not of its busiest', () => {
    const fleet = groupOf([
      host('big', 400, ramp(20)),
      host('busy', 200, ramp(120)),
      host('small', 50, ramp(20)),
    ]);
    expect(fleet.groups[0].lossOfLargest).toMatchObject({ host: 'big', survives: true });
    expect(codesOf(fleet)).toContain('busy-host-loss');
  });

  it('counts neither a host that is gone, nor a drained one, nor a standby', () => {
    const fleet = groupOf([
      host('a', 100, ramp(30)),
      host('gone', 100, during(0, 44, ramp(30))),
      host('drained', 100, during(0, 30, ramp(30), 0)),
      host('standby', 100, ramp(0.05)),
    ]);
    expect(balance(fleet)).toEqual({ a: 1, gone: 'gone', drained: 'idle', standby: 'idle' });
    expectClose(fleet.groups[0].evenSaturationThroughput?.estimate, 100, 1e-3);
    expect(fleet.warnings.find(({ code }) => code === 'hosts-gone')?.message).toContain('with the help of 1');
  });

  it('gives their true shares to a host that came late and to one with partly scraped steps', () => {
    const partialSteps = ramp(1).map((_, step) => Number(step % 3 === 0));
    const patchy = ramp(20).map((throughput, step) => throughput / (1 + partialSteps[step]));
    const fleet = groupOf([
      host('a', 100, ramp(20)),
      { ...host('patchy', 100, patchy), partialSteps },
      host('late', 100, during(38, 99, ramp(60))),
    ]);
    expect(balance(fleet)).toEqual({ a: 0.2, patchy: 0.2, late: 0.6 });
  });

  it('says so when a serving host has no known limit', () => {
    const fleet = groupOf([
      host('a', 100, ramp(20)),
      host('b', 100, ramp(20)),
      unmeasuredHost('c', ramp(20)),
    ]);
    expect(codesOf(fleet)).toContain('hosts-without-forecast');
    expect(fleet.groups[0].weightedSaturationThroughput).toBeNull();
    expect(fleet.groups[0].lossOfLargest).toMatchObject({ survives: null });
  });

  it('fails a loss that overloads a known host, whatever the unknown ones bear', () => {
    const fleet = groupOf([
      host('a', 100, ramp(80)),
      host('b', 100, ramp(80)),
      unmeasuredHost('c', ramp(80)),
    ]);
    expect(fleet.groups[0].lossOfLargest).toMatchObject({ survives: false });
  });

  it('with no requests has no capacity, and no NaN', () => {
    const fleet = groupOf([host('a', 100, ramp(0))]);
    expect(fleet.groups[0]).toMatchObject({
      servingHosts: 0,
      saturationThroughput: null,
      lossOfLargest: null,
    });
    expect(JSON.parse(JSON.stringify(fleet.groups))).toEqual(fleet.groups);
  });

  it('never beats its weighted balance', () => {
    const sizes = fc.array(fc.tuple(fc.integer({ min: 100, max: 500 }), fc.integer({ min: 5, max: 90 })), {
      minLength: 2,
      maxLength: 5,
    });
    fc.assert(
      fc.property(sizes, (all) => {
        const [group] = groupOf(
          all.map(([capacity, peak], index) => host(`h${index}`, capacity, ramp(peak))),
        ).groups;
        const best = group.weightedSaturationThroughput!.estimate * (1 + 1e-9);
        expect(group.saturationThroughput!.estimate).toBeLessThanOrEqual(best);
        expect(group.evenSaturationThroughput!.estimate).toBeLessThanOrEqual(best);
        expect(group.lossOfLargest!.saturationThroughput!.estimate).toBeLessThan(best);
      }),
      { numRuns: 25 },
    );
  });
});

describe('tiers', () => {
  it('get visit ratios and demands for a front-door request, and the first to saturate is the bottleneck', () => {
    const system = tiered().system!;
    expect(system.bottleneck).toMatchObject({ tier: 'db', host: 'db1', id: 'cpu' });
    expect(system.tiers.map(({ name, visitRatio }) => [name, visitRatio])).toEqual([
      ['db', null],
      ['web', 1],
      ['cache', 4],
    ]);
    [0.015, 0.01, 0.004].forEach((seconds, index) =>
      expectClose(system.tiers[index].demandSeconds, seconds, 1e-3),
    );
    [100, 200, 250].forEach((rate, index) =>
      expectClose(system.tiers[index].saturationThroughput?.estimate, rate, 1e-3),
    );
  });

  it('with no counter share their requests as they share the work', () => {
    const fleet = tiered();
    expect(balance(fleet)).toMatchObject({ db1: 0.667, db2: 0.333 });
    const db = fleet.groups.find(({ name }) => name === 'db')!;
    expectClose(db.evenSaturationThroughput?.estimate, 2 / 0.015, 1e-3);
    expectClose(db.lossOfLargest?.saturationThroughput?.estimate, 1 / 0.015, 1e-3);
  });

  it('with no counter do not take a host of unknown demand for idle', () => {
    const hosts = [host('db1', 100, ramp(40)), unmeasuredHost('db2', ramp(40))];
    const fleet = systemOf({ throughputs: ramp(40) }, [{ name: 'db', countsRequests: false, hosts }]);
    expect(balance(fleet)).toEqual({ db1: 0.5, db2: 0.5 });
    expect(codesOf(fleet)).toEqual(['hosts-without-forecast']);
  });

  it("claim no lack of room when the front door's load is unknown", () => {
    const web = { name: 'web', hosts: [host('web1', 100, ramp(40))] };
    const fleet = systemOf({ throughputs: during(0, 45, ramp(40)) }, [web], { today: 'latest' });
    expect(fleetHeadline(fleet)).toMatch(/of web1 goes\. Its latest load is unknown\.$/);
  });

  it("are doubted when their load does not follow the front door's", () => {
    expect(codesOf(tiered())).not.toContain('tier-load-unrelated');
    expect(codesOf(tiered(undefined, ramp(160).reverse()))).toContain('tier-load-unrelated');
  });
});

it('leaves the step in which a host took up load out of its share', () => {
  const late = during(44, 48, ramp(40), 0).with(43, 5);
  expect(balance(groupOf([host('a', 100, ramp(40)), host('b', 100, late)]))).toEqual({ a: 0.5, b: 0.5 });
});

it('calls no host idle for having no request in a quiet last step', () => {
  const fleet = groupOf([host('a', 100, ramp(40).with(47, 0.01)), host('b', 100, ramp(40).with(47, 0))]);
  expect(balance(fleet)).toEqual({ a: 0.5, b: 0.5 });
});

it('takes the busier of two like hosts for the largest', () => {
  const { groups } = groupOf([host('calm', 102, ramp(10)), host('busy', 100, ramp(40))]);
  expect(groups[0].lossOfLargest?.host).toBe('busy');
});
