import { quote } from '../../../shared/errors.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { BATCH_COUNT, type BatchMeans } from './batch-means.js';
import type { Plan } from './plan.js';

/** Thirty independent batches pass this about once in 300 runs. */
const MAX_CORRELATION = 0.45;
const MIN_JOBS_PAST_PERCENTILE = 10;

interface Measurement {
  means: BatchMeans;
  jobs: number;
  percentiles: readonly number[];
}

/** One warning with every reason not to trust a run's intervals, or none. */
export function tooShortWarnings(
  { activeClasses }: Plan,
  { means, jobs, percentiles }: Measurement,
): Warning[] {
  const rareClasses = activeClasses
    .filter(({ jobClass }) => means.total((batch) => batch.total('completions', jobClass)) < BATCH_COUNT)
    .map(({ name }) => quote(name));
  const rarePercentiles = percentiles
    .filter((percentile) => Math.round(jobs * (1 - percentile / 100)) < MIN_JOBS_PAST_PERCENTILE)
    .map((percentile) => `p${percentile}`);
  const causes = [
    means.correlation() > MAX_CORRELATION && 'for its batches to be independent',
    rareClasses.length > 0 && `to complete ${BATCH_COUNT} jobs of ${rareClasses.join(', ')}`,
    rarePercentiles.length > 0 &&
      `to see ${MIN_JOBS_PAST_PERCENTILE} jobs past ${rarePercentiles.join(', ')}`,
  ].filter(Boolean);
  if (causes.length === 0) return [];
  return [
    warning(
      'simulation-too-short',
      `The run is too short ${causes.join(', or ')}, so the intervals are too narrow and the estimates may ` +
        'be off. Simulate at least ten times as many jobs.',
    ),
  ];
}
