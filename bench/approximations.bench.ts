// The error of each approximation: networks against the exact method, G/G/m against long simulations.
import { solveNetwork } from '../analyzer/models/networks/index.js';
import { solveQueue } from '../analyzer/models/queues/index.js';
import { simulateQueue } from '../analyzer/models/simulation/index.js';
import { seededRandom } from '../analyzer/models/simulation/random.js';
import { renderTable } from '../cli/terminal/table.js';
import { formatNumber } from '../shared/format.js';
import { randomNetwork } from './solvers/random-networks.js';

const NETWORKS = 200;
/** The most that Linearizer's throughput may be off before the benchmark fails. */
const WORST_THROUGHPUT_ERROR = 0.05;

const errorOf = (value: number | null, truth: number | null): number => Math.abs(value! / truth! - 1);

function spread(errors: number[]): string[] {
  const sorted = errors.toSorted((a, b) => a - b);
  return [0.5, 0.95, 1].map(
    (share) => `${formatNumber(100 * sorted[Math.ceil(share * sorted.length) - 1]!, 2)}%`,
  );
}

const rows: string[][] = [];
for (const [label, serverCounts] of [
  ['one server', [1]],
  ['1 to 16 servers', [1, 2, 4, 8, 16]],
] as const) {
  const random = seededRandom(1);
  const models = Array.from({ length: NETWORKS }, () => randomNetwork(random, serverCounts));
  const truths = models.map((model) => solveNetwork(model, { method: 'exact' }).classes);
  for (const method of ['linearizer', 'schweitzer'] as const) {
    const answers = models.map((model) => solveNetwork(model, { method }).classes);
    for (const figure of ['throughput', 'responseSeconds'] as const) {
      const errors = answers.flatMap((classes, model) =>
        classes.map((each, index) => errorOf(each[figure], truths[model]![index]![figure])),
      );
      rows.push([`${method}, ${label}`, figure, ...spread(errors)]);
      const isGuarded = method === 'linearizer' && figure === 'throughput';
      if (isGuarded && Math.max(...errors) > WORST_THROUGHPUT_ERROR) process.exitCode = 1;
    }
  }
}

const ARRIVALS = [['D'], ['E4'], ['M'], ['H2', 2]] as const;
const SERVICES = [['D'], ['E2'], ['M'], ['LN', 2]] as const;
for (const load of [0.5, 0.9]) {
  const errors: number[] = [];
  for (const servers of [1, 4, 16]) {
    for (const [arrival, arrivalCv] of ARRIVALS) {
      for (const [service, serviceCv] of SERVICES) {
        const notation = `${arrival}/${service}/${servers}`;
        const queue = { notation, arrivalRate: load * servers, serviceSeconds: 1, arrivalCv, serviceCv };
        const { exact, responseSeconds } = solveQueue(queue);
        if (!exact)
          errors.push(
            errorOf(responseSeconds, simulateQueue(queue, { jobs: 2e6 }).responseSeconds!.estimate),
          );
      }
    }
  }
  rows.push([
    `allen-cunneen, ${errors.length} queues at ${load * 100}% load`,
    'responseSeconds',
    ...spread(errors),
  ]);
}

console.log(renderTable(['Method', 'Figure', 'Median', '95th percentile', 'Worst'], rows, [0, 1]));
