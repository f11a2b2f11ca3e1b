// Prometheus's text format. prom-client's registry would take a tenth of all the daemon's CPU time to write it.
import type { Analysis } from '../../shared/analysis.js';
import { ANALYSIS_FAMILIES } from './analysis-families.js';
import type { Family, Series } from './family.js';
import { LIVE_FAMILIES } from './live-families.js';
import type { Snapshot } from './snapshot.js';

export const EXPOSITION_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

const SPECIAL = /["\\\n]/g;
const escaped = (character: string): string => (character === '\n' ? '\\n' : `\\${character}`);

/** Most of the series, and the same for as long as the analysis stands. */
let kept: { analysis: Analysis; text: string } | undefined;

function labelsText(labels: Series['labels']): string {
  let text = '';
  for (const name in labels)
    text += `${text ? ',' : '{'}${name}="${labels[name]!.replace(SPECIAL, escaped)}"`;
  return text && `${text}}`;
}

function familyText<Source>(family: Family<Source>, source: Source): string {
  const name = `kneepoint_${family.name}`;
  let lines = '';
  family.series(source).forEach(({ value, labels }) => {
    if (Number.isFinite(value)) lines += `${name}${labelsText(labels)} ${value}\n`;
  });
  const type = family.name.endsWith('_total') ? 'counter' : 'gauge';
  return lines && `# HELP ${name} ${family.help}\n# TYPE ${name} ${type}\n${lines}`;
}

function textOf<Source>(families: readonly Family<Source>[], source: Source): string {
  return families.map((family) => familyText(family, source)).join('');
}

/** The text of `/metrics`. A series that is unknown or has departed is not there. */
export function exposition(snapshot: Snapshot): string {
  const { analysis } = snapshot;
  if (kept?.analysis !== analysis) kept = { analysis, text: textOf(ANALYSIS_FAMILIES, analysis) };
  return kept.text + textOf(LIVE_FAMILIES, snapshot);
}
