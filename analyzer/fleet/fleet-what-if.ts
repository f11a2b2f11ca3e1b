import { InputError, quote } from '../../shared/errors.js';
import type { Fleet, FleetAnswer, FleetGroup, GroupAnswer, TieredSystem } from '../../shared/fleet.js';
import { formatRate } from '../../shared/format.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { LatencyTarget, WhatIfQuestion } from '../../shared/what-if.js';
import { listOf } from '../analysis/headline.js';
import { GroupModel } from './group-model.js';
import { replicasFor } from './members.js';
import { checkQuestion } from './question.js';
import { judge, loadOf, type Load } from './response-model.js';
import { SystemModel } from './system-model.js';

/** Those of one host's answer that also hold for a group of them. */
const PASSED_ON = ['mix-unknown', 'target-unreachable'];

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

function answerGroup(
  { group, today, asked }: Subject,
  { arrivalRate, wantedRate, target }: Load & { target?: LatencyTarget },
  safeShare: number,
): { answer: GroupAnswer; warnings: Warning[] } {
  const each = asked.replica?.capacity.estimate;
  const alone = wantedRate === null ? undefined : asked.askReplica(wantedRate, target);
  const answer: GroupAnswer = {
    name: group.name,
    ...asked.forecast(arrivalRate),
    before: today.forecast(group.throughput),
    minimumReplicas: replicasFor(wantedRate, each),
    replicasNeeded: replicasFor(wantedRate, each && each * safeShare),
    ...(target && {
      target: { ...judge(asked, arrivalRate, target), replicasNeeded: alone?.target?.replicasNeeded ?? null },
    }),
  };
  const warnings = (alone?.warnings ?? [])
    .filter(({ code }) => PASSED_ON.includes(code))
    .map(({ code, message }) => ({ code, message: `${group.name}: ${message}` }));
  if (answer.stable && arrivalRate! >= asked.saturation!.low) {
    const message = `${formatRate(arrivalRate)} is within the interval of the saturation point of ${group.name}, so it may already be too much. Plan for less than ${formatRate(asked.saturation!.low)}, or add hosts.`;
    warnings.push(warning('near-saturation', message));
  }
  return { answer, warnings };
}

function answerSystem(system: TieredSystem, subjects: readonly Subject[], question: WhatIfQuestion) {
  const visitsOf = ({ name, countsRequests }: FleetGroup): number =>
    countsRequests ? (system.tiers.find((tier) => tier.name === name)?.visitRatio ?? 0) : 1;
  const tiers = (when: 'today' | 'asked') =>
    subjects.map((subject) => ({
      name: subject.group.name,
      visits: visitsOf(subject.group),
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
    loadOn: ({ group, asked: tier }: Subject) => ({
      arrivalRate: arrivalRate && arrivalRate * visitsOf(group),
      wantedRate: wantedRate && wantedRate * visitsOf(group),
      target: target && tier.saturation ? asked.targetOf(tier, target) : undefined,
    }),
  };
}

/** The load and the target are each group's or, with tiers, the front door's. */
export function fleetWhatIf(
  fleet: Fleet,
  question: WhatIfQuestion,
  options: FleetQuestionOptions = {},
): FleetAnswer {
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
    warnings: results.flatMap(({ warnings }) => warnings),
  };
}
