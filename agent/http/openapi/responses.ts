// The annotations hold each schema to the type that the routes send.
import { z } from 'zod';
import type { Analysis } from '../../../shared/analysis.js';
import type { Comparison } from '../../../shared/comparison.js';
import type { HistoryPoint } from '../../../shared/history.js';
import type { Outlook } from '../../../shared/outlook.js';
import type { ServicesReport } from '../../../shared/services.js';
import type { WhatIfAnswer } from '../../../shared/what-if.js';

export const number = z.number();
export const figure = number.nullable();
const time = number.describe('Seconds since 1970');
const kind = z.enum([
  'cpu',
  'thread',
  'cpu-quota',
  'disk',
  'io-quota',
  'network',
  'pool',
  'interpreter-lock',
  'hidden',
  'other',
]);
const method = z.enum(['regression', 'demand-law']);
const range = { low: number, high: number };

export const warnings = z
  .array(z.object({ code: z.string(), message: z.string() }))
  .describe('Reasons to doubt the answer, and what to do');
const bottleneck = z.object({ id: z.string(), kind, label: z.string().optional() });
const saturationThroughput = z
  .object({ estimate: number, ...range })
  .describe('Requests per second, with a 90% interval')
  .nullable();

const resources = z.array(
  bottleneck.extend({
    servers: number,
    pool: z
      .object({
        holds: z.enum(['request', 'part']),
        program: z.string().optional(),
        setting: z.string().optional().describe("The program's own name for the size"),
        isSizeUnknown: z.boolean().optional(),
        isSampled: z.boolean().optional(),
        isAssumed: z.boolean().optional(),
        workerBytes: number.optional(),
        spareMemoryBytes: number.optional(),
      })
      .optional(),
    throughput: figure.describe('Operations per second: I/Os, packets'),
    utilization: figure.describe('Of its whole capacity'),
    backgroundUtilization: figure.describe('The part that does not grow with throughput'),
    visitRatio: figure,
    serviceTimeSeconds: figure.describe('Per visit'),
    demandSeconds: figure.describe('Server-seconds per request'),
    demandRange: z.object(range).optional(),
    classDemandSeconds: z.record(z.string(), number).optional(),
    classDemandErrorSeconds: z.record(z.string(), number).optional(),
    bytesPerRequest: number.optional(),
    saturationThroughput: figure,
    saturationRange: z.object(range).optional(),
    saturationIsLowerBound: z.boolean().optional(),
    isUnconfirmed: z.boolean().optional().describe('For a hidden limit that may be a slowdown with no limit'),
    minimumSaturationThroughput: number.optional().describe('For a disk that serves I/Os in parallel'),
    limitDeclared: z.boolean().optional(),
    stolenRatio: number.optional(),
    method: method.optional(),
    evidence: z.array(z.object({ throughput: number, utilization: number })).optional(),
  }),
);

const demandStep = z.object({ resource: z.string(), time, changeRatio: number });

const analysis = z.object({
  time: time.nullable(),
  windowSeconds: number,
  throughput: figure,
  classes: z.array(z.object({ name: z.string(), throughput: number, serviceSeconds: number.optional() })),
  mix: z.record(z.string(), number).describe('The class shares at which demands and saturation are stated'),
  resources: resources.describe('The first to saturate comes first'),
  bottleneck: bottleneck.nullable(),
  saturationThroughput,
  saturationIsUpperBound: z.boolean().optional().describe('An unmeasured limit may come first'),
  headroomRatio: figure.describe('1 less throughput over saturation'),
  minimumResponseSeconds: figure,
  responseSeconds: figure.describe('With queueing, at the current load'),
  responseRange: z.object({ low: number, high: figure }).optional(),
  calibration: z
    .object({
      delaySeconds: number,
      scale: number,
      waitScale: number.optional(),
      waitScaleRange: z.object(range).optional(),
      measuredSeconds: figure,
      errorRatio: figure,
    })
    .nullable(),
  estimator: z
    .object({ method, lowestThroughput: number, highestThroughput: number, observedSeconds: number })
    .nullable(),
  demandStep: demandStep.nullable(),
  hiddenLimitThroughput: figure.describe('Where a limit that no counter shows seems to lie'),
  warnings,
});

export const analysisSchema: z.ZodType<Analysis> = analysis;

export const servicesSchema: z.ZodType<ServicesReport> = z.object({
  services: z.array(analysis.extend({ name: z.string() })).describe('Least headroom first'),
  together: z
    .array(
      z.object({
        services: z.array(z.string()),
        loadFactor: z.object({ estimate: number, ...range }).describe("The multiple of today's loads"),
        service: z.string().describe('Whose limit it is; of a shared resource, the one that uses the most'),
        bottleneck,
        isShared: z.boolean(),
        isUpperBound: z.boolean(),
        summary: z.string(),
      }),
    )
    .describe('For each group whose loads move together, what gives out first when all grow'),
  warnings,
});

const forecast = z.object({
  stable: z.boolean().nullable(),
  arrivalRate: figure.describe('The load offered; above throughput in an overload'),
  throughput: figure,
  responseSeconds: z.object({ mean: number, p50: number, p95: number, p99: number }).nullable(),
  responseRange: z.object({ low: number, high: figure }).nullish().describe('The 90% interval of the mean'),
  saturationIsUpperBound: z
    .boolean()
    .optional()
    .describe('Something that is not measured may saturate sooner'),
  bottleneck: bottleneck.nullable(),
  saturationThroughput,
  headroomRatio: figure,
});

const upgrade = z.object({
  resource: z.string(),
  change: z.object({
    resource: z.string(),
    servers: number.optional(),
    speed: number.optional(),
    visits: number.optional(),
  }),
  saturationThroughput: number,
  saturationIsUpperBound: z.boolean().optional(),
  gainRatio: number,
  nextBottleneck: bottleneck,
});

const poolAdvice = z.object({
  resource: z.string(),
  program: z.string().optional(),
  setting: z.string().optional().describe("The program's own name for the size"),
  servers: number.describe('Its size in the scenario'),
  isSizeUnknown: z.boolean().optional(),
  neededServers: figure.describe(
    'The fewest that meet the target, or keep the load within 80% of saturation',
  ),
  usefulServers: figure.describe('More add under 2% of throughput'),
  nextLimit: z
    .object({
      bottleneck,
      saturationThroughput: saturationThroughput.unwrap(),
      saturationIsUpperBound: z.boolean().optional(),
    })
    .describe('What saturates once the pool is large enough')
    .nullable(),
  memory: z
    .object({
      workerBytes: number,
      bytes: number,
      neededBytes: figure,
      usefulBytes: figure,
      availableBytes: figure.describe('What the pool has now, and what the host or the cgroup has left'),
      maxServers: figure.describe('The most that fit in that'),
    })
    .nullable(),
});

export const whatIfAnswerSchema: z.ZodType<WhatIfAnswer> = forecast.extend({
  responseIsCalibrated: z.boolean().optional(),
  resources,
  before: forecast.describe('Today, for comparison'),
  upgrades: z.array(upgrade).describe('What doubling each resource would buy, best first'),
  pools: z.array(poolAdvice).optional().describe('How large each pool should be, on each replica'),
  target: z
    .object({
      met: z.boolean().nullable(),
      maxThroughput: figure,
      maxUsers: figure.optional(),
      replicasNeeded: figure,
    })
    .optional(),
  warnings,
});

export const historySchema: z.ZodType<{ points: HistoryPoint[] }> = z.object({
  points: z.array(
    z.object({
      time,
      seconds: number,
      throughput: figure,
      responseSeconds: figure,
      utilization: z.record(z.string(), figure).describe('By resource id'),
    }),
  ),
  demandSteps: z.array(demandStep).describe('The lasting changes in the cost of a request in this range'),
});

const point = z.object({ time, throughput: number });
const crossing = point.extend({ earliest: time, latest: time.nullable(), secondsFromNow: number }).nullable();

export const outlookSchema: z.ZodType<Outlook> = z.object({
  time,
  chances: z
    .array(z.object({ days: number, probability: number }))
    .describe('That the peak meets saturation by then'),
  saturation: crossing.describe('When the daily peak meets saturation'),
  safeShare: number,
  safeLimit: crossing.describe('When it passes the safe share'),
  peakThroughput: figure,
  growthPerDay: figure,
  demandGrowthRatioPerDay: figure.describe('How fast the cost of a request is creeping up'),
  dailyPeaks: z.array(point),
  trend: z.array(point.extend(range)),
  pastForecasts: z.array(point.extend({ ...range, madeAt: time, actualThroughput: number })),
  warnings,
});

const change = z
  .object({ estimate: number, ...range })
  .describe('After over before, less 1, with its 90% interval');

export const comparisonSchema: z.ZodType<Comparison> = z.object({
  verdict: z.enum(['worse', 'better', 'same', 'unknown']),
  tolerance: number,
  saturationChange: change.nullable(),
  resources: z.array(z.object({ id: z.string(), demandChange: change, backgroundChange: number })),
  warnings,
});

export const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });
