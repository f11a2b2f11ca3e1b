import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { looksLikeCapture, replayCapture } from '../../../agent/sampling/replay.js';
import { readText } from '../../../platform/files/read-text.js';
import { WarningLog } from '../../../agent/sampling/warning-log.js';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { InputError } from '../../../shared/errors.js';
import { scratchFolder } from '../../support/command.js';
import { CAPACITIES, record } from '../captures/recording.js';

const folder = scratchFolder();
const fixture = (name: string) => fileURLToPath(new URL(`../captures/fixtures/${name}`, import.meta.url));
const VERSION_1 = readFileSync(fixture('version-1.jsonl'), 'utf8');
const replayText = (text: string | Uint8Array) => replayCapture(folder.write('capture', text));

describe('a capture that was just written', () => {
  it.each([
    ['unit:shop', 'a.jsonl'],
    ['pid:7', 'b.jsonl.gz'],
    ['name:shop', 'c.jsonl'],
  ])('of %s replays to the same intervals and warnings, and holds no secrets', async (service, name) => {
    const path = join(folder.path, name);
    const samples = await record(join(folder.path, 'host'), service, path);
    const log = new WarningLog();
    for (const { warnings } of samples) log.add(warnings);
    const intervals = samples.flatMap(({ interval }) => interval ?? []);
    expect(Object.keys(intervals.at(-1)!.resources)).toEqual(expect.arrayContaining(['thread', 'cpu-quota']));
    expect(await replayCapture(path)).toEqual({ intervals, warnings: log.all(), capacities: CAPACITIES });

    const text = await readText(path, { limitBytes: 1e6 });
    expect(looksLikeCapture(text.slice(0, 100))).toBe(true);
    expect(text).not.toMatch(/s3cret|alice|cmdline|environ/);
  });
});

describe('a capture of version 1', () => {
  it('still replays', async () => {
    const { intervals, warnings } = await replayText(VERSION_1);
    expect(intervals.map(({ completions }) => completions?.browse)).toEqual([
      30,
      30,
      30,
      30,
      undefined,
      undefined,
      30,
      undefined,
      30,
    ]);
    expect(intervals[0]).toMatchObject({
      time: 1767225601,
      seconds: 1,
      responses: { count: 31, sumSeconds: 0.25 },
      signals: { contextSwitches: 9, quotaPeriods: 1 },
      resources: {
        cpu: { servers: 1, busySeconds: 0.02, serviceBusySeconds: 0.01 },
        thread: { label: 'shop', busySeconds: 0.01 },
        'cpu-quota': { servers: 0.5, busySeconds: 0.01 },
        'disk:sda': { operations: 1, busySeconds: 0.001 },
        'network:veth0:tx': { bytes: 5000 },
      },
    });
    const codes = ['stand-in-completions', 'collector-failed', 'completions-failed', 'completions-restarted'];
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  });

  it('that release 0.1.0 wrote of a real server replays as it did there', async () => {
    const released = JSON.parse(await readText(fixture('release-0.1.0.replay.json.gz'), { limitBytes: 1e6 }));
    const rounded = (replay: unknown) =>
      JSON.parse(
        JSON.stringify(replay, (_, value) => (typeof value === 'number' ? +value.toFixed(6) : value)),
      );
    expect(released.intervals).toHaveLength(10);
    expect(rounded(await replayCapture(fixture('release-0.1.0.jsonl.gz')))).toEqual(rounded(released));
  });

  it('takes capacities given now over its own', async () => {
    const capacities = { 'network:veth0:tx': { bytesPerSecond: 5 } };
    expect((await replayCapture(fixture('version-1.jsonl'), { capacities })).capacities).toEqual(capacities);
  });

  it('can be joined to another', async () => {
    expect((await replayText(VERSION_1 + VERSION_1)).intervals).toHaveLength(18);
  });

  it('is read up to where it is cut off, with a warning', async () => {
    for (const cut of [VERSION_1.slice(0, -30), gzipSync(VERSION_1).subarray(0, -20)]) {
      const { intervals, warnings } = await replayText(cut);
      expect(intervals).toHaveLength(8);
      expect(warnings.at(-1)).toMatchObject({
        code: 'capture-cut-off',
        message: expect.stringContaining('line 10'),
      });
    }
  });

  it.each([
    ['"version":1', '"version":3', /line 1: .*version 1 or 2, not "3"/],
    ['"unit":"shop.service"', '"unit":7', /line 1: service/],
    ['"monotonic":102', '"monotonic":"102"', /line 4: monotonic/],
    ['"browse":60', '"browse":-60', /line 4: completions/],
    ['"monotonic":103,', '', /line 5: monotonic/],
    ['"monotonic":103,', '"', /line 5: not JSON/],
  ])('names the line when %s becomes %s', async (from, to, message) => {
    await expect(replayText(VERSION_1.replace(from, to))).rejects.toThrow(message);
  });

  it('gives finite numbers or an input error however it is damaged', async () => {
    const noise = fc.oneof(
      fc.string({ maxLength: 3 }),
      fc.constantFrom('null', '-', '9e999', '\n', '{}', '0'),
    );
    await fc.assert(
      fc.asyncProperty(fc.nat(VERSION_1.length), fc.nat(5), noise, async (at, cut, text) => {
        const result = await replayText(VERSION_1.slice(0, at) + text + VERSION_1.slice(at + cut)).catch(
          (error) => error,
        );
        if (result instanceof Error) return void expect(result).toBeInstanceOf(InputError);
        JSON.stringify(result, (_, value) => {
          if (typeof value === 'number') expect(Number.isFinite(value)).toBe(true);
          return value;
        });
      }),
      { numRuns: 100 },
    );
  });
});

describe("another recorder's captures", () => {
  // The busy seconds a second of one resource, at 100 requests a second.
  it.each([
    ['iowait-is-idle', 'cpu', 0.2],
    ['iowait-runs-backwards', 'cpu', 0.3],
    ['guest-is-inside-user', 'cpu', 0.6],
    ['steal-is-not-demand', 'cpu', 0.4],
    ['cpu-goes-offline', 'cpu', 1.2],
    ['completion-counter-restarts', 'cpu', 1],
    ['host-reboots', 'cpu', 1],
    ['late-timer-and-clock-step', 'cpu', 1],
    ['disk-time-wraps', 'disk:sda', 0.5],
    ['disk-is-recreated', 'disk:sdb', 0.25],
    ['stacked-disks', 'disk:nvme0n1', 0.2],
    ['bonded-full-duplex-links', 'network:eth0:tx', 0.8],
    ['quota-on-the-parent-cgroup', 'cpu-quota', 0.4],
    ['one-hot-thread', 'thread', 0.8],
  ])('%s keeps %s busy for %d', async (name, id, load) => {
    const { seconds, resources, completions } = mergeIntervals(
      (await replayCapture(fixture(`counters/${name}.jsonl.gz`))).intervals,
    );
    expect(resources[id]!.busySeconds! / seconds).toBeCloseTo(load, 6);
    expect(completions!.default! / seconds).toBeCloseTo(100, 6);
  });

  it('of real nginx on a hybrid host gives its quota and its two workers', async () => {
    const { intervals, warnings } = await replayCapture(fixture('nginx-cpu-quota.jsonl.gz'));
    const { cpu, thread, 'cpu-quota': quota } = mergeIntervals(intervals).resources;
    expect(warnings).toEqual([]);
    expect(quota!.servers).toBe(0.6);
    expect(thread).toMatchObject({ label: 'nginx', poolThreads: 2 });
    expect(thread!.poolBusySeconds! / cpu!.serviceBusySeconds!).toBeCloseTo(1, 1);
  });
});
