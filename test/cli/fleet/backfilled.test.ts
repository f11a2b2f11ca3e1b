import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectClose } from '../../support/close.js';
import { kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startStore, STORES } from '../../support/metric-stores.js';
import { describeWith, waitFor } from '../../support/programs.js';
import { allScenes, AWKWARD, DAY, NOW } from './scenes.js';

const folder = scratchFolder();
const scratch = scratchFolder();
const within3Percent = (actual: number, expected: number, label = '') =>
  expectClose(actual, expected, 0.03, label);
const byKey = (items: any[], key = 'name') => Object.fromEntries(items.map((item) => [item[key], item]));
const codesOf = ({ warnings }: any) => warnings.map(({ code }: any) => code);
const jobs = (pattern: string) => `http_requests_total{job=~"${pattern}"}`;

for (const name of STORES) {
  describeWith([name], `fleet, on ${name} with hosts of known demands`, () => {
    let store: Awaited<ReturnType<typeof startStore>>;
    let result: any;
    let hosts: Record<string, any>;
    const words = (selector: string, flags: string[]) => [
      'fleet',
      '--prometheus',
      store.url,
      '--completions',
      selector,
      ...flags,
    ];
    const fleet = (selector: string, ...flags: string[]) => kneepointJson(...words(selector, flags));
    const run = (selector: string, ...flags: string[]) => kneepoint(...words(selector, flags));
    const resourcesOf = (host: string) => byKey(hosts[host].resources, 'id');

    beforeAll(async () => {
      store = await startStore(name);
      const series = allScenes();
      await store.backfill(series);
      await waitFor(async () => {
        const [counted] = await store.query('count(last_over_time({job!=""}[90d]))');
        return Number(counted.value[1]) === series.length;
      });
      result = await fleet(jobs('shop|devices|names|churn'));
      hosts = byKey(result.hosts);
    }, 240_000);
    afterAll(() => store?.stop());

    it('reads the last day in steps of five minutes, and lists the worst host first', () => {
      expect(result.stepSeconds).toBe(300);
      within3Percent(result.to - result.from, DAY);
      expect(
        result.hosts
          .slice(0, 4)
          .map(({ name }: any) => name)
          .sort(),
      ).toEqual(['shop1', 'storage', 'streamer', 'virtual']);
    });

    it('recovers every CPU demand within 3%, through restarts, gaps and replacements', () => {
      const unusual: Record<string, number> = { virtual: 0.02, double: 0.005 };
      const loaded = Object.keys(hosts).filter((host) => host !== 'standby');
      expect(loaded).toHaveLength(19);
      for (const host of loaded)
        within3Percent(resourcesOf(host).cpu.demandSeconds, unusual[host] ?? 0.01, host);
    });

    it('counts the CPUs, takes iowait for idle and steal for lost capacity', () => {
      expect(resourcesOf('virtual').cpu.servers).toBe(4);
      within3Percent(hosts.virtual.saturationThroughput.estimate, (4 - 0.4 - 0.2) / 0.02);
      expect(codesOf(hosts.virtual)).toContain('steal');
    });

    it('reads whole leaf disks only', () => {
      const resources = resourcesOf('storage');
      expect(Object.keys(resources).sort()).toEqual(['cpu', 'disk:nvme0n1', 'disk:nvme0n10', 'disk:sda']);
      expect(hosts.storage.bottleneck.id).toBe('disk:sda');
      within3Percent(resources['disk:sda'].demandSeconds, 0.008);
      within3Percent(resources['disk:sda'].visitRatio, 4);
    });

    it('reads physical links only, and gives no utilization where the speed is unknown', () => {
      const resources = resourcesOf('streamer');
      const links = Object.keys(resources).filter((id) => id.endsWith(':tx'));
      expect(links.sort()).toEqual([1, 2, 3, 4].map((number) => `network:eno${number}:tx`));
      within3Percent(hosts.streamer.saturationThroughput.estimate, 125);
      within3Percent(resources['network:eno2:rx'].demandSeconds, 1100 / 1.25e6, 'half duplex');
      for (const link of [resources['network:eno3:tx'], resources['network:eno4:tx']]) {
        expect(link.utilization).toBeNull();
        within3Percent(link.bytesPerRequest, 5e4);
      }
      expect(resourcesOf('container')['network:eth0:tx'].utilization).toBeNull();
    });

    it('matches hosts across ports and spellings, and names the one that it cannot', () => {
      const matched = result.hosts.filter(({ group }: any) => group === 'names').map(({ name }: any) => name);
      expect(matched.sort()).toEqual([
        '2001:db8::1',
        '2001:db8::2',
        AWKWARD,
        'double',
        'named',
        'short',
        'twice',
      ]);
      expect(result.unmatchedHosts).toMatchObject([{ name: 'orphan', group: 'names' }]);
      expect(result.hostsWithoutRequests).toContain('db1');
      expect(result.hostsWithoutRequests).not.toContain('10.0.0.7');
      expect(resourcesOf('twice').cpu.servers).toBe(2);
      expect(codesOf(result)).toEqual(expect.arrayContaining(['unmatched-hosts', 'duplicate-exporters']));
    });

    it("gives a group's capacity at each balance, and without its largest host", () => {
      const { shop } = byKey(result.groups);
      within3Percent(shop.throughput, 400);
      within3Percent(shop.saturationThroughput.estimate, 190 / 0.3);
      within3Percent(shop.evenSaturationThroughput.estimate, 570);
      within3Percent(shop.weightedSaturationThroughput.estimate, 760);
      expect(shop.lossOfLargest).toMatchObject({ host: 'shop3', survives: false });
    });

    it('counts only the hosts that serve at the end', () => {
      const { churn } = byKey(result.groups);
      expect([hosts.old.status, hosts.standby.status, churn.servingHosts]).toEqual(['gone', 'idle', 3]);
      within3Percent(churn.throughput, 300);
      within3Percent(churn.saturationThroughput.estimate, 570);
    });

    it('matches pods to nodes by labels that the user names, and sees no peak in a rollout', async () => {
      const { hosts, groups } = await fleet(
        jobs('rollouts'),
        '--host-label',
        'node',
        '--node-host-label',
        'instance',
      );
      expect(hosts).toMatchObject([{ name: 'worker2', bottleneck: { id: 'cpu' } }]);
      for (const { throughput, saturationThroughput } of [hosts[0], groups[0]]) {
        within3Percent(throughput, 100);
        within3Percent(saturationThroughput.estimate, 190);
      }
    });

    it('takes a histogram for counts and response times, and a label for classes', async () => {
      const { hosts, whatIf } = await fleet(
        'request_duration_seconds',
        '--class-label',
        'route',
        '--mix',
        'checkout=1',
      );
      const [{ resources, calibration }] = hosts;
      within3Percent(resources[0].classDemandSeconds.browse, 0.004);
      within3Percent(resources[0].classDemandSeconds.checkout, 0.03);
      within3Percent(calibration.measuredSeconds, 0.06);
      within3Percent(whatIf.groups[0].saturationThroughput.estimate, 1.9 / 0.03);
    });

    it("finds each tier's visits and demand, and the bottleneck of the whole", async () => {
      const tiers = [`web=${jobs('front')}`, 'cache=cache_commands', 'db=db_queries_total'];
      const { system } = await fleet('edge_requests_total', ...tiers.flatMap((tier) => ['--tier', tier]));
      const { web, cache, db } = byKey(system.tiers);
      [1, 5, 0.5].forEach((visits, index) => within3Percent([web, cache, db][index].visitRatio, visits));
      [0.01, 0.0025, 0.012].forEach((seconds, index) =>
        within3Percent([web, cache, db][index].demandSeconds, seconds),
      );
      expect(system.bottleneck).toMatchObject({ tier: 'db', host: 'db1', id: 'cpu' });
      within3Percent(system.saturationThroughput.estimate, 1.9 / 0.012);
    });

    it("takes a tier by the labels of another exporter's series", async () => {
      const tiers = ['--tier', 'db={job="db"}', '--tier', 'cache={job="cache"}'];
      const { db, cache } = byKey((await fleet('edge_requests_total', ...tiers)).system.tiers);
      within3Percent(db.demandSeconds, 0.012);
      within3Percent(cache.demandSeconds, 0.0025);
    });

    it('reads a month at a fine step, past the limit of points, and dates the saturation', async () => {
      const { groups, from, to, stepSeconds } = await fleet(
        jobs('growing'),
        '--from',
        '5 weeks ago',
        '--step',
        '3m',
      );
      expect((to - from) / stepSeconds).toBeGreaterThan(11_000);
      within3Percent(groups[0].saturationThroughput.estimate, 190);
      expectClose(groups[0].outlook.saturation.time - NOW, 40 * DAY, 0.35);
      expect(groups[0].outlook.saturation.earliest - NOW).toBeLessThan(40 * DAY);
    });

    it('reads other exporters and pools, counts copies once, and keeps a disk that only its path shows', async () => {
      const result = await fleet(jobs('exporters|traps|spares'));
      const found = byKey(result.hosts);
      const limits = {
        win1: ['disk:C:', 125],
        otel1: ['disk:sda', 125],
        otel2: ['cpu', 190],
        paired: ['cpu', 190],
        multipath: ['disk:nvme0c0n1', 125],
        pooled: ['pool:orders', 160],
      } as const;
      for (const [host, [id, limit]] of Object.entries(limits)) {
        expect(found[host].bottleneck.id).toBe(id);
        within3Percent(found[host].saturationThroughput.estimate, limit, host);
        within3Percent(byKey(found[host].resources, 'id').cpu.demandSeconds, 0.01, host);
      }
      within3Percent(
        byKey(found.win1.resources, 'id')['network:Ethernet Adapter:tx'].saturationThroughput,
        1250,
      );
      within3Percent(byKey(found.otel1.resources, 'id')['network:eth0:tx'].bytesPerRequest, 1e5);
      expect(found.spare).toMatchObject({ status: 'idle', saturationThroughput: null, bottleneck: null });
      expect(codesOf(result)).toEqual(['idle-hosts']);
    });

    it('fits the end of a long range, and reads the rest as daily peaks, from hosts that are gone too', async () => {
      const { groups, from, to, outlookFrom } = await fleet(jobs('lasting'), '--from', '104 weeks ago');
      expect([to - from < 15 * DAY, to - outlookFrom > 700 * DAY]).toEqual([true, true]);
      within3Percent(groups[0].saturationThroughput.estimate, 190);
      expect(groups[0].outlook.saturation.earliest - NOW).toBeLessThan(45 * DAY);

      const { peaks } = await kneepointJson(
        'import-peaks',
        '--prometheus',
        store.url,
        '--completions',
        jobs('lasting'),
        '--to',
        String(NOW),
        '--data-dir',
        folder.path,
      );
      expect(peaks.length).toBeGreaterThanOrEqual(69);
      // The series begins in the middle of its first day.
      const errors = peaks
        .slice(1)
        .map(({ time, throughput }) => throughput / (150 + (time - NOW) / DAY) - 1);
      expect(Math.max(...errors)).toBeLessThan(0.05);
      // A known limit (docs/guides/fleet.md): VictoriaMetrics may give a low peak for one day in thirty.
      const lowDays = errors.filter((error) => error < -0.05).length;
      expect(lowDays).toBeLessThanOrEqual(name === 'prometheus' ? 0 : Math.ceil(errors.length / 30));
    });

    it('answers from ten minutes of data', async () => {
      const { hosts, stepSeconds } = await fleet(jobs('young'));
      expect(stepSeconds).toBeLessThanOrEqual(60);
      // The two targets are scraped up to 15 s apart, which tilts the line until load has both risen and fallen.
      expectClose(hosts[0].saturationThroughput.estimate, 190, 0.08);
    });

    it('finds data that ended days ago, and says that it is old', async () => {
      const ended = await fleet(jobs('ended'));
      within3Percent(ended.groups[0].saturationThroughput.estimate, 570);
      expect(codesOf(ended)).toEqual(['old-data']);
    });

    it.each([
      ['a wrong label', [jobs('shpo')], /exists, but not with those labels \(job is "churn", /],
      ['a wrong name', ['requests_total'], /does hold: edge_requests_total, http_requests_total/],
      ['a wrong range', [jobs('ended'), '--from', '1h ago'], /it has some from about 20/],
      ['hosts that share no name', [jobs('rollouts')], /instance is "10.2.0.0:80".*--host-label/],
      ['pods on a node', [jobs('pods')], /Kubernetes pods.*kneepoint workloads/],
      ['a query that the server refuses', [jobs('(')], /answered 4\d\d: .*regexp/],
    ])('explains %s in one line', async (_, [selector, ...flags], message) => {
      const { code, stdout, stderr } = await run(selector, ...flags);
      expect({ code, stdout, lines: stderr.trim().split('\n').length }).toEqual({
        code: 2,
        stdout: '',
        lines: 1,
      });
      expect(stderr).toMatch(message);
    });

    // The rest does not depend on the server.
    if (name !== 'prometheus') return;

    it("takes a tier by its hosts' labels, and the front door's own hosts as another", async () => {
      const { system } = await fleet(jobs('front'), '--tier', 'db={role="db"}');
      expect(system.tiers).toMatchObject([{ name: 'db', visitRatio: null }, { name: 'front-door' }]);
      within3Percent(system.tiers[0].demandSeconds, 0.012);
    });

    it('applies a declared limit, even to a device that it would leave out', async () => {
      const { hosts } = await fleet(
        jobs('devices'),
        '--capacity',
        'disk:dm-0=440iops',
        '--capacity',
        'network:eth0=20Mbit',
      );
      const { storage, container, virtual } = byKey(hosts);
      expect([storage.bottleneck.id, container.bottleneck.id]).toEqual(['disk:dm-0', 'network:eth0:tx']);
      within3Percent(storage.saturationThroughput.estimate, 110);
      within3Percent(container.saturationThroughput.estimate, 125);
      expect(codesOf(virtual)).not.toContain('capacity-unused');
    });

    it('charges pods to their node only when told to, and then warns', async () => {
      expect(codesOf(await fleet(jobs('pods'), '--source', 'node'))).toContain('pods-on-nodes');
    });

    it("reads one service's pool from an agent that watches several, and does not add them up", async () => {
      const { hosts } = await fleet('kneepoint_completions_total{service="api"}');
      expect(hosts[0].resources).toMatchObject([
        { id: 'pool:api', pool: { holds: 'request' } },
        { id: 'cpu' },
      ]);
      within3Percent(hosts[0].saturationThroughput.estimate, 160);
      expect((await run('kneepoint_completions_total')).stderr).toMatch(/watches api and cache; pick one/);
    });

    it('warns of a gauge, and of labels and devices that no series has', async () => {
      const codes = codesOf(
        await fleet(
          'queue_length',
          '--group-by',
          'rack',
          '--class-label',
          'route',
          '--capacity',
          'disk:sdz=1iops',
        ),
      );
      expect(codes).toEqual(
        expect.arrayContaining([
          'counter-falls',
          'group-label-missing',
          'class-label-missing',
          'capacity-unused',
        ]),
      );
    });

    it('leads with the answer, and writes a report with a view for each host', async () => {
      const file = join(scratch.path, 'report.html');
      const { stdout } = await run(jobs('shop'), '--load-factor', '2', '--html', file);
      const text = stdout.replace(/\s+/g, ' ');
      expect(text).toMatch(
        /^shop \(3 hosts\) can take at most about 63\d requests\/s .* the CPU of shop1 goes\./,
      );
      expect(text).toMatch(/≤ 190\/s .* Response times, .* \[upper-bound\]/);
      expect(text).toMatch(/shop is overloaded: the CPU of shop1/);
      for (const part of ['shop1 (shop)', 'shop3 (shop)', 'What if'])
        expect(readFileSync(file, 'utf8')).toContain(part);
    });

    it("groups by a label of the exporters' series, and prints CSV", async () => {
      const { stdout } = await run(jobs('shop'), '--group-by', 'zone', '--csv', 'groups');
      const rows = parse(stdout, { columns: true, cast: true }) as any[];
      expect(rows).toMatchObject([
        { group: 'a', serving_hosts: 1 },
        { group: 'b', serving_hosts: 2 },
      ]);
      within3Percent(rows[1].weighted_saturation_throughput, 570);
    });
  });
}
