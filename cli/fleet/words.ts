import { listOf, resourceName, upperBoundHint } from '../../analyzer/forecast/analysis/headline.js';
import { countOf, namedHosts } from '../../analyzer/forecast/fleet/names.js';
import { outlookSentence } from '../../analyzer/forecast/outlook/index.js';
import type { Analysis } from '../../shared/analysis.js';
import type { FleetAnswer, FleetResult, GroupAnswer, SystemAnswer } from '../../shared/fleet.js';
import { formatRate, formatSeconds, formatTime } from '../../shared/format.js';
import { groupBy } from '../../shared/group-by.js';
import { itemAt } from '../../shared/lists.js';
import type { Warning } from '../../shared/warning.js';

function answerSentences(subject: string, answer: GroupAnswer | SystemAnswer): string {
  const { arrivalRate, responseSeconds: times, bottleneck, saturationThroughput, before, target } = answer;
  if (!bottleneck || arrivalRate === null) return `There is no forecast for ${subject} to answer from.`;
  const today = before.responseSeconds ? `, against ${formatSeconds(before.responseSeconds.mean)} today` : '';
  const verdict = times
    ? `answers in ${formatSeconds(times.mean)} (95% within ${formatSeconds(times.p95)})${today}`
    : `is overloaded: ${resourceName(bottleneck)} of ${bottleneck.host} saturates at ${formatRate(saturationThroughput?.estimate)}`;
  const goal = target?.maxThroughput
    ? `The target is ${target.met ? 'met' : 'missed'}; it holds up to ${formatRate(target.maxThroughput)}.`
    : target && 'The target cannot be met at any load.';
  return [`At ${formatRate(arrivalRate)}, ${subject} ${verdict}.`, goal].filter(Boolean).join(' ');
}

export function whatIfSentences({ system, groups }: FleetAnswer): string[] {
  return system
    ? [answerSentences('the system', system)]
    : groups.map((group) => answerSentences(group.name, group));
}

/** The system's outlook, or each group's. Those with too little history share one line. */
export function outlookRows({ system, groups }: FleetResult): [name: string, words: string][] {
  const subjects = (system ? [{ ...system, name: 'The system' }] : groups).flatMap(({ name, outlook }) =>
    outlook ? { name, outlook } : [],
  );
  const young = subjects.filter(({ outlook }) => outlook.warnings[0]?.code === 'outlook-short-history');
  const rows = subjects
    .filter((subject) => !young.includes(subject))
    .map(({ name, outlook }): [string, string] => {
      const warnings = outlook.warnings.slice(outlook.saturation ? 0 : 1).map(({ message }) => message);
      return [name, [outlookSentence(outlook), ...warnings].join(' ')];
    });
  const advice = 'A date of saturation takes two weeks of data in the range, as with --from "6 weeks ago".';
  return young.length > 0 ? [...rows, [listOf(young.map(({ name }) => name)), advice]] : rows;
}

export function rangeSentence(result: FleetResult): string {
  const { hosts, from, to, stepSeconds, rateWindowSeconds, hostsWithoutRequests } = result;
  const others =
    hostsWithoutRequests.length > 0
      ? ` Not read, as none of these requests are counted there: ${namedHosts(hostsWithoutRequests.map((name) => ({ name })))}.`
      : '';
  const window =
    rateWindowSeconds > stepSeconds
      ? `, with rates over ${formatSeconds(rateWindowSeconds)} to span enough scrapes`
      : '';
  const outlook =
    result.outlookFrom === undefined
      ? ''
      : ` The outlook has the daily peaks since ${formatTime(result.outlookFrom)}.`;
  return `Read ${countOf(hosts.length, 'host')} from ${formatTime(from)} to ${formatTime(to)} in steps of ${formatSeconds(stepSeconds)}${window}.${outlook}${others}`;
}

/** With the reason for an "at most", where no warning gives it. */
export function warningsOf(analysis: Analysis): Warning[] {
  const hint = upperBoundHint(analysis);
  return [...analysis.warnings, ...(hint ? [{ code: 'upper-bound', message: hint }] : [])];
}

/** Each kind of warning once, in the words of the first subject that has it. */
export function summarizeWarnings(
  subjects: readonly { name: string; warnings: readonly Warning[] }[],
  nameAll: (subjects: readonly { name: string }[]) => string,
): Warning[] {
  const raised = subjects.flatMap(({ name, warnings }) => warnings.map((found) => ({ name, ...found })));
  return [...groupBy(raised, ({ code }) => code)].map(([code, same]) => {
    const { name, message } = itemAt(same, 0);
    const isAlike = same.every((other) => other.message === message);
    return { code, message: `${nameAll(same)}: ${isAlike ? '' : `(as on ${name}) `}${message}` };
  });
}

/** The fleet's warnings, then the hosts'. */
export function allWarnings({ hosts, warnings, whatIf }: FleetResult): Warning[] {
  const serving = hosts.filter(({ status }) => status === 'serving');
  // With no forecast anywhere, the reasons are with the idle hosts.
  const subjects = (serving.length > 0 ? serving : hosts).map((host) => ({
    name: host.name,
    warnings: warningsOf(host),
  }));
  return [...(whatIf?.warnings ?? []), ...warnings, ...summarizeWarnings(subjects, namedHosts)];
}
