import type { NetworkModel } from '../../analyzer/models/networks/index.js';
import type { Random } from '../../analyzer/models/simulation/random.js';

/** Two to four closed classes on three to eight stations, from lightly loaded to saturated. */
export function randomNetwork(random: Random, serverCounts: readonly number[]): NetworkModel {
  const between = (least: number, most: number): number => least + Math.floor(random() * (most - least + 1));
  const classCount = between(2, 4);
  const names = Array.from({ length: classCount }, (_, index) => `class${index}`);
  const mostJobs = [150, 35, 15][classCount - 2]!;
  return {
    classes: names.map((name) => {
      const population = between(Math.ceil(mostJobs / 3), mostJobs);
      return { name, population, thinkSeconds: population * classCount * 1.5 * random() };
    }),
    stations: Array.from({ length: between(3, 8) }, (_, index) => {
      const servers = serverCounts[between(0, serverCounts.length - 1)]!;
      const demandSeconds = Object.fromEntries(names.map((name) => [name, servers * (0.05 + random())]));
      return { name: `station${index}`, servers, demandSeconds };
    }),
  };
}
