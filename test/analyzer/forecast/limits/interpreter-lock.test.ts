import { expect, it } from 'vitest';
import { analyze } from '../../../../analyzer/forecast/analysis/analyze.js';
import { codesOf, errorOf, resourceOf } from '../../../support/answers.js';
import { simulateService, steps } from '../../../support/simulated-service.js';

// 5 ms per request on two cores: 200/s under the lock and 400/s without it.
const serve = (service) =>
  simulateService({
    load: steps(130, 96),
    seconds: 96,
    stepSeconds: 1,
    cores: 2,
    cpuSeconds: 0.005,
    ...service,
  });

function verdictOn(intervals) {
  const analysis = analyze(intervals);
  if (!resourceOf(analysis, 'interpreter-lock')) return errorOf(analysis, 398) < 0.05 && 'released';
  const isDoubted = codesOf(analysis).includes('lock-unconfirmed');
  // A lock in doubt leaves the interval open up to the CPU's limit.
  expect(analysis.saturationThroughput.high > 400).toBe(isDoubted);
  return errorOf(analysis, 200) < 0.05 && (isDoubted ? 'doubted' : 'locked');
}

it.each([
  ['locked', 'by its switches alone', { interpreter: 'locked', timing: 'none' }],
  ['released', 'by its switches alone', { interpreter: 'released', timing: 'none', load: steps(200, 96) }],
  ['locked', 'by response times alone', { interpreter: 'locked', language: 'ruby' }],
  [
    'released',
    'by response times alone',
    { interpreter: 'released', language: 'ruby', load: steps(200, 96) },
  ],
  ['released', 'once it uses more than a CPU', { interpreter: 'released', timing: 'none', load: () => 260 }],
  ['doubted', 'under steady load', { interpreter: 'locked', load: () => 80 }],
  [
    'doubted',
    'when the timer starts after the wait',
    { interpreter: 'locked', language: 'ruby', timing: 'inside' },
  ],
  [
    'doubted',
    "by Ruby's switches, which need not grow",
    { interpreter: 'released', language: 'ruby', timing: 'none', load: steps(200, 96) },
  ],
])('the lock is %s %s', (verdict, _, service) => expect(verdictOn(serve(service))).toBe(verdict));

const withSwitches = (intervals, switchesOf) =>
  intervals.map((interval) => {
    const lock = interval.resources['interpreter-lock'];
    lock.voluntarySwitches = switchesOf(lock.voluntarySwitches, interval.completions.default);
    return interval;
  });

it('is judged on the blocks before a step in demand, while those after it cannot tell', () => {
  const before = serve({ interpreter: 'released', cpuSeconds: 0.0035, load: steps(250, 96), timing: 'none' });
  const after = serve({ interpreter: 'released', load: () => 150, timing: 'none' });
  const analysis = analyze([
    ...before,
    ...after.map((interval) => ({ ...interval, time: interval.time + 96 })),
  ]);
  expect(analysis.demandStep).not.toBeNull();
  expect(analysis.resources.map(({ id }) => id)).toEqual(['cpu']);
});

it('is doubted when switches and response times disagree', () => {
  const flat = withSwitches(serve({ interpreter: 'locked' }), (_, count) => 8 * count);
  expect(verdictOn(flat)).toBe('doubted');
});

it('is not taken for released because timers hide the growth in switches', () => {
  const timers = withSwitches(serve({ interpreter: 'locked', timing: 'none' }), (switches) => switches + 500);
  expect(verdictOn(timers)).not.toBe('released');
});
