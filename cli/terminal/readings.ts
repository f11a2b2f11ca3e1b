import { summarizeReadings, type FileReading } from '../../shared/reading.js';
import { style, wrap } from './text.js';

export function renderReadings(readings: readonly FileReading[] | undefined): string {
  return summarizeReadings(readings ?? [])
    .flatMap(({ files, format, rows }) => [
      wrap(`Read ${files} as: ${format}`, '    '),
      ...rows.map(([names, meaning]) => style.dim(`  ${wrap(`${names} → ${meaning}`, '    ')}`)),
    ])
    .join('\n');
}
