import type { SkipRule } from '../../../platform/logs/format.js';

/** What a program's table of series does not say itself. Tables of single requests are in platform/logs. */
export interface TableFormat {
  name: string;
  /** Each time is the start of its row's span, not the end. */
  marksStart?: boolean;
  /** The zone of its times, from the header of their column. */
  zoneIn?: (header: string) => string | undefined;
  /** By header. */
  columns?: ColumnRule[];
  skip?: SkipRule[];
}

export interface ColumnRule {
  pattern: RegExp;
  /** As `--unit` would give it. */
  unit?: string;
  /** Why it is left out. */
  whyNot?: string;
}

export const CLOUDWATCH: TableFormat = {
  name: 'CloudWatch metrics',
  marksStart: true,
  columns: [{ pattern: /CPUUtilization/i, unit: 'percent' }],
};

/** `(PDH-CSV 4.0) (Pacific Daylight Time)(420)` ends in the minutes that the clock is behind UTC. */
function zoneOfBias(header: string): string | undefined {
  const bias = /\((-?\d{1,3})\)$/.exec(header)?.[1];
  return (
    bias &&
    (bias.startsWith('-') ? '+' : '-') + new Date(Math.abs(Number(bias)) * 60_000).toISOString().slice(11, 16)
  );
}

const TABLE_FORMATS: (TableFormat & { header: RegExp; caption?: RegExp })[] = [
  { ...CLOUDWATCH, header: /^(full )?label,/i, caption: /^StatusCode\b/i },
  { name: 'Windows Performance Monitor log', header: /^\(PDH-[CT]SV/i, zoneIn: zoneOfBias },
  {
    name: 'Zabbix history',
    header: /\bitemid\b.*\bclock\b/i,
    columns: [{ pattern: /^(ns|type|itemid|count|min|max)$/i, whyNot: 'it only describes the value' }],
  },
  {
    name: 'Locust history',
    header: /\bUser Count,.*\bRequests\/s,/i,
    columns: [{ pattern: /^(Total |[\d.]+%)/i, whyNot: 'a percentile, or a figure since the start' }],
    skip: [{ field: 'Name', pattern: /^(?!Aggregated$)/i, reason: 'parts of the Aggregated rows' }],
  },
  {
    name: 'docker stats',
    header: /\b(CPUPerc|MEM USAGE \/ LIMIT)\b/i,
    columns: [{ pattern: /^CPU ?(%|Perc)/i, unit: 'core-percent' }],
  },
];

/** Metrics whose makers give them one unit, whatever table they are in. */
export const KNOWN_COLUMNS: ColumnRule[] = [
  { pattern: /\bTargetResponseTime\b(?!.*\bSum)/i, unit: 's' },
  { pattern: /\bTargetResponseTime\b/i, unit: 'sum-s' },
  { pattern: /\\Process( V2)?\(.*% \w+ Time$/i, unit: 'core-percent' },
  { pattern: /\bdocker[._]\w*[._]?cpu[._]usage(_percent)?\b/i, unit: 'core-percent' },
  // Metricbeat's "pct" is a fraction, of one CPU unless it is normalized.
  { pattern: /\bcpu\.\w+\.norm\.pct\b/i, unit: 'ratio' },
  { pattern: /\bsystem\.(process\.)?cpu\.\w+\.pct\b/i, unit: 'cores' },
];

export function tableFormatOf({
  headers,
  captions,
}: {
  headers: string[];
  captions: string[];
}): TableFormat | undefined {
  const line = headers.join(',');
  return TABLE_FORMATS.find(
    ({ header, caption }) => header.test(line) && (!caption || captions.some((text) => caption.test(text))),
  );
}
