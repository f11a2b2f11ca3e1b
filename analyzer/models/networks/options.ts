import { z } from 'zod';
import { byName, count, positiveAmount } from '../../../shared/schemas/quantities.js';

export const METHODS = ['auto', 'exact', 'mva', 'convolution', 'linearizer', 'schweitzer'] as const;

export const solveOptionsSchema = z.strictObject({
  /** `auto` falls back to an approximation past `maxSteps`; `exact` refuses instead. */
  method: z.enum(METHODS).default('auto'),
  /** The most work for an exact method. The default takes a few seconds. */
  maxSteps: positiveAmount.default(1e9),
  /** Also find P(0, 1, 2... jobs) at each queueing station of a closed network. */
  distributions: z.boolean().default(false),
  /** Also find the probability of these jobs by station, or by station and class. The rest are thinking. */
  state: byName(z.union([count(0), byName(count(0))])).optional(),
});

export type SolveOptions = z.input<typeof solveOptionsSchema>;
export type SolveSettings = z.output<typeof solveOptionsSchema>;
