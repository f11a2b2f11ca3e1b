import { writeFile } from 'node:fs/promises';
import { InputError, messageOf } from '../shared/errors.js';
import type { Report } from '../shared/report.js';

/** The work of `--html`. It speaks on standard error, since `--json` owns standard output. */
export async function writeReport(path: string, report: Report): Promise<void> {
  const { renderReport } = await import('../page/render.js');
  await writeFile(path, await renderReport(report)).catch((error: unknown) => {
    throw new InputError(`--html: cannot write ${path}: ${messageOf(error)}`);
  });
  process.stderr.write(`Wrote ${path}\n`);
}
