import type { HostFiles } from '../../host/files.js';
import { sampleSockets, type SocketSample } from '../../servers/connections.js';
import { surveyPools, type Entrances, type PoolSurvey } from '../../servers/pool-survey.js';

const isCount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;

/** Null in a capture that has none. The check is by hand because the daemon does not load the schema library. */
function readDigest<Value>(
  files: HostFiles,
  path: string,
  compute: (procfs: string) => Value | null,
  isSound: (value: Value) => boolean,
): Value | null {
  const text = files.digest(path, (procfs) => JSON.stringify(compute(procfs)));
  try {
    const value = JSON.parse(text ?? 'null') as Value | null;
    if (value === null || isSound(value)) return value;
  } catch {
    // The same fault as a wrong shape.
  }
  throw new Error(`${path} in the capture is damaged`);
}

/** `key` tells the services of one capture apart. */
export function readSurvey(files: HostFiles, key: string, pids: readonly number[]): PoolSurvey | null {
  return readDigest(
    files,
    `digest/servers/${key}`,
    (procfs) => surveyPools(procfs, pids),
    ({ pools, entrances }) =>
      Array.isArray(entrances) &&
      pools.every(
        (pool) =>
          [pool.name, pool.program, pool.setting].every((text) => typeof text === 'string') &&
          [pool.size ?? 0, pool.seen, ...Object.values(pool.memory ?? {})].every(isCount) &&
          Array.isArray(pool.entrances),
      ),
  );
}

export function readSockets(
  files: HostFiles,
  key: string,
  pid: number,
  pools: readonly Entrances[],
): SocketSample | null {
  return readDigest(
    files,
    `digest/sockets/${key}`,
    (procfs) => sampleSockets(procfs, pid, pools),
    ({ counts, kilobytes }) =>
      isCount(kilobytes) &&
      counts.every(({ queued, unanswered, answered, unknown }) =>
        [queued, unanswered, answered, unknown].every(isCount),
      ),
  );
}
