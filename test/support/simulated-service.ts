// A service simulated request by request, so that its queues owe nothing to the formulas under test.
import type { Interval } from '../../shared/interval.js';
import { randomSource, START_TIME } from './simulated-host.js';

export interface SimulatedService {
  /** Arrivals per second, at each elapsed time. */
  load: (elapsedSeconds: number) => number;
  seconds: number;
  stepSeconds: number;
  seed?: number;
  cores: number;
  cpuSeconds: number;
  /** A call that never queues. */
  remoteSeconds?: number;
  /** That call takes longer by this share for each request per second, with no limit. */
  slowdownPerRate?: number;
  /** Standard deviation over mean, of every time. */
  variation?: number;
  /** Held for the whole request. */
  workers?: number;
  /** Held after the CPU burst. Unless `reported`, nothing in the intervals tells of it. */
  inner?: { servers: number; holdSeconds: number; reported?: 'counter' | 'gauge' };
  /** The CPU bursts are those of one interpreter's threads. */
  interpreter?: 'locked' | 'released';
  /** Ruby's switches are simulated at their least telling: they do not grow under the lock. */
  language?: 'python' | 'ruby';
  /** Each request is tied to a core at random. */
  isPinned?: boolean;
  /** Where the clock starts, or that there are only point samples of the requests in flight. */
  timing?: 'front' | 'inside' | 'in-flight' | 'none';
  /** The mean number of requests that arrive together. */
  burst?: number;
  /** The standard deviation of the logarithm of all speeds, which wander within a tenth of the record. */
  drift?: number;
  /** The chance per interval that the remote call is five times slower. */
  stallChance?: number;
}

/** Actions by their time, in a binary heap. */
class Agenda {
  now = 0;
  private readonly heap: [time: number, action: () => void][] = [];

  after(seconds: number, action: () => void) {
    const { heap } = this;
    const entry: [number, () => void] = [this.now + seconds, action];
    let place = heap.length;
    for (; place > 0 && heap[(place - 1) >> 1][0] > entry[0]; place = (place - 1) >> 1)
      heap[place] = heap[(place - 1) >> 1];
    heap[place] = entry;
  }

  runUntil(time: number) {
    const { heap } = this;
    while (heap.length > 0 && heap[0][0] <= time) {
      const [[now, action], last] = [heap[0], heap.pop()];
      let place = 0;
      for (let child = 1; child < heap.length; place = child, child = 2 * child + 1) {
        if (child + 1 < heap.length && heap[child + 1][0] < heap[child][0]) child++;
        if (heap[child][0] >= last[0]) break;
        heap[place] = heap[child];
      }
      if (heap.length > 0) heap[place] = last;
      this.now = now;
      action();
    }
    this.now = time;
  }
}

/** First come, first served. */
class Servers {
  busy = 0;
  private busySeconds = 0;
  private changedAt = 0;
  private readonly line: (() => void)[] = [];

  constructor(
    private readonly agenda: Agenda,
    private readonly size = Infinity,
  ) {}

  take(then: () => void) {
    if (this.busy >= this.size) return void this.line.push(then);
    this.change(1);
    then();
  }

  release() {
    const next = this.line.shift();
    if (next) next();
    else this.change(-1);
  }

  use(seconds: number, then: () => void, atStart = () => {}) {
    this.take(() => (atStart(), this.agenda.after(seconds, () => (this.release(), then()))));
  }

  /** Since the last reading. */
  read() {
    this.change(0);
    const { busySeconds } = this;
    this.busySeconds = 0;
    return busySeconds;
  }

  private change(by: number) {
    this.busySeconds += this.busy * (this.agenda.now - this.changedAt);
    this.changedAt = this.agenda.now;
    this.busy += by;
  }
}

/** Times that a threaded interpreter blocks per request with no contention, and that a waiter wakes to ask for the lock. */
const SWITCHES = { perRequest: 8, perWait: 5 };

export function simulateService(service: SimulatedService): Interval[] {
  const {
    cores,
    stepSeconds,
    workers,
    inner,
    interpreter,
    timing = 'front',
    variation = 0.5,
    burst = 1,
    drift = 0,
  } = service;
  const random = randomSource(service.seed ?? 1);
  const agenda = new Agenda();
  const cpus = service.isPinned
    ? Array.from({ length: cores }, () => new Servers(agenda, 1))
    : [new Servers(agenda, interpreter === 'locked' ? 1 : cores)];
  const [pool, held] = [new Servers(agenda, workers), new Servers(agenda, inner?.servers)];
  const sigma = Math.sqrt(Math.log(1 + variation ** 2));
  let [slowness, stall, inFlight] = [drift * random.normal(), 1, 0];
  let totals = { count: 0, sumSeconds: 0, switches: 0 };
  const draw = (mean = 0) => mean * Math.exp(slowness + sigma * random.normal() - sigma ** 2 / 2);

  const serve = () => {
    let began = agenda.now;
    const finish = () => {
      pool.release();
      inFlight--;
      totals.count++;
      totals.sumSeconds += agenda.now - began;
    };
    const slowdown = 1 + (service.slowdownPerRate ?? 0) * service.load(agenda.now);
    const call = () => agenda.after(stall * slowdown * draw(service.remoteSeconds), finish);
    inFlight++;
    pool.take(() => {
      if (timing === 'inside') began = agenda.now;
      const cpu = cpus[Math.floor(random.uniform() * cpus.length)];
      totals.switches += random.poisson(
        SWITCHES.perRequest +
          (interpreter === 'locked' && service.language !== 'ruby' ? SWITCHES.perWait * cpu.busy : 0),
      );
      cpu.use(draw(service.cpuSeconds), inner ? () => held.use(draw(inner.holdSeconds), call) : call, () => {
        if (timing === 'inside' && interpreter === 'locked') began = agenda.now;
      });
    });
  };
  const arrive = () => {
    do serve();
    while (random.uniform() > 1 / burst);
    agenda.after((-burst * Math.log(random.uniform())) / service.load(agenda.now), arrive);
  };
  arrive();

  const memory = Math.exp((-10 * stepSeconds) / service.seconds);
  return Array.from({ length: Math.round(service.seconds / stepSeconds) }, (_, index) => {
    totals = { count: 0, sumSeconds: 0, switches: 0 };
    slowness = memory * slowness + drift * Math.sqrt(1 - memory ** 2) * random.normal();
    stall = random.uniform() < (service.stallChance ?? 0) ? 5 : 1;
    agenda.runUntil((index + 1) * stepSeconds);

    const { count, sumSeconds, switches } = totals;
    const own = cpus.reduce((sum, cpu) => sum + cpu.read(), 0);
    const resources: Interval['resources'] = {
      cpu: { kind: 'cpu', servers: cores, busySeconds: own + 0.01 * stepSeconds, serviceBusySeconds: own },
    };
    if (workers)
      resources['pool:workers'] = {
        kind: 'pool',
        servers: workers,
        busySeconds: null,
        pool: { holds: 'request' },
      };
    if (interpreter)
      resources['interpreter-lock'] = {
        kind: 'interpreter-lock',
        label: service.language ?? 'python',
        servers: 1,
        busySeconds: own,
        voluntarySwitches: switches,
      };
    if (inner?.reported) {
      const isSampled = inner.reported === 'gauge';
      const busySeconds = isSampled ? held.busy * stepSeconds : held.read();
      resources['pool:db'] = {
        kind: 'pool',
        servers: inner.servers,
        busySeconds,
        pool: { holds: 'part', isSampled },
      };
    }
    return {
      time: START_TIME + agenda.now,
      seconds: stepSeconds,
      completions: { default: count },
      resources,
      signals: timing === 'in-flight' ? { inFlightSeconds: inFlight * stepSeconds } : {},
      ...((timing === 'front' || timing === 'inside') && { responses: { count, sumSeconds } }),
    };
  });
}

/** Eight levels from a fifth of `highest` up to it, out of order, as in the recordings. */
export function steps(highest: number, seconds: number) {
  const levels = [0.4, 0.9, 0.2, 0.7, 1, 0.3, 0.6, 0.8];
  return (elapsed: number) => highest * levels[Math.floor((8 * elapsed) / seconds) % 8];
}
