import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  GOALS,
  missedGoals,
  RECORDINGS,
  scoreRecordings,
  summarize,
} from '../../../../bench/accuracy/score.js';

it.each([
  ['development', 10],
  ['held-out', 7],
  ['stacks', 14],
])(
  'forecasts from the %s recordings meet every goal',
  async (set, count) => {
    const scores = await scoreRecordings(join(RECORDINGS, set));
    expect(scores).toHaveLength(count);
    expect(missedGoals(summarize(scores), GOALS[set])).toEqual([]);
  },
  60_000,
);
