import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openHistory } from '../../../agent/history/history.js';
import { networkResultSchema, queueResultSchema } from '../../../agent/http/openapi/model-responses.js';
import * as responses from '../../../agent/http/openapi/responses.js';
import { WHAT_IF_PARAMETERS } from '../../../agent/http/requests/parameters.js';
import { QUESTION_PARAMETERS } from '../../../shared/question-parameters.js';
import { scratchFolder } from '../../support/command.js';
import { startServe, type Served } from '../../support/daemon.js';
import { growingDays } from '../daemon/simulated-agent.js';

const folder = scratchFolder();
let daemon: Served;

beforeAll(async () => {
  const history = await openHistory({ dataDir: folder.path, retentionSeconds: 90 * 86_400 });
  for (const interval of growingDays(28)) history.add(interval);
  history.close();
  // No second sample comes, so every answer is from the history.
  daemon = await startServe(['--data-dir', folder.path, '--interval', '1h', '--window', '1h']);
});
afterAll(() => daemon.stop());

async function ask(path: string, body?: unknown) {
  const isRaw = typeof body === 'string' || body instanceof Uint8Array;
  const sent = body === undefined ? {} : { method: 'POST', body: isRaw ? body : JSON.stringify(body) };
  const response = await fetch(`${daemon.url}/api/v1/${path}`, sent);
  return { status: response.status, body: (await response.json()) as any };
}

const QUEUE = { notation: 'M/M/1', arrivalRate: 8, serviceSeconds: 0.1 };
const NETWORK = {
  classes: [{ name: 'users', population: 2, thinkSeconds: 1 }],
  stations: [{ name: 'cpu', demandSeconds: 1 }],
};

describe('a restarted daemon', () => {
  it('has the forecast and the date at its first scrape', async () => {
    const metrics = await daemon.metrics();
    expect(metrics.get('kneepoint_saturation_throughput_per_second')).toBeCloseTo(200, -1);
    expect(metrics.get('kneepoint_time_to_saturation_seconds')).toBeGreaterThan(30 * 86_400);
  });
});

describe('the API', () => {
  it('analyzes a past range, and its peak', async () => {
    const range = 'from=21d ago&to=20d ago';
    expect((await ask(`analysis?${range}`)).body.throughput).toBeCloseTo(0.65 * 65, 0);
    expect((await ask(`analysis?${range}&peak=true&window=30m`)).body.throughput).toBeCloseTo(66, 0);
    const tripled = await ask(`what-if?${range}&peak&window=30m&loadFactor=3`);
    expect(tripled.body.arrivalRate).toBeCloseTo(198, -1);
  });

  it('answers a question alike by GET and by POST', async () => {
    const posted = await ask('what-if', { arrivalRate: 300, changes: [{ resource: 'cpu', servers: 4 }] });
    expect(posted.body).toMatchObject({ stable: true, throughput: 300, bottleneck: { id: 'cpu' } });
    expect(await ask('what-if?arrivalRate=300&servers=cpu=4')).toEqual(posted);
    expect(Object.keys(WHAT_IF_PARAMETERS)).toEqual(expect.arrayContaining([...QUESTION_PARAMETERS]));
  });

  it('solves a queue and a network', async () => {
    expect((await ask('queue', QUEUE)).body.responseSeconds).toBeCloseTo(0.5);
    expect((await ask('solve', NETWORK)).body.classes[0].throughput).toBeCloseTo(0.8);
    expect((await ask('queue', { ...QUEUE, arrivalRate: 11 })).body.stable).toBe(false);
  });

  it('reads a body as Windows saves it', async () => {
    const body = Buffer.from(`\ufeff${JSON.stringify(QUEUE)}\r\n`, 'utf16le');
    expect(await ask('queue', body)).toEqual(await ask('queue', QUEUE));
  });

  it('serves the last hour of history, or a range at a step, as JSON or CSV', async () => {
    expect((await ask('history')).body.points).toHaveLength(5);
    const { points } = (await ask('history?from=7d ago&step=1d')).body;
    expect(points.reduce((sum: number, { seconds }: any) => sum + seconds, 0)).toBe(7 * 86_400 - 600);
    const csv = await fetch(`${daemon.url}/api/v1/history?format=csv`);
    expect(csv.headers.get('content-type')).toMatch(/^text\/csv/);
    expect(await csv.text()).toMatch(/^time,seconds,throughput.*cpu utilization/);
  });

  it('gives an earlier date for a lower safe share', async () => {
    const [usual, lower] = [(await ask('outlook')).body, (await ask('outlook?safeShare=60%25')).body];
    expect([usual.safeShare, lower.safeShare]).toEqual([0.8, 0.6]);
    expect(lower.safeLimit.time).toBeLessThan(usual.safeLimit.time - 10 * 86_400);
  });

  it.each([
    ['analysis?from=soon', undefined, 400, 'bad-input', /from: "soon"/],
    ['analysis?form=1h', undefined, 400, 'bad-input', /"form" is not a parameter/],
    ['analysis?to=2001-01-01', undefined, 400, 'no-history', /holds nothing/],
    ['history?step=1h&step=2h', undefined, 400, 'bad-input', /step: given twice/],
    ['outlook?safeShare=2', undefined, 400, 'bad-input', /safeShare/],
    ['what-if?loadfactor=2', undefined, 400, 'bad-input', /takes .*loadFactor/],
    ['what-if?speed=gpu=2', undefined, 400, expect.any(String), /gpu.*disk:sda/],
    ['what-if', { users: -1 }, 400, 'bad-input', /body: users/],
    ['queue', '{"notation":', 400, 'bad-input', /not valid JSON/],
    [
      'solve',
      { ...NETWORK, stations: [{ name: 'a', demandSeconds: -1 }] },
      400,
      'bad-input',
      /stations\[0\]/,
    ],
    ['solve', ' '.repeat(1_000_001), 413, 'too-large', /limit of 1 MB/],
    ['solve', undefined, 405, 'method-not-allowed', /takes POST/],
    ['nothing', undefined, 404, 'not-found', /no route/],
  ])('refuses %s with its cause (case %#)', async (path, body, status, code, message) => {
    expect(await ask(path, body)).toEqual({
      status,
      body: { error: { code, message: expect.stringMatching(message) } },
    });
  });

  it('never answers a strange query or body with a fault of its own', async () => {
    const value = fc.oneof(
      fc.string(),
      fc.constantFrom('0', '-1', '1e308', '2h', '{}', '[1]', '{"changes":3}'),
    );
    const query = fc.array(fc.tuple(fc.constantFrom(...Object.keys(WHAT_IF_PARAMETERS), 'step'), value), {
      maxLength: 2,
    });
    const asked = fc.oneof(
      fc.tuple(fc.constantFrom('analysis', 'what-if', 'history'), query, fc.constant(undefined)),
      fc.tuple(
        fc.constantFrom('queue', 'solve', 'what-if'),
        fc.constant([]),
        fc.oneof(fc.json(), fc.uint8Array()),
      ),
    );
    const property = fc.asyncProperty(asked, async ([route, pairs, body]) => {
      expect((await ask(`${route}?${new URLSearchParams([...pairs])}`, body)).status).toBeLessThan(500);
    });
    await fc.assert(property, { numRuns: 250 });
  });

  it('scrapes while a solver is at work', async () => {
    const classes = ['a', 'b', 'c'].map((name) => ({ name, population: 150, thinkSeconds: 1 }));
    const stations = Array.from({ length: 20 }, (_, index) => ({ name: `s${index}`, demandSeconds: 0.01 }));
    await ask('solve', NETWORK);
    let isSolved = false;
    const solving = ask('solve', { classes, stations }).finally(() => (isSolved = true));
    let scrapes = 0;
    for (; !isSolved; scrapes++) await daemon.metrics();
    expect((await solving).status).toBeLessThan(500);
    expect(scrapes).toBeGreaterThan(5);
  });
});

describe('the OpenAPI document', () => {
  it('holds the limits of the validating schemas, and only routes that answer', async () => {
    const document = (await ask('openapi.json')).body;
    const { schemas } = document.components;
    expect(schemas.WhatIfQuestion.properties.users).toMatchObject({ type: 'integer', minimum: 1 });
    for (const [, reference] of JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)) {
      expect(schemas).toHaveProperty(reference!.replace('#/components/schemas/', ''));
    }
    for (const [path, methods] of Object.entries<object>(document.paths)) {
      for (const method of Object.keys(methods)) {
        const response = await fetch(daemon.url + path, { method });
        await response.arrayBuffer();
        expect(method === 'get' && !path.endsWith('compare') ? [200] : [200, 400], path).toContain(
          response.status,
        );
      }
    }
  });

  it.each([
    ['analysis', undefined, responses.analysisSchema],
    ['what-if?loadFactor=1.5&target=50ms', undefined, responses.whatIfAnswerSchema],
    ['history', undefined, responses.historySchema],
    ['outlook', undefined, responses.outlookSchema],
    ['queue', QUEUE, queueResultSchema],
    ['solve', NETWORK, networkResultSchema],
  ])('describes every field of %s', async (path, sent, schema) => {
    const { body } = await ask(path, sent);
    // Parsing drops the fields that a schema does not know.
    expect(schema.parse(body)).toEqual(body);
  });
});
