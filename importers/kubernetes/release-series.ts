import type { ContainerInput, NodeRoom, ReleaseSeries } from '../../analyzer/forecast/workloads/input.js';
import { quotaId } from '../../analyzer/forecast/workloads/pod.js';
import { sumOf } from '../../shared/arithmetic.js';
import type { Interval } from '../../shared/interval.js';
import { addByStep, valueAt, type StepValues } from '../../shared/step-values.js';
import { timeAt, type Grid } from '../prometheus/grid.js';
import { labelOf, measured, type Series } from '../prometheus/matrix.js';
import { poolReadings } from '../prometheus/pools.js';
import { isEverActive, resourcesAt, type ResourceReading } from '../prometheus/reading.js';
import { classesOf } from '../prometheus/request-rates.js';
import type { PodCounter } from './counters.js';
import { meanWarmPod, totalOf } from './mean-pod.js';
import type { ReleaseSteps } from './owners.js';
import { CLASS, COUNTER, type AgeBands } from './queries.js';
import type { WorkloadsRequest } from './workloads-request.js';

/** A container that runs in fewer of a release's steps is one for set-up or debugging. */
const MIN_CONTAINER_PRESENCE = 0.5;

/** The store's answers for one owner of pods. All but `use` are on the coarse grid. */
export interface OwnerSeries {
  use: readonly Series[];
  resources: readonly Series[];
  pressure: readonly Series[];
  nodeRoom: readonly Series[];
}

export interface ReleaseContext {
  request: Pick<WorkloadsRequest, 'capacities' | 'today'>;
  grid: Grid;
  coarseGrid: Grid;
  bands: AgeBands;
  counter: PodCounter;
  /** Of the whole workload. */
  throughputs: StepValues;
}

/** One time, by its place in the coarse grid and in the timeline. */
interface CoarsePoint {
  point: number;
  step: number;
}

/** The points of the coarse grid that tell about a release, best first: its own from the last, then later ones. */
function pointsOf({ steps }: ReleaseSteps, { grid, coarseGrid }: ReleaseContext): CoarsePoint[] {
  const all = Array.from({ length: coarseGrid.points }, (_, point) => ({
    point,
    step: (timeAt(coarseGrid, point) - grid.start) / grid.stepSeconds,
  }));
  const own = all.filter(({ step }) => steps.includes(step)).reverse();
  return own.length > 0 ? own : all.filter(({ step }) => step > (steps[0] ?? 0)).slice(0, 2);
}

function factOf(series: Series | undefined, points: readonly CoarsePoint[]): number | null {
  return (
    points.map(({ point }) => valueAt(series?.values ?? [], point)).find((value) => !Number.isNaN(value)) ??
    null
  );
}

function containersOf(
  pod: readonly Series[],
  { resources, pressure }: OwnerSeries,
  points: readonly CoarsePoint[],
) {
  const stepsIn = ({ values }: Series): number => values.filter((value) => value >= 0).length;
  const steps = Math.max(1, ...measured(pod, 'pods').map(stepsIn));
  const running = measured(pod, 'cores').filter(
    (series) => stepsIn(series) >= MIN_CONTAINER_PRESENCE * steps,
  );
  return running
    .map((series): ContainerInput & { hasQuota: boolean } => {
      const container = labelOf(series, 'container');
      const bySteps = (measure: string): Float64Array => {
        const coarse = measured(pressure, measure, { container })[0]?.values ?? [];
        const values = new Float64Array(series.values.length).fill(NaN);
        for (const { point, step } of points) values[step] = valueAt(coarse, point);
        return values;
      };
      // Only the first point, so that a limit which was lifted is not taken from before.
      const bound = (measure: string, resource: string): number | null =>
        factOf(measured(resources, measure, { container, resource })[0], points.slice(0, 1)) || null;
      const throttledRatios = bySteps('throttled');
      return {
        name: container,
        requestCores: bound('requests', 'cpu'),
        limitCores: bound('limits', 'cpu'),
        limitBytes: bound('limits', 'memory'),
        cores: series.values,
        throttledRatios,
        workingSetBytes: bySteps('bytes'),
        hasQuota: throttledRatios.some((ratio) => ratio >= 0),
      };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Under contention the kernel still gives a pod its request. */
function nodeRoomOf(
  { nodeRoom }: OwnerSeries,
  points: readonly CoarsePoint[],
  containers: readonly ContainerInput[],
): NodeRoom | null {
  const allocatableCores = factOf(measured(nodeRoom, 'allocatable')[0], points);
  const room = factOf(measured(nodeRoom, 'room')[0], points);
  if (!allocatableCores || room === null) return null;
  const podCores = Math.max(
    room,
    sumOf(containers, ({ requestCores }) => requestCores ?? 0),
  );
  return podCores > 0 ? { allocatableCores, podCores: Math.min(allocatableCores, podCores) } : null;
}

function cpuReadings(
  containers: readonly ContainerInput[],
  room: NodeRoom | null,
  grid: Grid,
): ResourceReading[] {
  const limits = sumOf(containers, ({ limitCores }) => limitCores ?? 0);
  const isLimited = containers.every(({ limitCores }) => limitCores);
  // On nodes of unknown size, enough CPUs that only the limits bind.
  const servers = (isLimited ? room?.allocatableCores : room?.podCores) ?? Math.max(64, 2 * limits);
  const reading = (
    id: string,
    cores: StepValues,
    usage: { kind: 'cpu' | 'cpu-quota'; servers: number; label?: string },
  ): ResourceReading => [
    id,
    (step) =>
      valueAt(cores, step) >= 0 ? { ...usage, busySeconds: valueAt(cores, step) * grid.stepSeconds } : null,
  ];
  return [
    reading(
      'cpu',
      addByStep(
        containers.map(({ cores }) => cores),
        grid.points,
      ),
      { kind: 'cpu', servers },
    ),
    ...containers.flatMap(({ name, cores, limitCores }) =>
      limitCores
        ? [reading(quotaId(name), cores, { kind: 'cpu-quota', label: name, servers: limitCores })]
        : [],
    ),
  ];
}

/** A release as a host would be seen. `unknownLimits` names containers that have a CPU limit of unknown size. */
export function releaseSeriesOf(
  release: ReleaseSteps,
  series: OwnerSeries,
  context: ReleaseContext,
): ReleaseSeries & { unknownLimits: string[] } {
  const { request, grid, bands, counter, throughputs } = context;
  const { stepSeconds: seconds } = grid;
  const use = series.use.filter((one) => ['', counter.key].includes(labelOf(one, COUNTER)));
  const { series: pod, band, isStillWarming } = meanWarmPod(use, release.steps, grid);
  const points = pointsOf(release, context);
  const containers = containersOf(pod, series, points);
  const loadAt = ({ step }: CoarsePoint): number => throughputs[step] || 0;
  const busiestFirst = request.today === 'latest' ? points : points.toSorted((a, b) => loadAt(b) - loadAt(a));
  const nodeRoom = nodeRoomOf(series, busiestFirst, containers);

  const readings = [...cpuReadings(containers, nodeRoom, grid), ...poolReadings(pod, seconds)];
  const podThroughputs = totalOf(pod, 'requests', grid);
  const classes = classesOf(measured(pod, 'requests'), grid.points, CLASS);
  const times = totalOf(pod, 'time', grid).map((time) => time * (counter.unitSeconds ?? NaN));
  const intervals = release.steps.flatMap((step): Interval[] => {
    const count = valueAt(podThroughputs, step) * seconds;
    const resources = resourcesAt(readings, step);
    if (!(count >= 0) || !resources.cpu) return [];
    const completions = Object.fromEntries(
      classes.map(([name, rates]) => [name, (rates[step] || 0) * seconds]),
    );
    const sumSeconds = valueAt(times, step) * seconds;
    const responses = sumSeconds > 0 && { responses: { count, sumSeconds } };
    return [{ time: timeAt(grid, step), seconds, completions, ...responses, resources, signals: {} }];
  });
  // Limits are declared for all workloads at once, and one may lack the pool.
  const declared = Object.entries(request.capacities).filter(
    ([id]) => id.startsWith('pool:') || readings.some(([own]) => own === id),
  );
  return {
    id: release.id,
    from: timeAt(grid, (release.steps[0] ?? 0) - 1),
    to: timeAt(grid, release.steps.at(-1) ?? 0),
    intervals,
    capacities: Object.fromEntries(declared),
    containers,
    podThroughputs,
    nodeRoom,
    warmUpSeconds: Math.max(band, bands.first) * bands.seconds,
    isStillWarming: isStillWarming && isEverActive(podThroughputs),
    unknownLimits: containers.filter((one) => one.hasQuota && !one.limitCores).map(({ name }) => name),
  };
}
