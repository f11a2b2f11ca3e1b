import type { Pass } from '../collector.js';
import type { TaskStat } from '../kernel/task-stat.js';

/**
 * The CPU time of a changing set of processes. When a parent waits for a child, the child's time is added to the
 * parent's `cutime` and `cstime` (proc(5)), which is how children that live between two samples are counted.
 */
export class ProcessCpuTime {
  private known = new Map<number, TaskStat>();
  /** The last known time of the processes that have gone, less what their parents' totals have since taken over. */
  private departedTicks = 0;
  /** The part of that which may still show up in a parent: a zombie may wait, and some parents never do. */
  private awaitedTicks = 0;

  /** A running total, which does not fall when a process exits. */
  totalSeconds(pass: Pass, stats: readonly TaskStat[]): number {
    const current = new Map(stats.map((stat) => [stat.id, stat]));
    let reapedTicks = 0;
    for (const before of this.known.values()) {
      const now = current.get(before.id);
      if (now?.startTicks === before.startTicks) {
        reapedTicks += Math.max(0, now.childTicks - before.childTicks);
      } else {
        this.departedTicks += ticksOf(before);
        if (this.known.has(before.parentPid)) this.awaitedTicks += ticksOf(before);
      }
    }
    const takenOver = Math.min(this.awaitedTicks, reapedTicks);
    this.awaitedTicks -= takenOver;
    this.departedTicks -= takenOver;
    this.known = current;
    return stats.reduce((ticks, stat) => ticks + ticksOf(stat), this.departedTicks) / pass.ticksPerSecond;
  }
}

function ticksOf({ cpuTicks, childTicks }: TaskStat): number {
  return cpuTicks + childTicks;
}
