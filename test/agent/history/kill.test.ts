import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { startProgram, waitFor } from '../../support/programs.js';
import { codes, newDir, open, readHistory, times } from './support.js';

const scratch = scratchFolder();
const FIRST_TIME = 1_700_000_000;

/** Saves minutes without a pause, so that a kill lands inside a write, a packing or a checkpoint. */
const WRITER = `
  import { writeSync } from 'node:fs';
  import { openHistory } from '${new URL('../../../dist/agent/history/history.js', import.meta.url)}';
  const [dataDir, first] = process.argv.slice(1);
  const history = await openHistory({ dataDir, retentionSeconds: 1e10 });
  for (let minute = Number(first); minute < Number(first) + 100_000; minute++) {
    history.add({ time: ${FIRST_TIME} + 60 * minute, seconds: 60, completions: { default: minute }, resources: {} });
    writeSync(1, minute + 1 + ' ');
  }`;

it('a writer that is killed at any moment leaves a whole store with every minute that it finished', async () => {
  const dir = newDir(scratch);
  let saved = 0;
  for (let round = 0; round < 8; round++) {
    const writer = startProgram(process.execPath, ['--input-type=module', '-e', WRITER, dir, `${saved}`]);
    await waitFor(() => writer.output().includes(`${saved + 70} `));
    await writer.stop('SIGKILL');
    const finished = Number(writer.output().split(' ').at(-2));
    const read = times(await readHistory(dir));
    saved = read.length;
    expect(saved).toBeGreaterThanOrEqual(finished);
    expect(read).toEqual(read.map((_, minute) => FIRST_TIME + 60 * minute));
  }
  expect(codes(await open(dir))).toEqual([]);
});
