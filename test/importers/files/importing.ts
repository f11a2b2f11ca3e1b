import { Command } from 'commander';
import { importFiles } from '../../../importers/files/import-files.js';
import { mergeIntervals } from '../../../analyzer/forecast/intervals/merge.js';
import { addImportFlags, importOptionsFromFlags } from '../../../cli/import-flags.js';
import { CAPTURE } from '../../../cli/inputs/capture-format.js';
import { parseCapacities } from '../../../shared/capacity.js';
import { totalCompletions } from '../../../shared/interval.js';
import { scratchFolder } from '../../support/command.js';

type Content = string | Buffer;

/** A function that imports files, given by content or as {name: content}, with flags as a user types them. */
export function importer() {
  const folder = scratchFolder();
  return async (files: Content | Record<string, Content>, flags = '') => {
    const named = typeof files === 'string' || Buffer.isBuffer(files) ? { data: files } : files;
    const paths = Object.entries(named).map(([name, content]) => folder.write(name, content));
    const command = addImportFlags(new Command().exitOverride()).option('--capacity <limit>');
    const options = command.parse(flags.split(' ').filter(Boolean), { from: 'user' }).opts();
    const capacities = parseCapacities(options.capacity ? [options.capacity] : []);
    const imported: any = await importFiles(paths, { ...importOptionsFromFlags(options), capacities }, [
      CAPTURE,
    ]);
    return { ...imported, codes: imported.warnings.map(({ code }) => code) };
  };
}

const rounded = (value) => (value == null ? null : Number(value.toFixed(4)));

/** An interval's rates: its end, its length, requests a second and each resource's utilization. */
export function ratesOf(interval) {
  const { time, seconds, resources } = interval;
  const total = totalCompletions(interval);
  const shares = Object.entries<any>(resources).map(([id, { busySeconds, servers }]) => [
    id,
    rounded(busySeconds === null ? null : busySeconds / (servers * seconds)),
  ]);
  return {
    time,
    seconds,
    throughput: rounded(total === null ? null : total / seconds),
    ...Object.fromEntries(shares),
  };
}

export const overall = ({ intervals }) => ratesOf(mergeIntervals(intervals));
export const epoch = (iso: string) => Date.parse(iso) / 1000;
export const iso = (time: number) => new Date(time * 1000).toISOString().slice(0, 19);
