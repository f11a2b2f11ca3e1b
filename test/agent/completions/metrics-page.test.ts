import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ClassTotals } from '../../../agent/completions/counters/class-totals.js';
import { parseSelector } from '../../../agent/completions/formats/selector.js';
import { APACHE } from '../../../agent/completions/formats/apache.js';
import { haproxyFormat } from '../../../agent/completions/formats/haproxy.js';
import { NGINX } from '../../../agent/completions/formats/nginx.js';
import { PageReader } from '../../../agent/completions/formats/page-reader.js';
import { ExpositionParser, prometheusFormat } from '../../../agent/completions/formats/prometheus.js';
import { phpFpmFormat } from '../../../agent/completions/formats/php-fpm.js';
import { PUMA } from '../../../agent/completions/formats/puma.js';
import { UWSGI } from '../../../agent/completions/formats/uwsgi.js';
import { MAX_CLASSES } from '../../../platform/logs/classes.js';
import { InputError } from '../../../shared/errors.js';
import { pageSource } from './servers.js';

const codesOf = (source: { warnings(): { code: string }[] }) => source.warnings().map(({ code }) => code);

describe('a page of metrics', () => {
  it('adds up the selected series by class, starting from zero', async () => {
    const { poll } = await pageSource({ metric: 'requests_total{code!~"5.."}', classLabel: 'route' });
    const page = (n: number) => [
      `requests_total{route="/a",code="200"} ${10 * n}`,
      `requests_total{code="404",route="/a"} ${n} 1700000000000`,
      `requests_total{route="/a",code="503"} ${100 * n}`,
      `requests_total{route="__proto__"} ${2 * n}e0`,
      `requests_total_other{route="/a"} ${1000 * n}`,
    ];
    await poll(...page(5));
    expect(Object.entries((await poll(...page(8))).totals)).toEqual([
      ['/a', 33],
      ['__proto__', 6],
    ]);
  });

  it.each([
    ['histogram', 'took_seconds', 'took_seconds', 1],
    ['histogram', 'took_seconds_count', 'took_seconds', 1],
    ['summary', 'took_milliseconds', 'took_milliseconds', 1e-3],
  ])('takes response times from the %s named %s', async (type, metric, family, unit) => {
    const { poll } = await pageSource({ metric });
    const page = (n: number) => [
      `# TYPE ${family} ${type}`,
      type === 'summary'
        ? `${family}{quantile="0.5"} 7`
        : `${family}_bucket{le="+Inf"} ${4 * n} # {id="}"} 1`,
      `${family}_sum ${n}`,
      `${family}_count ${4 * n}`,
      `${family}_created 1.7e9`,
    ];
    await poll(...page(1));
    expect(await poll(...page(3))).toMatchObject({
      totals: { default: 8 },
      responses: { count: 8, sumSeconds: 2 * unit },
    });
  });

  it('takes no response times from a histogram of sizes', async () => {
    const { poll } = await pageSource({ metric: 'body_bytes' });
    await poll('body_bytes_sum 1', 'body_bytes_count 1');
    expect(await poll('body_bytes_sum 900', 'body_bytes_count 2')).toEqual({
      totals: { default: 1 },
      restarted: false,
    });
  });

  it.each([
    ['jobs', 'jobs_total 1', 'jobs_total 4'],
    ['{"http.requests"}', '{"http.requests","url.path"="/"} 1', '{"http.requests","url.path"="/"} 4'],
    [
      '{__name__=~"xact_(commit|rollback)"}',
      'xact_commit 1\nxact_rollback 1',
      'xact_commit 3\nxact_rollback 2\nxact 9',
    ],
    ["jobs{kind=~'(?i)a\\d', zone=``}", 'jobs{kind="A1"} 1', 'jobs{kind="A1"} 4\njobs{kind="A1x"} 4'],
    ['jobs', '\ufeffjobs{a="b"} 1\r', '  jobs {a = "b",} \t 4\r'],
  ])('finds %s', async (metric, before, after) => {
    const { poll } = await pageSource({ metric });
    await poll(before);
    expect((await poll(after)).totals).toEqual({ default: 3 });
  });

  it("sees one series restart behind the others' growth", async () => {
    const { poll } = await pageSource({ metric: 'n' });
    await poll('n{w="1"} 50', 'n{w="2"} 50');
    expect(await poll('n{w="1"} 2', 'n{w="2"} 500')).toMatchObject({ restarted: true });
    expect(await poll('n{w="1"} 3', 'n{w="2"} 501')).toMatchObject({
      totals: { default: 452 },
      restarted: false,
    });
  });

  it('counts a new series from zero, and lets an idle one expire', async () => {
    const { poll } = await pageSource({ metric: 'n' });
    await poll('n{w="1"} 50', 'n{w="idle"} 7');
    expect(await poll('n{w="1"} 51', 'n{w="new"} 4')).toMatchObject({
      totals: { default: 5 },
      restarted: false,
    });
  });

  it('does not take the past of a series that returns or is found late for new requests', async () => {
    const { poll } = await pageSource({ metric: 'n' });
    await poll('n{w="1"} 1', 'n{w="2"} 900');
    await poll('n{w="1"} 2');
    expect(await poll('n{w="1"} 3', 'n{w="2"} 950')).toMatchObject({
      totals: { default: 2 },
      restarted: true,
    });
    const late = await poll('n{w="1"} 4', 'n{w="2"} 950', 'n{w="3"} 7e7');
    expect(late).toMatchObject({ totals: { default: 3 }, restarted: true });
  });

  it('folds the rarest classes into one, and says so', async () => {
    const { source, poll } = await pageSource({ metric: 'n', classLabel: 'user' });
    const page = (n: number) => Array.from({ length: 500 }, (_, user) => `n{user="${user}"} ${user + n}`);
    await poll(...page(1));
    const { totals } = await poll(...page(2));
    expect(Object.keys(totals)).toHaveLength(MAX_CLASSES + 1);
    expect(totals).toMatchObject({ 499: 1, other: 500 - MAX_CLASSES });
    expect(codesOf(source)).toEqual(['classes-folded']);
  });

  it("gives an idle class's place to a new one", () => {
    const classes = new ClassTotals();
    for (let poll = 0; poll < 20_000; poll++)
      classes.add(new Map([[`release-${Math.floor(poll / 100)}`, 1]]));
    expect(Object.keys(classes.add(new Map()))).toHaveLength(MAX_CLASSES);
    expect(classes.add(new Map())['release-199']).toBe(100);
  });

  it('warns of a selector that matches nothing, a missing label and a gauge', async () => {
    const { source, poll } = await pageSource({ metric: 'n{a="b"}', classLabel: 'route' });
    await poll('n{a="c"} 1');
    expect(codesOf(source)).toEqual(['no-matching-series']);
    await poll('# TYPE n gauge', 'n{a="b"} 1');
    expect(codesOf(source)).toEqual(['completions-gauge', 'class-label-missing']);
  });

  it('does not take a counter for the gauge of the same family name', async () => {
    const { source, poll } = await pageSource({ metric: 'jobs_total' });
    await poll('# TYPE jobs gauge', 'jobs 3', '# TYPE jobs_total counter', 'jobs_total 9');
    expect(codesOf(source)).toEqual([]);
  });

  it('suggests a metric when none is named, and reports one that is not there', async () => {
    const page = [
      '# TYPE go_gc_seconds summary',
      '# TYPE http_requests_total counter',
      'http_requests_total 1',
    ];
    await expect((await pageSource()).poll(...page)).rejects.toThrow(
      /--completions-metric, such as "http_requests_total"/,
    );
    await expect((await pageSource({ metric: 'htp' })).poll(...page)).rejects.toThrow(/has no metric "htp"/);
  });

  it("suggests Spring Boot's timer of finished requests first", async () => {
    const names = [
      'http_client_requests_seconds',
      'http_server_requests_active_seconds',
      'spring_security_http_secured_requests_seconds',
      'tomcat_global_request_seconds',
      'http_server_requests_seconds',
    ];
    await expect((await pageSource()).poll(...names.map((name) => `# TYPE ${name} summary`))).rejects.toThrow(
      'such as "http_server_requests_seconds"',
    );
  });

  it.each([
    ['first', (n: number) => [`jobs ${800 + 100 * n}`, `jobs ${200 + 25 * n}`]],
    ['last', (n: number) => [`jobs ${200 + 25 * n}`, `jobs ${800 + 100 * n}`]],
  ])('takes the sum over workers that comes %s of a series given twice, and says so', async (_, page) => {
    const { source, poll } = await pageSource({ metric: 'jobs' });
    await poll(...page(0));
    expect((await poll(...page(1))).totals).toEqual({ default: 100 });
    expect(codesOf(source)).toEqual(['series-repeated']);
  });

  it.each([
    ['n', 3],
    ['n{route="/metrics"}', 1],
  ])('counts the requests for the page itself only when %s asks for them', async (metric, count) => {
    const { poll } = await pageSource({ metric });
    await poll('n{route="/metrics"} 1', 'n{route="/a"} 1');
    expect((await poll('n{route="/metrics"} 2', 'n{route="/a"} 4')).totals).toEqual({ default: count });
  });

  it('tells a count from zero from a fall to another count', async () => {
    const { poll } = await pageSource({ metric: 'n' });
    for (const count of [9000, 9100, 9200]) await poll(`n ${count}`);
    expect(await poll('n 400')).toMatchObject({ restarted: true, isRestartExplained: false });
    await poll('n 9400');
    expect(await poll('n 80')).toMatchObject({ restarted: true, isRestartExplained: true });
  });

  it('says that several processes answer when their start time goes back, but not after a restart', async () => {
    const { source, poll } = await pageSource({ metric: 'n' });
    for (const time of [1000, 2000, 1999.5]) await poll('n 1', `process_start_time_seconds ${time}`);
    expect(codesOf(source)).toEqual([]);
    await poll('n 1', 'process_start_time_seconds 1000');
    expect(codesOf(source)).toEqual(['several-processes']);
  });

  it('minds a malformed line only in the selected metric', async () => {
    const { poll } = await pageSource({ metric: 'jobs' });
    await poll('jobs 1', 'other{oops 1');
    await expect(poll('# TYPE jobs counter', 'jobs{a="b} 2')).rejects.toThrow(/malformed line of "jobs"/);
  });

  it.each(['', 'rate(n[5m])', 'n{a=b}', 'n{a="b"', '{a="b"}', 'n{a=~"("}', 'n{a=~"a)|(b"}', 'n_bucket'])(
    'refuses the selector %j',
    (text) => expect(() => parseSelector(text)).toThrow(InputError),
  );
});

describe('the parsers of pages', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'"\\{}#,=n \n\té💩a') });
  const escape = (text: string) => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');

  function readInPieces(text: string, size: number) {
    const reader = new PageReader([
      NGINX,
      haproxyFormat({ countsPolls: true }),
      APACHE,
      phpFpmFormat(),
      PUMA,
      UWSGI,
      prometheusFormat(parseSelector('jobs'), { path: '/', port: 80 }),
    ]);
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; at += size) reader.take(bytes.subarray(at, at + size));
    return reader.finish();
  }

  it('give back any label values, wherever the page is cut into pieces', () => {
    fc.assert(
      fc.property(awkward, awkward, fc.nat(), fc.integer({ min: 1, max: 5000 }), (a, b, value, size) => {
        const filler = 'other{x="jobs"} 1\n'.repeat(300);
        const { samples } = readInPieces(`${filler}jobs{a="${escape(a)}",b="${escape(b)}"} ${value}`, size);
        expect(samples).toEqual([{ name: 'jobs', labels: new Map(Object.entries({ a, b })), value }]);
      }),
    );
  });

  it('read a page after another just as they read it alone', () => {
    const series = fc.constantFrom('a', 'a1', 'a{b="c d"}', 'a {b="c d"}', 'a{b="c', 'a{}');
    const rest = fc.constantFrom(' 1', '  2', '\t3', '1', ' 4 5', ' d"} 6', ' 7 # {e="f"} 8', '');
    const page = fc.array(
      fc.tuple(series, rest).map((parts) => parts.join('')),
      { maxLength: 2 },
    );
    const outcome = (parser: ExpositionParser, lines: string[]) => {
      try {
        return parser.parse(lines);
      } catch (error) {
        return String(error);
      }
    };
    fc.assert(
      fc.property(page, page, (first, second) => {
        const parser = new ExpositionParser();
        outcome(parser, first);
        expect(outcome(parser, second)).toEqual(outcome(new ExpositionParser(), second));
      }),
      { numRuns: 3000 },
    );
  });

  it("take a poll for one of PHP-FPM's active workers, unless none is active twice in a row", () => {
    const inFlightAfter = (...actives: number[]) => {
      const format = phpFpmFormat();
      const page = (active: number) =>
        `pool: www\naccepted conn: 9\nlisten queue: 0\nactive processes: ${active}\ntotal processes: 4\nmax active processes: 4`;
      return actives.map((active) => format.parse([page(active)]).inFlight).at(-1);
    };
    expect(inFlightAfter(0, 1, 0, 3)).toBe(2);
    expect(inFlightAfter(1, 0, 0, 3)).toBe(3);
  });

  it('read infinities and NaN', () => {
    const { samples } = new ExpositionParser().parse(['a +Inf', 'a -Inf', 'a NaN']);
    expect(samples.map(({ value }) => value)).toEqual([Infinity, -Infinity, NaN]);
  });

  it('give samples or advice for any damaged page', () => {
    const pages = [
      'Active connections: 1\nserver accepts handled requests\n 3 3 12\nReading: 0 Writing: 1 Waiting: 0\n',
      'Total Accesses: 9\nTotal Duration: 1\nBusyWorkers: 1\n',
      '# pxname,svname,scur,stot,hrsp_2xx\nweb,FRONTEND,1,5,7\n',
      'pool: www\naccepted conn: 9\nlisten queue: 0\nactive processes: 1\ntotal processes: 2\nmax active processes: 2\n',
      '{"pool_capacity":1,"backlog":0,"max_threads":5,"requests_count":7}',
      '{"listen_queue":0,"workers":[{"id":1,"requests":3,"running_time":9,"cores":[{}]}]}',
      '# TYPE jobs counter\njobs_total{a="b",c="d"} 3 1 # {e="f"} 1\n# EOF\n',
    ];
    fc.assert(
      fc.property(fc.constantFrom(...pages), fc.nat(90), fc.nat(9), awkward, (page, at, cut, noise) => {
        let values: number[] = [];
        try {
          values = readInPieces(page.slice(0, at) + noise + page.slice(at + cut), 7).samples.map(
            (s) => s.value,
          );
        } catch (error) {
          expect(String(error)).toMatch(/^Error: .*\. [A-Z]/);
        }
        expect(values.every(Number.isFinite)).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });

  it('give a selector or an input error for any text', () => {
    const text = fc.string({
      unit: fc.constantFrom('n', '{', '}', '"', '\\', '=', '~', '!', ',', '(', '`', 'a="b"'),
    });
    fc.assert(
      fc.property(text, (selector) => {
        try {
          parseSelector(`n${selector}`).matchesLabels(new Map());
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 2000 },
    );
  });
});
