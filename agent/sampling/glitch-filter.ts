import { totalCompletions, type Interval, type ResourceUsage, type Signals } from '../../shared/interval.js';
import { warning, type Warning } from '../../shared/warning.js';
import { retract } from './completion-steps.js';
import { StepJudge, type CounterGroup, type Scale, type Steps } from './step-judge.js';

const SCALES = {
  count: { noise: 10, burst: 1000 },
  seconds: { noise: 0.05, burst: 0.5 },
  bytes: { noise: 50_000, burst: 5_000_000 },
};
/** A resource's counters. Steal is not among them, since it is bounded when it is read. */
const RESOURCE_SCALES: Partial<Record<keyof ResourceUsage, Scale>> = {
  busySeconds: SCALES.seconds,
  inFlightSeconds: SCALES.seconds,
  operations: SCALES.count,
  bytes: SCALES.bytes,
};
/** These come from other files than the rest of their resource, which does without them. */
const SEPARATE_FIELDS = ['serviceBusySeconds', 'voluntarySwitches'] as const;
const scaleByName = (name: string): Scale => (name.endsWith('Seconds') ? SCALES.seconds : SCALES.count);

export interface Checked {
  interval: Interval | null;
  warnings: Warning[];
}

/** Holds each interval until the next is known, and then takes out the steps that a bad reading made. */
export class GlitchFilter {
  private held: Interval | undefined;
  private judge = new StepJudge();

  /** Returns the interval before this one. Null, for a sample that ends no interval, changes nothing. */
  next(interval: Interval | null): Checked {
    if (!interval) return { interval: null, warnings: [] };
    const checked = this.check(interval);
    this.held = interval;
    return checked;
  }

  /** Takes back the held interval's completions. Returns how many of the seconds lie before it. */
  retract(seconds: number): number {
    if (this.held) retract([this.held], seconds);
    return Math.max(0, seconds - (this.held?.seconds ?? 0));
  }

  /** Ends the series, as at a reboot or the last sample. */
  flush(): Checked {
    const checked = this.check(undefined);
    this.held = undefined;
    this.judge = new StepJudge();
    return checked;
  }

  private check(next: Interval | undefined): Checked {
    const { held, judge } = this;
    if (!held) return { interval: null, warnings: [] };
    judge.begin(held, next);
    const interval: Interval = { ...held, resources: {} };
    // Requests are borne out by the CPU time that they took, and all else by the requests.
    if (!judge.accepts(REQUESTS, judge.riseOf(CPU_TIME))) interval.completions = null;
    const rise = interval.completions ? judge.riseOf(TOTAL_REQUESTS) : 1;
    if (!judge.accepts(RESPONSES, rise) || (held.completions && !interval.completions))
      delete interval.responses;
    for (const [id, usage] of Object.entries(held.resources)) {
      const doubted = SEPARATE_FIELDS.filter(
        (field) => field in usage && !judge.accepts(fieldGroup(id, field), rise),
      );
      if (!judge.accepts(resourceGroup(id), rise)) continue;
      interval.resources[id] = doubted.reduce((kept, field) => ({ ...kept, [field]: undefined }), usage);
    }
    if (held.signals) {
      // Requests in flight are point samples of a gauge, not the steps of a counter.
      const isAccepted = ([name]: [string, number]): boolean =>
        name === 'inFlightSeconds' || judge.accepts(signalGroup(name as keyof Signals), rise);
      interval.signals = Object.fromEntries(Object.entries(held.signals).filter(isAccepted));
    }
    return { interval, warnings: judge.end().map(glitchWarning) };
  }
}

const REQUESTS: CounterGroup = {
  name: 'requests',
  stepsOf: ({ completions }) => completions,
  scaleOf: () => SCALES.count,
  isRequests: true,
};

const TOTAL_REQUESTS = (interval: Interval): [number | null, number] => [
  totalCompletions(interval),
  SCALES.count.noise,
];

const CPU_TIME = ({ resources: { cpu } }: Interval): [number | null | undefined, number] => [
  cpu?.serviceBusySeconds ?? cpu?.busySeconds,
  SCALES.seconds.noise,
];

const RESPONSES: CounterGroup = {
  name: 'response times',
  stepsOf: ({ responses }) => responses as Steps | undefined,
  scaleOf: scaleByName,
};

function resourceGroup(id: string): CounterGroup {
  return {
    name: id,
    stepsOf: ({ resources: { [id]: usage } }) => (usage?.pool?.isSampled ? {} : (usage as Steps | undefined)),
    scaleOf: (field) => RESOURCE_SCALES[field as keyof ResourceUsage],
    isImpossible: ({ resources: { [id]: usage }, seconds }) =>
      usage !== undefined &&
      !usage.pool?.isSizeUnknown &&
      (usage.busySeconds ?? 0) > usage.servers * (2 * seconds + 1),
    limitOf: ({ resources }) => limitOf(resources[id]),
  };
}

function fieldGroup(id: string, field: keyof ResourceUsage): CounterGroup {
  return {
    name: `${id} (${field})`,
    stepsOf: ({ resources }) => ({ [field]: resources[id]?.[field] }),
    scaleOf: scaleByName,
    // A process that was missed in one reading comes back with all its past time, and no fall shows it.
    isImpossible: ({ resources: { [id]: usage } }) =>
      (usage?.serviceBusySeconds ?? 0) > (usage?.busySeconds ?? Infinity),
  };
}

/** The figure that a resource's capacity rests on: its servers, or the speed that its busy time was worked out from. */
function limitOf(usage: ResourceUsage | undefined): number {
  if (!usage) return NaN;
  const isRate = usage.kind === 'network' || usage.kind === 'io-quota';
  return isRate ? (usage.bytes ?? usage.operations ?? NaN) / (usage.busySeconds || NaN) : usage.servers;
}

function signalGroup(name: keyof Signals): CounterGroup {
  return {
    name,
    stepsOf: ({ signals }) => (signals?.[name] === undefined ? undefined : { [name]: signals[name] }),
    scaleOf: scaleByName,
    isIntermittent: true,
  };
}

function glitchWarning(name: string): Warning {
  return warning(
    'counter-glitch',
    `A counter of ${name} leapt, and the readings around it did not bear that out, so that interval is left out for it. Nothing needs doing unless this keeps happening.`,
  );
}
