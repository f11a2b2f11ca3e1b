// Records services under light load and load-tests them, on loopback. It takes root and a quiet machine.
//   npx tsx bench/accuracy/record.ts FOLDER [SERVICE...]
import { spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { closedLoad, openLoad, type Send } from '../../cli/demo/load.js';
import { createSampler } from '../../test/support/sampler.js';
import { mean } from '../../shared/statistics.js';
import { createCgroup } from './cgroup.js';
import type { Truth } from './score.js';
import { SERVICES, type Service } from './services.js';

const CGROUP = 'kneepoint-recording.service';
const PORT = 18_480;
const LOAD_STEPS = [0.21, 0.44, 0.1, 0.33, 0.5, 0.16, 0.27, 0.39];
const STEP_SECONDS = 12.1;
const TEST = { users: 24, seconds: 2 };
const RESPONSE_SECONDS = 6;

const rounded = (value: number): number => Number(value.toPrecision(4));

/**
 * A shared machine's speed can change by half within a minute, so a short load test comes before and after every
 * step. The capture marks them as times with no count of requests, and the estimator never sees them.
 */
async function recordBetweenTests(send: Send, capturePath: string): Promise<number[]> {
  const reading = { totals: { default: 0 }, restarted: false };
  const counted: Send = async () => (await send()) && ++reading.totals.default > 0;
  const sampler = await createSampler({
    ...{
      procfs: '/proc',
      sysfs: '/sys',
      collector: 'linux',
      capacities: {},
      service: `cgroup:/${CGROUP}`,
      capturePath,
    },
    completions: {
      description: 'the load generator',
      poll: async () => structuredClone(reading),
      warnings: () => [],
      close() {},
    },
  });
  const tests = [await closedLoad(send, TEST.users, TEST.seconds)];
  for (const share of LOAD_STEPS) {
    reading.restarted = reading.isRestartExplained = true;
    await sampler.sample();
    reading.restarted = false;
    const timer = setInterval(() => sampler.sample(), 1000);
    await openLoad(counted, share * mean(tests), STEP_SECONDS);
    clearInterval(timer);
    tests.push(await closedLoad(send, TEST.users, TEST.seconds));
  }
  await sampler.close();
  return tests;
}

async function measure(send: Send, { bottleneckKinds }: Service, capturePath: string): Promise<Truth> {
  await closedLoad(send, TEST.users, TEST.seconds);
  const tests = await recordBetweenTests(send, capturePath);
  const responses = [];
  for (const arrivalRate of [0.3, 0.7].map((share) => rounded(share * mean(tests)))) {
    responses.push({
      arrivalRate,
      meanSeconds: rounded(mean(await openLoad(send, arrivalRate, RESPONSE_SECONDS))),
    });
  }
  // Three means of every third test show how well the mean of all is known.
  const saturationRuns = [0, 1, 2].map((run) => rounded(mean(tests.filter((_, index) => index % 3 === run))));
  return { bottleneckKinds, saturationThroughput: rounded(mean(tests)), saturationRuns, responses };
}

async function record(service: Service, path: string): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'kneepoint-recording-'));
  chmodSync(scratch, 0o755);
  const cgroup = createCgroup(CGROUP, service.quotaCpus);
  const child = spawn('sh', ['-c', `${cgroup.enterCommand}; ${service.prepare(scratch, PORT)}`], {
    stdio: 'ignore',
    detached: true,
  });
  await sleep(2000);
  const client = service.connect(PORT);
  try {
    const truth = await measure(client.send, service, `${path}.jsonl.gz`);
    writeFileSync(`${path}.truth.json`, `${JSON.stringify(truth, null, 2)}\n`);
    console.log(`${path}: ${truth.saturationRuns.join(', ')} requests/s`);
  } finally {
    client.close();
    process.kill(-child.pid!, 'SIGTERM');
    await sleep(2000);
    cgroup.remove();
    rmSync(scratch, { recursive: true });
  }
}

const [folder, ...asked] = process.argv.slice(2);
if (!folder || asked.some((name) => !SERVICES[name])) {
  console.error(`Give a folder, and any of: ${Object.keys(SERVICES).join(', ')}.`);
  process.exit(2);
}
for (const name of asked.length > 0 ? asked : Object.keys(SERVICES))
  await record(SERVICES[name]!, join(folder, name));
