import { schedule, type ScheduledTask, type TaskOptions } from 'node-cron';

/** A busy host is late for the second that a schedule names, and for our jobs late is as good. */
const LATENESS = { missedExecutionTolerance: 1_800_000, suppressMissedWarning: true };

/** Runs a job by the wall clock, on a cron expression. */
export function scheduleJob(expression: string, job: () => void, options: TaskOptions): ScheduledTask {
  return schedule(expression, job, { ...LATENESS, ...options });
}
