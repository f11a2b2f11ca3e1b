import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { LIMITS } from '../../../agent/http/requests/limits.js';
import { WorkerClient } from '../../../agent/http/worker/worker-client.js';
import { InputError } from '../../../shared/errors.js';

/** Its result is the id of the thread that ran the job. */
function client(limits = {}) {
  const script = new URL('fixtures/test-thread.js', import.meta.url);
  const worker = new WorkerClient<string, number>(script, { ...LIMITS, jobSeconds: 60, ...limits });
  onTestFinished(() => worker.close());
  return worker;
}

describe('a worker client', () => {
  it('serves jobs in a row, ends when idle, and starts again', async () => {
    const worker = client({ idleWorkerSeconds: 0.01 });
    const [first, second] = await Promise.all([worker.run('id'), worker.run('id')]);
    expect(second).toBe(first);
    await sleep(50);
    expect(await worker.run('id')).not.toBe(first);
  });

  it('passes a refusal on as an InputError', async () => {
    await expect(client().run('refuse')).rejects.toEqual(new InputError('no', 'too-large'));
  });

  it.each([
    ['spin', { jobSeconds: 2 }, /more than 2 s/],
    ['grow', { workerHeapMegabytes: 16 }, /more than 16 MB/],
    ['crash', {}, /crashed/],
  ])('gives up on a job that does nothing but %s, and runs the next', async (job, limits, message) => {
    const worker = client(limits);
    const [bad, next] = [worker.run(job), worker.run('id')];
    await expect(bad).rejects.toThrow(message);
    expect(await next).toBeGreaterThan(0);
  });

  it('refuses at once what does not fit in its queue', async () => {
    const worker = client({ waitingJobs: 2 });
    const taken = [worker.run('id'), worker.run('id'), worker.run('id')];
    await expect(worker.run('id')).rejects.toMatchObject({ code: 'busy' });
    expect(await Promise.all(taken)).toHaveLength(3);
  });

  it('does not run a job whose client has gone', async () => {
    const worker = client();
    const jobs = [worker.run('id'), worker.run('crash', () => false).catch(String), worker.run('id')];
    const [first, skipped, last] = await Promise.all(jobs);
    expect(skipped).toMatch(/client has gone/);
    expect(last).toBe(first);
  });
});
