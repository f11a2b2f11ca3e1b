import { createRequire } from 'node:module';
import type * as client from 'prom-client';
import { FAMILIES } from './families.js';
import type { Snapshot } from './snapshot.js';

// The package's index would also load its cluster support, histograms and OpenTelemetry.
const Registry = createRequire(import.meta.url)('prom-client/lib/registry.js') as typeof client.Registry;

export const EXPOSITION_TYPE: string = Registry.PROMETHEUS_CONTENT_TYPE;

/** The text of `/metrics`. Nothing is kept between scrapes, so an unknown or departed series is not there. */
export function exposition(snapshot: Snapshot): Promise<string> {
  const registry = new Registry();
  for (const family of FAMILIES) {
    const values = family
      .series(snapshot)
      .filter(([value]) => Number.isFinite(value))
      .map(([value, labels]) => ({ value, labels }));
    if (values.length === 0) continue;
    const name = `kneepoint_${family.name}`;
    const collected = {
      name,
      help: family.help,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      values,
    };
    // A registry asks a metric for no more than this. A Gauge would check and hash every label set anew.
    registry.registerMetric({ name, get: () => collected } as unknown as client.Metric);
  }
  return registry.metrics();
}
