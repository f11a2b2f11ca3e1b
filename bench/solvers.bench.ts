// Solver time beside Octave's queueing package (Debian: octave-queueing). Ours includes checking the model.
// The built code is timed, as users run it.
import { solveNetwork, type NetworkModel } from '../dist/analyzer/models/networks/index.js';
import { simulateQueue } from '../dist/analyzer/models/simulation/index.js';
import { renderTable } from '../dist/cli/terminal/table.js';
import { formatNumber, formatSeconds } from '../dist/shared/format.js';
import { timeOctave, type OctaveRun } from './solvers/octave.js';

const SIMULATED_JOBS = 2_000_000;

/** The least CPU time of one call, from rounds long enough for the clock to resolve. */
function time(work: () => unknown, calls: number): number {
  const rounds = Array.from({ length: 7 }, () => {
    const started = process.cpuUsage();
    for (let call = 0; call < calls; call++) work();
    const { user, system } = process.cpuUsage(started);
    return (user + system) / 1e6 / calls;
  });
  return Math.min(...rounds);
}

function demandTable(classCount: number, stationCount: number): number[][] {
  return Array.from({ length: classCount }, (_, jobClass) =>
    Array.from({ length: stationCount }, (_, station) => (1 + ((station * 7 + jobClass * 3) % 20)) / 1000),
  );
}

function modelOf(demands: number[][], population: number, thinkSeconds: number, servers = 1): NetworkModel {
  return {
    classes: demands.map((_, index) => ({ name: `class${index}`, population, thinkSeconds })),
    stations: demands[0]!.map((_, station) => ({
      name: `station${station}`,
      servers,
      demandSeconds: Object.fromEntries(demands.map((row, index) => [`class${index}`, row[station]!])),
    })),
  };
}

const rows: string[][] = [];
function report(work: string, figures: [string, string, string], target: string, met: boolean): void {
  rows.push([work, ...figures, target, met ? 'met' : 'MISSED']);
  if (!met) process.exitCode = 1;
}

function race(work: string, model: NetworkModel, octave: OctaveRun, times: number): void {
  const seconds = time(() => solveNetwork(model), 20);
  const agrees = Math.abs(solveNetwork(model).classes[0]!.throughput! / octave.throughput - 1) < 1e-9;
  const ratio = octave.seconds / seconds;
  const outcome = agrees ? `${formatNumber(ratio)} times faster` : 'another answer';
  report(
    work,
    [formatSeconds(octave.seconds), formatSeconds(seconds), outcome],
    `${times} times`,
    agrees && ratio >= times,
  );
}

const matrix = (demands: number[][]): string =>
  `S = [${demands.map((row) => row.join(' ')).join(';')}]; V = ones(size(S))`;

const oneClass = demandTable(1, 20);
const octaveOneClass = timeOctave(matrix(oneClass), '[U R Q X] = qncsmva(10000, S, V, ones(1, 20), 150)', 5);
race('One class, 10,000 users, 20 stations', modelOf(oneClass, 10_000, 150), octaveOneClass, 50);

const threeClasses = demandTable(3, 10);
const octaveThree = timeOctave(
  matrix(threeClasses),
  '[U R Q X] = qncmmva([30 30 30], S, V, ones(1, 10), [1 1 1])',
  1,
);
race('3 classes of 30 users, 10 stations', modelOf(threeClasses, 30, 1), octaveThree, 200);

// At the knee, where every server count matters.
const multiServer = modelOf(demandTable(1, 10), 10_000, 2.5, 64);
const multiSeconds = time(() => solveNetwork(multiServer), 2);
const { exact, classes } = solveNetwork(multiServer);
const addsUp = Math.abs((classes[0]!.jobs! + classes[0]!.throughput! * 2.5) / 10_000 - 1) < 1e-10;
report(
  'One class, 10,000 users, 10 stations of 64 servers',
  ['unstable', formatSeconds(multiSeconds), exact && addsUp ? 'exact' : 'not exact'],
  `under ${formatSeconds(octaveOneClass.seconds)}`,
  exact && addsUp && multiSeconds < octaveOneClass.seconds,
);

const queue = { notation: 'M/M/4', arrivalRate: 3.2, serviceSeconds: 1 };
const simulationSeconds = time(() => simulateQueue(queue, { jobs: SIMULATED_JOBS, warmupJobs: 0 }), 1);
const jobsPerSecond = SIMULATED_JOBS / simulationSeconds;
report(
  'Simulating M/M/4 at 80% load',
  ['none', formatSeconds(simulationSeconds), `${formatNumber(jobsPerSecond / 1e6)} million jobs/s`],
  '2 million',
  jobsPerSecond >= 2e6,
);

console.log(renderTable(['Work', 'Octave', 'Ours', 'Result', 'Target', ''], rows));
