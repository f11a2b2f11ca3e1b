import { sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { demandOf, type Chain, type Network } from '../networks/network.js';
import { OUTSIDE, type Routing, type Step } from '../networks/routing.js';
import type { Job } from './job.js';
import { LEAVES, type Plan, type Source } from './plan.js';
import { weightedChoice, type Random } from './random.js';
import { checkStation } from './station.js';
import { variateOf } from './variates.js';

/** Moves a job to its next station, and its next class. */
type Router = (job: Job) => number;

export function planNetwork({ stations, chains, classNames }: Network, random: Random): Plan {
  stations.forEach((station, index) => checkStation(station, `stations[${index}].`));
  const active = chains.filter(({ population, arrivalRate }) => population || arrivalRate > 0);
  if (active.length === 0) throw new InputError('classes: with no jobs there is nothing to simulate');

  const variates = stations.map(({ service }) => variateOf(service, random));
  const routers: Router[] = [];
  for (const chain of active) {
    routers[chain.jobClass] = chain.routing
      ? followRouting(chain.routing, stations.length, random)
      : tour(chain, random);
  }
  const turnsOf = ({ visits }: Chain): number =>
    sumOf(visits, (visit) => visit.count + demandOf(visit) / (visit.station.quantumSeconds ?? Infinity));
  return {
    classCount: classNames.length,
    activeClasses: active,
    stations,
    sources: active.map((chain) => sourceOf(chain, random)),
    capacity: Infinity,
    turnsPerJob: Math.max(1, ...active.map(turnsOf)),
    route(job) {
      const station = itemAt(routers, job.origin)(job);
      if (station !== LEAVES) {
        job.remainingSeconds =
          itemAt(itemAt(stations, station).serviceSeconds, job.jobClass) * itemAt(variates, station)();
      }
      return station;
    },
  };
}

function sourceOf({ jobClass, population, thinkSeconds, arrivalRate }: Chain, random: Random): Source {
  const meanSeconds = population === null ? 1 / arrivalRate : thinkSeconds;
  return { jobClass, population, pauseSeconds: () => -Math.log(random()) * meanSeconds };
}

/** A job's `step` is its node, which for a new job is OUTSIDE. */
function followRouting(routing: Routing, stationCount: number, random: Random): Router {
  const choices: (() => Step)[] = [];
  for (const [node, steps] of routing) {
    const choose = weightedChoice(
      steps.map(({ probability }) => probability),
      random,
    );
    choices[node - OUTSIDE] = () => itemAt(steps, choose());
  }
  return (job) => {
    job.step = itemAt(choices, job.step - OUTSIDE)().to;
    if (job.step === OUTSIDE) return LEAVES;
    job.jobClass = Math.floor(job.step / stationCount);
    return job.step % stationCount;
  };
}

/** With no routing, a job takes the stations in order; 2.3 visits are two, and a third with chance 0.3. */
function tour({ visits }: Chain, random: Random): Router {
  return (job) => {
    while (job.visitsLeft === 0) {
      if (++job.step === visits.length) return LEAVES;
      job.visitsLeft = Math.floor(itemAt(visits, job.step).count + random());
    }
    job.visitsLeft--;
    return itemAt(visits, job.step).station.index;
  };
}
