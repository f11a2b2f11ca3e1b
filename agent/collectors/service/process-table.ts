import type { Pass } from '../collector.js';
import { readTaskStat, taskIds, type TaskStat } from '../kernel/task-stat.js';

/** A process may take its final name a while after it starts, so it is read again as its age doubles. */
const YOUNG_SECONDS = 60;
/** All are read again this often, which also catches a reused id. */
const FULL_SCAN_SECONDS = 900;

/** The name and parent of every process on the host, kept up to date with few reads. */
export class ProcessTable {
  private readonly stats = new Map<number, TaskStat>();
  private readonly young = new Map<number, { seenAt: number; readAt: number }>();
  private newestPid: string | undefined;
  private scannedAt = -Infinity;

  /** Returns whether anything changed. */
  update(pass: Pass): boolean {
    const isFullScan = pass.monotonic - this.scannedAt >= FULL_SCAN_SECONDS;
    if (isFullScan) {
      this.scannedAt = pass.monotonic;
      this.stats.clear();
    }
    const wasRenamed = this.rereadYoung(pass);
    // The last field is the newest process id: while it stands still, nothing has started.
    const newestPid = pass.files.read('proc/loadavg')?.split(' ')[4];
    const mayHaveNew =
      isFullScan || pass.exhaustive || newestPid === undefined || newestPid !== this.newestPid;
    this.newestPid = newestPid;
    return (mayHaveNew && this.relist(pass)) || wasRenamed;
  }

  /** For a process that has exited, or whose id is now another's. */
  forget(pid: number): void {
    this.stats.delete(pid);
  }

  processes(): TaskStat[] {
    return [...this.stats.values()];
  }

  private relist(pass: Pass): boolean {
    const pids = new Set(taskIds(pass.files.list('proc')));
    let hasLost = false;
    for (const pid of this.stats.keys()) if (!pids.has(pid)) hasLost = this.stats.delete(pid);
    const found = [...pids].flatMap((pid) =>
      this.stats.has(pid) ? [] : (readTaskStat(pass.files, `proc/${pid}`) ?? []),
    );
    const newestTicks = found.reduce((ticks, stat) => Math.max(ticks, stat.startTicks), 0);
    for (const stat of found) {
      this.stats.set(stat.id, stat);
      const isYoung = newestTicks - stat.startTicks < YOUNG_SECONDS * pass.ticksPerSecond;
      if (isYoung) this.young.set(stat.id, { seenAt: pass.monotonic, readAt: pass.monotonic });
    }
    return hasLost || found.length > 0;
  }

  private rereadYoung(pass: Pass): boolean {
    let isChanged = false;
    for (const [pid, times] of this.young) {
      const age = pass.monotonic - times.seenAt;
      if (age < 2 * (times.readAt - times.seenAt)) continue;
      times.readAt = pass.monotonic;
      const known = this.stats.get(pid);
      const stat = known && readTaskStat(pass.files, `proc/${pid}`);
      if (!stat || age >= YOUNG_SECONDS) this.young.delete(pid);
      if (!stat) continue;
      isChanged ||= stat.name !== known.name || stat.parentPid !== known.parentPid;
      this.stats.set(pid, stat);
    }
    return isChanged;
  }
}
