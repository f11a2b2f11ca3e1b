import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CountingLog } from '../../../agent/history/counting-periods.js';
import { scratchFolder } from '../../support/command.js';
import { codes, newDir, open, readHistory, sample, START } from './support.js';

describe('the periods that a forecast may learn from', () => {
  const folder = scratchFolder();
  function at(now: number, completions: string, completionsMetric?: string) {
    const log = new CountingLog(folder.path);
    const periods = log.note({ completions, completionsMetric }, now);
    log.save();
    return periods;
  }

  it('are those in which the same thing was counted', () => {
    expect(at(100, 'http://me:hunter2@127.0.0.1:1/status')).toEqual([{ from: 0 }]);
    expect(at(200, 'http://127.0.0.1:2/status')).toEqual([{ from: 0 }]);
    expect(at(300, 'tcp')).toEqual([{ from: 300 }]);
    expect(at(400, 'http://127.0.0.1:2/metrics', 'jobs_total')).toEqual([{ from: 400 }]);
    expect(at(500, 'http://127.0.0.1:2/status')).toEqual([{ from: 0, to: 300 }, { from: 500 }]);
    expect(readFileSync(join(folder.path, 'counting.json'), 'utf8')).not.toContain('hunter2');
  });

  it('tell a database from a page, whatever the spelling of its scheme', () => {
    expect(at(510, 'redis://127.0.0.1')).toEqual([{ from: 510 }]);
    expect(at(520, 'rediss://127.0.0.1')).toEqual([{ from: 510 }]);
    expect(at(530, 'LOG:/a')).toEqual([{ from: 530 }]);
    expect(readFileSync(join(folder.path, 'counting.json'), 'utf8')).toMatch(/"url:".*"redis:".*"log:"/);
  });

  it('keep the time of a change that could not be written at once, and no minute is saved before it', async () => {
    const dir = newDir(folder);
    const history = await open(dir);
    history.countAs({ completions: 'tcp' }, START);
    mkdirSync(join(dir, 'counting.json.new'));
    history.countAs({ completions: 'log:/a' }, START + 60);
    history.add(sample(START + 120));
    expect([codes(history), await readHistory(dir)]).toEqual([['history-not-saved'], []]);
    rmSync(join(dir, 'counting.json.new'), { recursive: true });
    history.close();
    expect(await readHistory(dir)).toHaveLength(1);
    expect((await open(dir)).countAs({ completions: 'log:/a' }, START + 900)).toEqual([{ from: START + 60 }]);
  });

  it.each(['', '{}', '[null]', '[{"since": "x"}]'])(
    'are all of history when the note holds %j',
    (content) => {
      folder.write('counting.json', content);
      expect(at(600, 'tcp')).toEqual([{ from: 0 }]);
    },
  );
});
