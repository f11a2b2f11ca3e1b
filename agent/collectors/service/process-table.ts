import type { Pass } from '../collector.js';
import { readTaskStat, taskIds, type TaskStat } from '../kernel/task-stat.js';

/** A process may take its final name a while after it starts, so each is read again at these ages. */
const REREAD_AGES_SECONDS = [0, 30];
/** And all of them this often, which also catches a reused id. */
const FULL_SCAN_SECONDS = 900;

interface Entry {
  stat: TaskStat;
  seenAt: number;
  rereads: number;
}

/** The name and parent of every process on the host, kept up to date with few reads. */
export class ProcessTable {
  private readonly entries = new Map<number, Entry>();
  private young: number[] = [];
  private newestPid: string | undefined;
  private scannedAt = -Infinity;

  /** Returns whether anything changed. */
  update(pass: Pass): boolean {
    if (pass.monotonic - this.scannedAt >= FULL_SCAN_SECONDS) {
      this.scannedAt = pass.monotonic;
      this.entries.clear();
      this.young = [];
      this.addNew(pass, false);
      return true;
    }
    const wasRenamed = this.rereadYoung(pass);
    // The last field is the newest process id: while it stands still, nothing has started.
    const newestPid = pass.files.read('proc/loadavg')?.split(' ')[4];
    const isQuiet = newestPid !== undefined && newestPid === this.newestPid && !pass.exhaustive;
    this.newestPid = newestPid;
    return (!isQuiet && this.addNew(pass, true)) || wasRenamed;
  }

  /** For when a parent has gone, and its children have a new one. */
  forget(pid: number): void {
    this.entries.delete(pid);
  }

  processes(): TaskStat[] {
    return Array.from(this.entries.values(), (entry) => entry.stat);
  }

  private addNew(pass: Pass, mayBeYoung: boolean): boolean {
    const pids = new Set(taskIds(pass.files.list('proc')));
    let isChanged = false;
    for (const pid of this.entries.keys()) if (!pids.has(pid)) isChanged = this.entries.delete(pid);
    for (const pid of pids) {
      const stat = this.entries.has(pid) ? null : readTaskStat(pass.files, `proc/${pid}`);
      if (!stat) continue;
      this.entries.set(pid, { stat, seenAt: pass.monotonic, rereads: 0 });
      if (mayBeYoung) this.young.push(pid);
      isChanged = true;
    }
    return isChanged;
  }

  private rereadYoung(pass: Pass): boolean {
    let isChanged = false;
    this.young = this.young.filter((pid) => {
      const entry = this.entries.get(pid);
      if (!entry || pass.monotonic - entry.seenAt <= REREAD_AGES_SECONDS[entry.rereads]!) return !!entry;
      const stat = readTaskStat(pass.files, `proc/${pid}`) ?? entry.stat;
      isChanged ||= stat.name !== entry.stat.name || stat.parentPid !== entry.stat.parentPid;
      entry.stat = stat;
      return ++entry.rereads < REREAD_AGES_SECONDS.length;
    });
    return isChanged;
  }
}
