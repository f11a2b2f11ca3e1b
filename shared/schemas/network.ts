import { z } from 'zod';
import {
  amount,
  byName,
  count,
  name,
  positiveAmount,
  probability,
  samples,
  variation,
} from './quantities.js';

const MAX_CLASSES = 100;
export const MAX_STATIONS = 1000;
const MAX_SERVERS = 100_000;
const MAX_ROUTES = 20_000;

const DISCIPLINES = [
  'fcfs',
  'lcfs',
  'lcfs-pr',
  'random',
  'round-robin',
  'ps',
  'priority',
  'priority-pr',
] as const;
export type Discipline = (typeof DISCIPLINES)[number];

function list<Item extends z.ZodType>(item: Item, most: number): z.ZodArray<Item> {
  return z
    .array(item, { error: ({ input }) => (input === undefined ? 'is missing' : 'must be a list') })
    .min(1, 'must not be empty')
    .max(most, `is past the limit of ${most}`);
}

const byClass = z.union([amount, byName(amount)], {
  error: 'must be a number, or a number for each class by name',
});

const jobClass = z.strictObject({
  name,
  population: count(0).optional().describe('Makes the class closed'),
  thinkSeconds: amount.optional(),
  arrivalRate: amount.optional().describe('Makes the class open'),
});

const station = z.strictObject({
  name,
  kind: z.enum(['queue', 'delay']).optional(),
  servers: count(1, MAX_SERVERS).optional(),
  speeds: list(positiveAmount, MAX_SERVERS).optional().describe('With 1, 2, 3 or more jobs'),
  demandSeconds: byClass.optional(),
  serviceSeconds: byClass.optional().describe("A visit's; goes with visits or the model's routing"),
  visits: byClass.optional(),
  discipline: z
    .enum(DISCIPLINES)
    .optional()
    .describe('ps if left out; priority follows the order of classes'),
  quantumSeconds: positiveAmount.optional().describe('The time slice of round-robin'),
  distribution: z.string().max(30).optional().describe('Of service times: M, D, U, E3, H2, LN or G'),
  serviceCv: variation.optional(),
  serviceSamples: samples.optional(),
});

const route = z.strictObject({
  from: name.describe('A station, or "start"'),
  to: name.describe('A station, or "exit"'),
  probability: probability.optional().describe('1 if left out'),
  class: name.optional().describe('Every class with no route of its own from there, if left out'),
  toClass: name.optional().describe('The class that the job switches to'),
});

const routing = z.union(
  [list(route, MAX_ROUTES), byName(byName(z.union([probability, byName(probability)])))],
  {
    error:
      'must be {from: {to: probability}}, the same under each class, or a list of {from, to, probability}',
  },
);

export const networkModelSchema = z.strictObject({
  name: z.string().max(200).optional(),
  description: z.string().max(10_000).optional(),
  classes: list(jobClass, MAX_CLASSES),
  stations: list(station, MAX_STATIONS),
  routing: routing.optional(),
});

export type NetworkModel = z.input<typeof networkModelSchema>;
export type Route = z.input<typeof route>;
