import type { Input } from '../input/input.js';

export function warnNoTimestamps(input: Input, consequence: string): void {
  input.warn(
    'no-timestamps',
    `${input.path} has no dates and times that can be read, so ${consequence}. Run sysstat with S_TIME_FORMAT=ISO, and iostat or vmstat with -t.`,
  );
}

export function warnSinceBoot(input: Input): void {
  input.warn(
    'since-boot',
    `${input.path} has only averages since boot, which hide every busy hour. Record intervals under load, as with: iostat -xt 10 60`,
  );
}
