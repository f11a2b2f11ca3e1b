import { parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { logicalLines, optionValues, splitWords } from '../system/words.js';
import type { ServerProgram, StatisticsEndpoint } from './program.js';

const SECTION =
  /^(?:global|defaults|frontend|backend|listen|peers|resolvers|userlist|program|ring|cache|mailers)$/;
const DEFAULT_STATS_URI = '/haproxy?stats';

interface Section {
  kind: string;
  lines: string[][];
}

function readSections(server: ServerProcess): Section[] {
  const paths = optionValues(server.master.args, '-f').flatMap((given) => {
    const path = server.resolve(given);
    // Of a directory, it loads the files that end in .cfg.
    return path === null ? [] : server.files.isFile(path) ? path : server.files.glob(`${path}/*.cfg`);
  });
  const sections: Section[] = [];
  for (const line of paths.flatMap((path) => logicalLines(server.files.read(path)))) {
    const words = splitWords(line);
    const [kind = ''] = words;
    if (SECTION.test(kind)) sections.push({ kind, lines: [] });
    else sections.at(-1)?.lines.push(words);
  }
  return sections;
}

/** What follows these first words, on each line that starts with them. */
function valuesOf(lines: readonly string[][], ...start: string[]): string[][] {
  return lines
    .filter((words) => start.every((word, index) => words[index] === word))
    .map((words) => words.slice(start.length));
}

const addressesOf = ([list = '']: readonly string[]): Address[] =>
  list.split(',').flatMap((text) => parseAddress(text));

/** A proxy takes the settings of the `defaults` before it. A page behind `stats auth` is left alone. */
function pagesOf(sections: readonly Section[]): StatisticsEndpoint[] {
  let defaults: string[][] = [];
  return sections.flatMap(({ kind, lines: own }) => {
    if (kind === 'defaults') defaults = own;
    const lines = [...defaults, ...own];
    const stats = valuesOf(lines, 'stats');
    if (stats.length === 0 || stats.some(([setting]) => setting === 'auth' || setting === 'scope')) return [];
    const uri = valuesOf(stats, 'uri').at(-1)?.[0] ?? DEFAULT_STATS_URI;
    return valuesOf(own, 'bind')
      .filter((words) => !words.includes('ssl') && !words.includes('accept-proxy'))
      .flatMap(addressesOf)
      .map((address) => ({ scheme: 'http', address, path: `${uri};csv`, label: 'its stats page' }));
  });
}

export const haproxy: ServerProgram = {
  name: 'haproxy',
  isMaster: ({ name }) => name === 'haproxy',
  countingStep: 'Add a frontend that has bind 127.0.0.1:8404, mode http and stats uri /stats.',
  describe(server) {
    const sections = readSections(server);
    const lines = sections.flatMap((section) => section.lines);
    const sockets = valuesOf(lines, 'stats', 'socket').flatMap(addressesOf);
    return {
      addresses: valuesOf(lines, 'bind').flatMap(addressesOf),
      statistics: [
        ...pagesOf(sections),
        ...sockets.map((address) => ({ scheme: 'haproxy', address, label: 'its stats socket' })),
      ],
    };
  },
};
