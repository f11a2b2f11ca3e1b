import { createRequire } from 'node:module';
import type * as client from 'prom-client';
import type { Analysis } from '../../shared/analysis.js';
import { ANALYSIS_FAMILIES } from './analysis-families.js';
import type { Family } from './family.js';
import { LIVE_FAMILIES } from './live-families.js';
import type { Snapshot } from './snapshot.js';

// The package's index would also load its cluster support, histograms and OpenTelemetry.
const Registry = createRequire(import.meta.url)('prom-client/lib/registry.js') as typeof client.Registry;

export const EXPOSITION_TYPE: string = Registry.PROMETHEUS_CONTENT_TYPE;

/** Most of the series, and the same for as long as the analysis stands. */
const analysisTexts = new WeakMap<Analysis, string>();

function textOf<Source>(families: readonly Family<Source>[], source: Source): Promise<string> {
  const registry = new Registry();
  for (const family of families) {
    const values = family.series(source).filter(({ value }) => Number.isFinite(value));
    if (values.length === 0) continue;
    const name = `kneepoint_${family.name}`;
    const type = name.endsWith('_total') ? 'counter' : 'gauge';
    const collected = { name, help: family.help, type, values };
    // A registry asks a metric for no more than this. A Gauge would check and hash every label set anew.
    registry.registerMetric({ name, get: () => collected } as unknown as client.Metric);
  }
  return registry.metrics();
}

/** The text of `/metrics`. A series that is unknown or has departed is not there. */
export async function exposition(snapshot: Snapshot): Promise<string> {
  const { analysis } = snapshot;
  const analysisText = analysisTexts.get(analysis) ?? (await textOf(ANALYSIS_FAMILIES, analysis));
  analysisTexts.set(analysis, analysisText);
  return `${analysisText}\n${await textOf(LIVE_FAMILIES, snapshot)}`;
}
