import { describe, expect, it } from 'vitest';
import { routeOf } from '../../../platform/logs/classes.js';
import { LogTail } from '../../../platform/logs/log-tail.js';
import { LOG_LINES } from '../../support/log-lines.js';

const TIME = Date.UTC(2026, 8, 15, 9) / 1000;
const times = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).flatMap((text) => text.split('\n'));
const combined = (ending = '', path = '/cart', status = 200) =>
  `192.0.2.7 - - [15/Sep/2026:09:00:00 +0000] "GET ${path} HTTP/1.1" ${status} 512 "-" "curl/8.5 \\"x\\""${ending}`;

function follow(lines: string[], options = {}) {
  const tail = new LogTail('app.log', options);
  tail.count(lines);
  const { responses } = tail;
  const codes = tail.warnings().map(({ code }) => code);
  return { tail, codes, meanSeconds: responses && responses.sumSeconds / responses.count };
}

describe('a followed log', () => {
  it.each(Object.entries(LOG_LINES))('gives the requests and durations of %s', (_, { head = [], line }) => {
    const { tail, meanSeconds, codes } = follow([
      ...head,
      ...times(50, (index) => line(TIME + index, index)),
    ]);
    expect([tail.totals, meanSeconds, codes]).toEqual([{ default: 50 }, expect.closeTo(0.25, 5), []]);
  });

  it('does not count error lines and stack traces', () => {
    const noise = [
      '2026/09/15 09:00:00 [error] 31#31: *8 timed out, request: "GET /cart HTTP/1.1", host: "shop"',
      '[2026-09-15 09:00:00 +0000] [12] [ERROR] cannot open "cart"',
      ...times(10, (index) => `    at step${index} (cart.js:9:5)`),
    ].join('\n');
    expect(follow(times(10, () => `${combined()}\n${noise}`)).tail.totals).toEqual({ default: 10 });
  });

  it("sums nginx's upstream time apart, in either order", () => {
    for (const ending of [' 0.250 0.200', ' "0.200" "0.250"', ' rt=0.250 uct="0.001" urt="0.200"']) {
      expect(follow(times(4, () => combined(ending))).tail.responses).toEqual({
        count: 4,
        sumSeconds: 1,
        upstreamSeconds: 0.8,
      });
    }
  });

  it.each([
    ['microseconds', 40_000, 0.04],
    ['milliseconds', 40, 0.04],
    ['nothing, where both are plausible', 400, undefined],
  ])('reads a bare whole number as %s', (_, typical, seconds) => {
    const { meanSeconds, codes } = follow(times(60, (index) => combined(` ${typical + (index % 3) - 1}`)));
    expect([meanSeconds, codes]).toEqual([seconds && expect.closeTo(seconds, 6), ['assumed-unit']]);
  });

  it('takes a stated unit, and waits for enough lines before it guesses one', () => {
    const lines = times(60, (index) => combined(` ${399 + (index % 3)}`));
    expect(follow(lines, { durationUnit: 'us' })).toMatchObject({
      meanSeconds: expect.closeTo(4e-4, 7),
      codes: [],
    });
    expect(follow([combined(' 812 9 400')], { durationUnit: 'ms' }).meanSeconds).toBe(0.4);
    expect(follow(times(6, (index) => combined(` ${9 - (index % 3)}`))).meanSeconds).toBeUndefined();
  });

  it.each([
    ['a port', () => combined(' 8443')],
    ['a counter', (index) => combined(` ${9000 + index}`)],
    ["the request's size", (index) => combined(` ${3000 + (index % 3)}`, `/${index % 3}`)],
    ['two sizes', (index) => combined(` ${3000 + (index % 3)} ${9000 - (index % 5)}`)],
  ])('does not take %s for a duration', (_, line) => {
    expect(follow(times(60, line))).toMatchObject({ meanSeconds: undefined, codes: [] });
  });

  it("counts a gateway's calls, which are all outbound", () => {
    const lines = times(9, (index) => LOG_LINES['an Istio sidecar'].line(TIME, index));
    expect(follow(lines.filter((line) => line.includes(' outbound|'))).tail.totals).toEqual({ default: 9 });
  });

  it('counts every line of an unknown format, says so, and starts over when requests appear', () => {
    const { tail, codes } = follow(['served one', '', 'served another']);
    expect([tail.totals, codes, tail.takeRestart()]).toEqual([{ default: 2 }, ['unknown-log-format'], false]);
    tail.count([combined(), 'bye']);
    expect([tail.totals, tail.warnings(), tail.takeRestart(), tail.takeRestart()]).toEqual([
      { default: 3 },
      [],
      true,
      false,
    ]);
  });

  it('follows a change of format', () => {
    const { tail } = follow(times(300, () => combined()));
    const json = times(300, () => '{"status":200,"duration_ms":5}');
    tail.count(json);
    tail.count(json);
    expect([tail.totals, tail.formatName]).toEqual([{ default: 600 }, 'JSON log']);
  });

  it('weighs the lines of a sampled log', () => {
    for (const rate of [5, 0.2]) {
      const { tail, codes } = follow(times(4, () => `{"status":200,"sample_rate":${rate}}`));
      expect([tail.totals, codes]).toEqual([{ default: 20 }, ['sampled-log']]);
    }
  });

  it('splits classes by route, up to a limit', () => {
    const lines = [combined('', '/users/1?a=b'), combined('', '/users/22'), combined('', '/.env', 404)];
    expect(follow(lines, { classLabel: 'route' }).tail.totals).toEqual({ '/users/:id': 2, other: 1 });
    const many = follow(
      times(99, (index) => combined('', `/page${index}`)),
      { classLabel: 'route' },
    );
    expect(Object.keys(many.tail.totals)).toHaveLength(21);
    expect(follow(lines, { classLabel: 'tenant' }).codes).toEqual(['unknown-class-field']);
  });
});

it.each([
  ['https://shop:443/orders/5f0c1e2a-7b3d-4c58-9a16-000000000000/items', '/orders/:id/items'],
  ['GET /api/v2/users/42 HTTP/1.1', '/api/v2/users/:id'],
  ['/assets/app.min.js?v=3', '/assets/*.js'],
  ['/', '/'],
])('the route of %s is %s', (target, route) => expect(routeOf(target)).toBe(route));
