import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Connection } from '../../../agent/history/connection.js';
import { openHistory } from '../../../agent/history/history.js';
import { streamHistory } from '../../../agent/history/read-history.js';
import type { Interval } from '../../../shared/interval.js';
import type { TimeRange } from '../../../shared/time-range.js';

export const HOUR = 3600;
/** A full hour, two days back. */
export const START = (Math.floor(Date.now() / 1000 / HOUR) - 48) * HOUR;

export const newDir = (scratch: { path: string }) => mkdtempSync(join(scratch.path, 'data-'));

/** Closed when the test ends. */
export async function open(dataDir: string, retentionSeconds = 90 * 86_400) {
  const history = await openHistory({ dataDir, retentionSeconds });
  onTestFinished(() => history.close());
  return history;
}

export async function fill(dataDir: string, intervals: Iterable<Interval>) {
  const history = await open(dataDir);
  for (const interval of intervals) history.add(interval);
  history.close();
}

export const readHistory = async (dataDir: string, range?: TimeRange) => [...streamHistory(dataDir, range)];

export function sample(time: number, seconds = 60, throughput = 10): Interval {
  return {
    time,
    seconds,
    completions: { default: throughput * seconds },
    resources: { cpu: { kind: 'cpu', servers: 2, busySeconds: seconds / 2 } },
  };
}

export function samples(from: number, count: number, seconds = 60) {
  return Array.from({ length: count }, (_, index) => sample(from + (index + 1) * seconds, seconds));
}

export function withStore<Result>(dataDir: string, work: (connection: Connection) => Result) {
  const connection = new Connection(join(dataDir, 'history.db'), 'mode=rwc');
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}

export const codes = (history: { warnings(): { code: string }[] }) =>
  history.warnings().map(({ code }) => code);
export const times = (intervals: Iterable<{ time: number }>) => Array.from(intervals, ({ time }) => time);
