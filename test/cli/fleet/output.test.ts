import { expect, it } from 'vitest';
import { analyzeFleet, type GroupInput } from '../../../analyzer/forecast/fleet/index.js';
import { CSV_TABLES, fleetCsv } from '../../../cli/fleet/csv.js';
import { FleetReport } from '../../../cli/fleet/report.js';
import { renderFleet } from '../../../cli/fleet/terminal.js';
import type { FleetResult } from '../../../shared/fleet.js';
import { host, ramp } from '../../analyzer/forecast/fleet/hosts.js';

function resultOf(groups: GroupInput[]): FleetResult {
  const fleet = analyzeFleet({ start: 1_700_000_100, stepSeconds: 300, groups });
  return { ...fleet, rateWindowSeconds: 300, unmatchedHosts: [], hostsWithoutRequests: [], whatIf: null };
}

it("gives a report its headline whole, and each host's row its view if it has one", () => {
  const [hot, cool] = [host('hot', 100, ramp(85)), host('cool', 100, ramp(80))];
  const report = new FleetReport({ capacities: {} });
  const interval = { time: 1_700_000_100, seconds: 300, completions: { default: 1 }, resources: {} };
  report.add({ name: 'cool', group: 'St. Louis' }, cool.analysis, [interval]);
  const { tables, views } = report.finish(resultOf([{ name: 'St. Louis', hosts: [cool, hot] }]));
  expect(tables![0].headline).toMatch(/^St\. Louis \(2 hosts\) saturates .* on the CPU of hot\.$/);
  expect(views.map(({ name }) => name)).toEqual(['cool (St. Louis)']);
  expect(tables!.flatMap(({ rowViews = [] }) => rowViews)).toEqual([null, 'cool (St. Louis)']);
});

it('says in the terminal how many outlooks it leaves out', () => {
  const result = resultOf([{ name: 'web', hosts: [host('a', 100, ramp(60))] }]);
  const [group] = result.groups;
  const outlook = { ...group.outlook!, warnings: [] };
  const groups = Array.from({ length: 28 }, (_, index) => ({ ...group, name: `web${index}`, outlook }));
  expect(renderFleet({ ...result, groups })).toMatch(/\nweb24: .*\nand 3 more/);
});

it('lets no control character of a label reach the terminal', () => {
  const name = 'a\u001b[2J\u009b\r\u0007';
  const result = resultOf([{ name, hosts: [host(name, 100, ramp(60))] }]);
  const tables = CSV_TABLES.map((table) => fleetCsv(result, table).replaceAll('\r\n', ''));
  for (const text of [renderFleet(result).replaceAll('\n', ''), ...tables])
    expect(text).not.toMatch(/\p{Cc}/u);
  expect(tables[0]).toContain('a\ufffd[2J');
});
