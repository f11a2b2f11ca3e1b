import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { replayCapture } from '../../../agent/sampling/replay.js';
import { createSampler, type SamplerOptions } from '../../support/sampler.js';
import { InputError } from '../../../shared/errors.js';
import { scratchFolder } from '../../support/command.js';
import { startProgram, waitFor } from '../../support/programs.js';
import { openSource } from '../completions/servers.js';

const folder = scratchFolder();

async function openSampler(options: Partial<SamplerOptions> = {}) {
  const defaults = { procfs: '/proc', sysfs: '/sys', capacities: {}, collector: 'linux' } as const;
  const sampler = await createSampler({ ...defaults, completions: await openSource('tcp'), ...options });
  onTestFinished(() => sampler.close());
  return sampler;
}

function openFilesUnder(prefix: string) {
  const targets = readdirSync('/proc/self/fd').map((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      // The listing's own descriptor is closed by now.
      return '';
    }
  });
  return targets.filter((target) => target.startsWith(prefix));
}

/** A process that keeps one thread busy for at most a minute. */
function spinner(title: string) {
  const script = `process.title = '${title}'; for (const end = Date.now() + 60000; Date.now() < end; );`;
  const program = startProgram(process.execPath, ['-e', script]);
  onTestFinished(async () => void (await program.stop('SIGKILL')));
  return program;
}

describe.runIf(process.platform === 'linux')('the sampler on this host', () => {
  it('runs every collector, and marks the stand-in source', async () => {
    const sampler = await openSampler();
    const [first, second] = await Promise.all([sampler.sample(), sampler.sample()]);
    expect([first.interval, second.interval]).toEqual([null, null]);
    expect(sampler.flush().interval!.resources.cpu!.servers).toBe(cpus().length);
    const names = ['cpu', 'disk', 'network', 'paging', 'pressure', 'completions'];
    expect(second.collectors).toMatchObject(names.map((name) => ({ name, up: true })));
    expect(second.warnings.map(({ code }) => code)).toEqual(['stand-in-completions']);
  });

  it('follows a real process across a restart, and leaves no file open', async () => {
    const title = `spin-${process.pid}`;
    const sampler = await openSampler({ service: `name:${title}` });
    const seesItBusy = async () => {
      const { thread, cpu } = (await sampler.sample()).interval?.resources ?? {};
      return thread?.label === title && thread.busySeconds! > 0 && cpu!.serviceBusySeconds! > 0;
    };
    const seesItGone = async () =>
      (await sampler.sample()).warnings.some(({ code }) => code === 'service-not-found');
    for (let start = 0; start < 2; start++) {
      const program = spinner(title);
      await waitFor(seesItBusy);
      expect(openFilesUnder(`/proc/${program.pid}/`)).not.toEqual([]);
      await program.stop('SIGKILL');
      await waitFor(seesItGone);
      await sampler.sample();
      expect(openFilesUnder(`/proc/${program.pid}/`)).toEqual([]);
    }
    await sampler.close();
    expect(openFilesUnder('/proc/stat')).toEqual([]);
  });

  it.each(['linux', 'systeminformation'] as const)('replays what the %s collector saw', async (collector) => {
    const capturePath = join(folder.path, `${collector}.jsonl`);
    const { pid } = spinner('spin');
    const sampler = await openSampler({
      collector,
      capturePath,
      service: collector === 'linux' ? `pid:${pid}` : undefined,
    });
    const samples = [await sampler.sample()];
    await waitFor(
      async () =>
        samples.push(await sampler.sample()) > 3 && samples.at(-1)!.interval!.resources.cpu?.busySeconds,
    );
    samples.push(sampler.flush());
    await sampler.close();
    const { intervals, warnings } = await replayCapture(capturePath);
    expect(intervals).toEqual(samples.slice(2).map(({ interval }) => interval));
    expect(samples.at(-1)!.collectors.filter(({ up }) => !up)).toEqual([]);
    expect(warnings.some(({ code }) => code === 'limited-collector')).toBe(collector !== 'linux');
  });

  it('keeps an older capture when a setting is bad, and else replaces it', async () => {
    const capturePath = folder.write('older.jsonl', 'older');
    await expect(openSampler({ capturePath, service: 'nonsense' })).rejects.toThrow(InputError);
    expect(readFileSync(capturePath, 'utf8')).toBe('older');
    await openSampler({ capturePath });
    expect(readFileSync(capturePath, 'utf8')).toMatch(/^{"format":[^\n]*\n$/);
  });

  it('refuses a capture that cannot be written, and a service that the collector cannot see', async () => {
    await expect(openSampler({ capturePath: '/dev/full' })).rejects.toThrow(
      /\/dev\/full: cannot write.*ENOSPC/,
    );
    await expect(openSampler({ collector: 'systeminformation', service: 'pid:1' })).rejects.toThrow(
      InputError,
    );
  });
});
