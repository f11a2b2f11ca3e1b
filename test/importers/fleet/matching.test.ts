import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hostKey, hostOf } from '../../../importers/fleet/host-name.js';
import { matchHost, ExporterIndex } from '../../../importers/fleet/match.js';
import { planHosts } from '../../../importers/fleet/plan.js';
import { readingWarnings } from '../../../importers/fleet/reading-warnings.js';
import type { Source } from '../../../importers/fleet/resources/exporters.js';

/** Each exporter with the cells in which it was scraped, as in '0011'. */
function index(exporters: Record<string, string>, source: Source = 'node') {
  const targets = Object.entries(exporters).map(([instance, cells]) => ({
    labels: new Map([['instance', instance]]),
    values: Float64Array.from(cells, (cell) => Number(cell) || NaN),
  }));
  return new ExporterIndex(source, targets, 'instance');
}

function match(instance: string, ...indexes: ExporterIndex[]) {
  const found = matchHost(instance, indexes);
  return typeof found === 'string' ? found : found.value;
}

it.each([
  ['web1:8080', 'web1'],
  ['web1', 'web1'],
  ['[2001:DB8:0::1]:9100', '2001:db8::1'],
  ['2001:db8::1', '2001:db8::1'],
  ['[fe80::1%eth0]:80', 'fe80::1'],
  ['redis://me:secret@cache1:6379/0', 'cache1'],
])('the host of %s is %s', (instance, host) => {
  expect(hostOf(instance)).toBe(host);
});

it('gives any text a key, and the same for any port', () => {
  fc.assert(fc.property(fc.string(), (text) => typeof hostKey(text) === 'string'));
  fc.assert(
    fc.property(
      fc.oneof(
        fc.domain(),
        fc.ipV4(),
        fc.ipV6().map((address) => `[${address}]`),
      ),
      fc.nat(65_535),
      (host, port) => {
        expect(hostKey(`${host}:${port}`)).toBe(hostKey(host));
      },
    ),
  );
});

it('matches a bare name with a full one, but not names in two domains', () => {
  expect(match('web1.eu:80', index({ 'web1:9100': '1' }))).toBe('web1:9100');
  expect(match('localhost:80', index({ '127.0.0.1:9100': '1' }))).toBe('127.0.0.1:9100');
  expect(match('web1.eu:80', index({ 'web1.us:9100': '1' }))).toMatch(/^no exporter/);
  expect(match('10.0.0.1:80', index({ '10.0.0.2:9100': '1', '10:9100': '1' }))).toMatch(/^no exporter/);
});

it('does not guess between exporters that fit equally', () => {
  expect(match('web1:80', index({ 'web1.eu:9100': '11', 'web1.us:9100': '11' }))).toMatch(
    /^several exporters/,
  );
  expect(match('tunnel:80', index({ 'tunnel:9101': '11', 'tunnel:9102': '11' }))).toMatch(
    /^several exporters/,
  );
  expect(match('tunnel:9102', index({ 'tunnel:9101': '11', 'tunnel:9102': '11' }))).toBe('tunnel:9102');
});

it('follows an exporter to its new port', () => {
  expect(match('web1:80', index({ 'web1:9101': '0011', 'web1:9100': '1110' }))).toBe('web1:9101');
});

it("prefers kneepoint's series unless node_exporter has far more history", () => {
  const node = index({ 'web1:9100': '11111' });
  expect(match('web1:80', node, index({ 'web1:10117': '00111' }, 'kneepoint'))).toBe('web1:10117');
  expect(match('web1:80', node, index({ 'web1:10117': '00001' }, 'kneepoint'))).toBe('web1:9100');
});

it.each([
  ['two jobs at once', ['a 8080 1111', 'b 8080 0111'], ['a', 'b']],
  ['a job that was renamed', ['a 8080 1110', 'b 8080 0011'], []],
  ['two applications', ['a 8080 1111', 'b 8081 1111'], []],
  ['one job in two groups', ['a 8080 1111', 'a 8080 1111'], []],
])('tells whether a counter is scraped twice, given %s', (_, scrapes, rivalJobs) => {
  const targets = scrapes.map((scrape) => {
    const [job, port, cells] = scrape.split(' ');
    const labels = new Map(Object.entries({ job, instance: `web1:${port}` }));
    return { labels, values: Float64Array.from(cells, (cell) => Number(cell) || NaN) };
  });
  const counter = { selector: { metric: 'requests_total', matchers: [] }, targets };
  const plan = planHosts({ targets, hostLabel: 'instance', counter, group: 'web' }, [
    index({ 'web1:9100': '1111' }),
  ]);
  expect(plan.hosts).toMatchObject([{ rivalJobs }]);
  const warnings = readingWarnings({ groupLabels: [], tiers: [], capacities: {} } as any, plan, []);
  expect(warnings.map(({ code }) => code)).toEqual(rivalJobs.length > 0 ? ['duplicate-counters'] : []);
});
