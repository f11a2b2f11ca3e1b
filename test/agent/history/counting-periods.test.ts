import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { settingsWith } from '../../../agent/config/settings.js';
import { comparablePeriods } from '../../../agent/history/counting-periods.js';
import { scratchFolder } from '../../support/command.js';

describe('the periods that a forecast may learn from', () => {
  const folder = scratchFolder();
  const at = (now: number, completions: string, completionsMetric?: string) =>
    comparablePeriods(settingsWith({ dataDir: folder.path, completions, completionsMetric }), now);

  it('are those in which the same thing was counted', () => {
    expect(at(100, 'http://me:hunter2@127.0.0.1:1/status')).toEqual([{ from: 0 }]);
    expect(at(200, 'http://127.0.0.1:2/status')).toEqual([{ from: 0 }]);
    expect(at(300, 'tcp')).toEqual([{ from: 300 }]);
    expect(at(400, 'http://127.0.0.1:2/metrics', 'jobs_total')).toEqual([{ from: 400 }]);
    expect(at(500, 'http://127.0.0.1:2/status')).toEqual([{ from: 0, to: 300 }, { from: 500 }]);
    expect(readFileSync(join(folder.path, 'counting.json'), 'utf8')).not.toContain('hunter2');
  });

  it.each(['', '{}', '[null]', '[{"since": "x"}]'])(
    'are all of history when the note holds %j',
    (content) => {
      folder.write('counting.json', content);
      expect(at(600, 'tcp')).toEqual([{ from: 0 }]);
    },
  );
});
