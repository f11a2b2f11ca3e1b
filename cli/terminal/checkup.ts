import type { Checkup } from '../../agent/daemon/check.js';
import { renderTable } from './table.js';
import { renderWarnings, wrap } from './text.js';

export function renderCheckup({ findings, resources, warnings }: Checkup): string[] {
  const failed = findings.filter(({ works }) => !works).map(({ subject }) => subject);
  const verdict = failed.length > 0 ? `but these failed: ${failed.join(', ')}` : 'and every source answers';
  const rows = findings.map(({ subject, works, detail }) => [subject, works ? 'ok' : 'FAILED', detail]);
  return [
    wrap(`The configuration is valid, ${verdict}.`),
    renderTable(['Check', 'Result', 'Detail'], rows, [0, 1, 2]),
    wrap(`Resources: ${resources.join(', ') || 'none'}`, '  '),
    renderWarnings(warnings),
  ];
}
