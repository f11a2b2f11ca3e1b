import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { CSV_TABLES, workloadsCsv } from '../../../cli/workloads/csv.js';
import { requestFromFlags } from '../../../cli/workloads/flags.js';
import { MANIFEST_KINDS, renderManifests } from '../../../cli/workloads/manifests.js';
import { renderWorkloads } from '../../../cli/workloads/terminal.js';
import { resultOf, workload } from '../../analyzer/forecast/workloads/workloads.js';

const read = (yaml: string) => parse(yaml, { version: '1.1' });
const NASTY = 'a\u001b[2J\u009b\u007f\u2028\nkind: Secret';

it('lets no control character of a label reach the terminal, and no label leave its place in a manifest', () => {
  const result = resultOf(
    workload({ id: `shop/${NASTY}`, warnings: [{ code: 'old-data', message: NASTY }] }),
  );
  result.skipped.push({ id: NASTY, reason: 'no request counter' });
  const manifests = MANIFEST_KINDS.map((kind) => renderManifests(result, kind, 'http://prometheus:9090'));
  const tables = CSV_TABLES.map((table) => workloadsCsv(result, table).replaceAll('\r\n', '\n'));
  for (const text of [renderWorkloads(result), ...tables, ...manifests])
    expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  expect(manifests.map(read)).toMatchObject([
    { kind: 'HorizontalPodAutoscaler', metadata: { name: NASTY } },
    { kind: 'ScaledObject', metadata: { name: NASTY } },
  ]);
});

it.each(['no', '0123', '1e3'])('keeps the name %s a string', (name) => {
  expect(read(renderManifests(resultOf(workload({ id: `shop/${name}` })), 'hpa', '')).metadata.name).toBe(
    name,
  );
});

it("sizes a manifest's most replicas for the asked load", () => {
  const yaml = renderManifests(resultOf(workload({}, { loadFactor: 1.9 })), 'hpa', '');
  expect(read(yaml).spec).toMatchObject({ minReplicas: 2, maxReplicas: 10 });
  expect(yaml).toContain('# The asked load (1,520/s) takes 10.');
});

it('takes a workload with its namespace, and refuses what is no name', () => {
  const request = (flags: object) => requestFromFlags(flags as any, 1_700_000_000);
  expect(request({ workload: ['shop/cart'], namespace: ['bank,shop'] })).toMatchObject({
    namespaces: ['bank', 'shop'],
    names: ['cart'],
  });
  expect(() => request({ workload: ['a"} or {b'] })).toThrow('is not a Kubernetes name');
});
