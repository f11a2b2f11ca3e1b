import { warning } from '../../../shared/warning.js';
import type { Input } from '../input.js';

export function warnNoTimestamps(input: Input, consequence: string): void {
  input.warnings.push(
    warning(
      'no-timestamps',
      `${input.path} has no dates and times that can be read, so ${consequence}. Run sysstat with S_TIME_FORMAT=ISO, and iostat with -t.`,
    ),
  );
}

export function warnSinceBoot(input: Input): void {
  input.warnings.push(
    warning(
      'since-boot',
      `${input.path} has only averages since boot, which hide every busy hour. Record intervals under load, as with: iostat -xt 10 60`,
    ),
  );
}

export function warnUnnamedDisks(input: Input): void {
  input.warnings.push(
    warning(
      'unnamed-disks',
      `${input.path} numbers its disks, so a logical volume or a partition may repeat its disk's I/O. Print it with sar -p to get names.`,
    ),
  );
}
