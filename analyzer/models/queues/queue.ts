import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import type { QueueModel } from '../../../shared/schemas/queue.js';
import { mean } from '../../../shared/statistics.js';
import { formatNotation, parseNotation, type Notation } from './notation.js';
import { parseShape, type Shape } from './shape.js';

export interface QueueClass {
  name: string;
  arrivalRate: number;
  serviceSeconds: number;
  service: Shape;
}

/** A queue with its notation and defaults resolved. The rate and the service time are over all classes. */
export interface Queue extends Notation {
  notation: string;
  arrivals: Shape;
  arrivalRate: number;
  serviceSeconds: number;
  /** The highest priority first. */
  classes: QueueClass[];
}

export function refuseRepeatedNames(items: readonly { name: string }[], field: string): void {
  const seen = new Set<string>();
  for (const [index, { name }] of items.entries()) {
    if (seen.has(name)) throw new InputError(`${field}[${index}].name: ${quote(name)} is used twice`);
    seen.add(name);
  }
}

/** From a model that has passed its schema. */
export function resolveQueue(model: QueueModel): Queue {
  const notation = parseNotation(model.notation, model);
  const arrivals = parseShape(notation.arrivalSymbol, {
    place: 'notation',
    prefix: 'arrival',
    cv: model.arrivalCv,
    samples: model.arrivalSamples,
  });
  const classes = resolveClasses(model, notation);
  const arrivalRate = sumOf(classes, (each) => each.arrivalRate);
  const serviceSeconds = sumOf(
    classes,
    (each) => each.serviceSeconds * (arrivalRate > 0 ? each.arrivalRate / arrivalRate : 1 / classes.length),
  );
  return { ...notation, notation: formatNotation(notation), arrivals, arrivalRate, serviceSeconds, classes };
}

function resolveClasses(model: QueueModel, notation: Notation): QueueClass[] {
  if (model.classes) {
    if (model.arrivalRate !== undefined) throw new InputError('arrivalRate: with classes, each has its own');
    if (notation.population < Infinity) throw new InputError('classes: they cannot share one population');
    refuseRepeatedNames(model.classes, 'classes');
  } else if (notation.discipline.startsWith('priority')) {
    throw new InputError('classes: a priority queue needs them, the highest priority first');
  }
  const arrivalRate = model.arrivalRate ?? (model.arrivalSamples && 1 / mean(model.arrivalSamples));
  const sharedSeconds = model.serviceSeconds ?? (model.serviceSamples && mean(model.serviceSamples));
  const classes: QueueModel['classes'] | null =
    model.classes ?? (arrivalRate === undefined ? null : [{ name: 'default', arrivalRate }]);
  if (!classes) throw new InputError('arrivalRate: is missing');

  const shapeWith = (cv: number | undefined, prefix: string): Shape =>
    parseShape(notation.serviceSymbol, { place: 'notation', prefix, cv, samples: model.serviceSamples });
  let sharedShape: Shape | undefined;
  return classes.map((given, index) => {
    const place = model.classes ? `classes[${index}].` : '';
    const serviceSeconds = given.serviceSeconds ?? sharedSeconds;
    if (serviceSeconds === undefined) throw new InputError(`${place}serviceSeconds: is missing`);
    const service =
      given.serviceCv === undefined
        ? (sharedShape ??= shapeWith(model.serviceCv, 'service'))
        : shapeWith(given.serviceCv, `${place}service`);
    return { name: given.name, arrivalRate: given.arrivalRate, serviceSeconds, service };
  });
}

/** Server-seconds of work offered per second; with a population, when every source is idle. */
export function offeredLoad({ arrivalRate, serviceSeconds, population }: Queue): number {
  return arrivalRate * serviceSeconds * (population < Infinity ? population : 1);
}

/** Whether the queue has neither a capacity nor a finite population. */
export function isUnbounded({ capacity, population }: Queue): boolean {
  return capacity === Infinity && population === Infinity;
}

/** Whether there is a server for every job that can be present. */
export function neverWaits({ servers, capacity, population }: Queue): boolean {
  return Math.min(capacity, population) <= servers;
}

/** Whether an arrival can find no room. */
export function canLose({ capacity, population }: Queue): boolean {
  return capacity < population;
}

/** Whether the discipline neither interrupts a job nor favours a class. */
export function runsJobsToTheEnd({ discipline }: Queue): boolean {
  return discipline === 'fcfs' || discipline === 'lcfs' || discipline === 'random';
}

/** Whether every job, whatever its class, draws its service time from one exponential distribution. */
export function hasExponentialService({ classes }: Queue): boolean {
  return classes.every(
    ({ service, serviceSeconds }) =>
      service.kind === 'exponential' && serviceSeconds === classes[0]?.serviceSeconds,
  );
}

/** E[S^2] */
export function secondMoment({ serviceSeconds, service }: QueueClass): number {
  return serviceSeconds ** 2 * (1 + service.cv ** 2);
}
