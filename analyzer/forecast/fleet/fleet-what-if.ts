import { InputError, quote } from '../../../shared/errors.js';
import type {
  Fleet,
  FleetAnswer,
  FleetGroup,
  FleetHost,
  GroupAnswer,
  TieredSystem,
} from '../../../shared/fleet.js';
import { formatRate, formatSeconds } from '../../../shared/format.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { LatencyTarget, WhatIfQuestion } from '../../../shared/what-if.js';
import { listOf } from '../analysis/headline.js';
import { LIMIT_WARNING_CODES } from '../analysis/limit-warnings.js';
import { GroupModel } from './group-model.js';
import { replicasFor } from './members.js';
import { checkQuestion } from './question.js';
import { judge, loadOf, type Load } from './response-model.js';
import { SystemModel } from './system-model.js';

/** The warnings of one host's answer that also hold for a group of such hosts. */
const GROUP_WIDE_WARNINGS = ['mix-unknown', 'target-unreachable'];

export interface FleetQuestionOptions {
  /** The one group or tier that the changes, the mix and the replicas are for. All, if left out. */
  applyTo?: string;
}

interface Subject {
  group: FleetGroup;
  today: GroupModel;
  asked: GroupModel;
}

function subjectsOf(fleet: Fleet, question: WhatIfQuestion, { applyTo }: FleetQuestionOptions): Subject[] {
  const names = fleet.groups.map(({ name }) => name);
  if (applyTo !== undefined && !names.includes(applyTo)) {
    throw new InputError(
      `there is no group or tier ${quote(applyTo)} to change; there are ${listOf(names, 40)}`,
      'unknown-group',
    );
  }
  const applies = (name: string): boolean => name === (applyTo ?? name);
  checkQuestion(
    fleet.hosts.filter(({ group }) => applies(group)),
    question,
  );
  return fleet.groups.map((group) => {
    const hosts = fleet.hosts.filter((host) => host.group === group.name);
    const today = new GroupModel(group, hosts, {});
    return { group, today, asked: applies(group.name) ? new GroupModel(group, hosts, question) : today };
  });
}

/** What the typical host's answer adds to the warnings that the host has today. */
function replicaWarnings(group: string, host: FleetHost, warnings: readonly Warning[]): Warning[] {
  return warnings.flatMap(({ code, message }) => {
    if (GROUP_WIDE_WARNINGS.includes(code)) return { code, message: `${group}: ${message}` };
    const isNewLimit = LIMIT_WARNING_CODES.includes(code) && !host.warnings.some((own) => own.code === code);
    return isNewLimit ? { code, message: `${group}: (as on ${host.name}) ${message}` } : [];
  });
}

function answerGroup(
  { group, today, asked }: Subject,
  { arrivalRate, wantedRate, target }: Load & { target?: LatencyTarget },
  safeShare: number,
): { answer: GroupAnswer; warnings: Warning[] } {
  const replicaThroughput = asked.replica?.capacity.estimate;
  const alone = wantedRate === null ? undefined : asked.askReplica(wantedRate, target);
  const answer: GroupAnswer = {
    name: group.name,
    ...asked.forecast(arrivalRate),
    before: today.forecast(group.throughput),
    minimumReplicas: replicasFor(wantedRate, replicaThroughput),
    replicasNeeded: replicasFor(wantedRate, replicaThroughput && replicaThroughput * safeShare),
    ...(target && {
      target: { ...judge(asked, arrivalRate, target), replicasNeeded: alone?.target?.replicasNeeded ?? null },
    }),
  };
  const { replica, saturation } = asked;
  const warnings = alone && replica ? replicaWarnings(group.name, replica.host, alone.warnings) : [];
  if (answer.stable && saturation && arrivalRate !== null && arrivalRate >= saturation.low) {
    const message = `${formatRate(arrivalRate)} is within the interval of the saturation point of ${group.name}, so it may already be too much. Plan for less than ${formatRate(saturation.low)}, or add hosts.`;
    warnings.push(warning('near-saturation', message));
  }
  return { answer, warnings };
}

function delayWarnings(delaySeconds: number, target?: LatencyTarget): Warning[] {
  if (!target || target.responseSeconds > delaySeconds) return [];
  const message = `A request spends ${formatSeconds(delaySeconds)} outside the tiers' resources, so no number of replicas meets the target. Look at remote services, locks and the network.`;
  return [warning('target-unreachable', message)];
}

function answerSystem(system: TieredSystem, subjects: readonly Subject[], question: WhatIfQuestion) {
  const visitsOf = ({ name, countsRequests }: FleetGroup): number | null =>
    countsRequests ? (system.tiers.find((tier) => tier.name === name)?.visitRatio ?? null) : 1;
  const tiers = (when: 'today' | 'asked') =>
    subjects.map((subject) => ({
      name: subject.group.name,
      visits: visitsOf(subject.group) ?? 0,
      model: subject[when],
    }));
  const delaySeconds = new SystemModel(tiers('today')).unexplainedSeconds(system);
  const asked = new SystemModel(tiers('asked'), delaySeconds);
  const { arrivalRate, wantedRate } = loadOf(asked, system.throughput, question);
  const { target } = question;
  return {
    answer: {
      ...asked.forecast(arrivalRate),
      before: new SystemModel(tiers('today'), delaySeconds).forecast(system.throughput),
      ...(target && { target: judge(asked, arrivalRate, target) }),
    },
    warnings: delayWarnings(delaySeconds, target),
    loadOn({ group, asked: tier }: Subject) {
      const visits = visitsOf(group);
      if (visits === null) return { arrivalRate: null, wantedRate: null };
      return {
        arrivalRate: arrivalRate && arrivalRate * visits,
        wantedRate: wantedRate && wantedRate * visits,
        target: target && tier.saturation && visits > 0 ? asked.targetOf(tier, target) : undefined,
      };
    },
  };
}

/** The load and the target are each group's or, with tiers, the front door's. */
export function fleetWhatIf(
  fleet: Fleet,
  asked: WhatIfQuestion,
  options: FleetQuestionOptions = {},
): FleetAnswer {
  const question = validate(whatIfQuestionSchema, asked, 'the question');
  const subjects = subjectsOf(fleet, question, options);
  const system = fleet.system && answerSystem(fleet.system, subjects, question);
  const results = subjects.map((subject) => {
    const load = system?.loadOn(subject) ?? {
      ...loadOf(subject.asked, subject.group.throughput, question),
      target: question.target,
    };
    return answerGroup(subject, load, fleet.safeShare);
  });
  return {
    groups: results.map(({ answer }) => answer),
    system: system?.answer ?? null,
    warnings: [...(system?.warnings ?? []), ...results.flatMap(({ warnings }) => warnings)],
  };
}
