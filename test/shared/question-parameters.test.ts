import { expect, it } from 'vitest';
import { parametersFromQuestion, questionFromParameters } from '../../shared/question-parameters.js';

const read = (query: string) => questionFromParameters(new URLSearchParams(query));

it('a question survives a URL', () => {
  const question = {
    users: 500,
    thinkSeconds: 2,
    replicas: 3,
    mix: { 'GET /a?b&d': 0.3, 'x,y': 0.2, 'port:80,tls': 0.5 },
    changes: [
      { resource: 'cpu', servers: 8, speed: 1.5 },
      { resource: 'disk:sdb', visits: 0.5 },
    ],
    target: { responseSeconds: 0.2, percentile: 95 },
  };
  expect(read(parametersFromQuestion(question).toString())).toEqual(question);
});

it.each(['{unmatched}', '[id]', '/a?b=1,2', ' padded', '', '__proto__'])(
  'so does a class named %j',
  (name) => {
    const mix = { [name]: 0.25, other: 0.75 };
    expect(Object.entries(read(parametersFromQuestion({ mix }).toString()).mix!)).toEqual(
      Object.entries(mix),
    );
  },
);

it('so do two changes to one resource', () => {
  const changes = [2, 3].map((speed) => ({ resource: 'cpu', speed }));
  expect(read(parametersFromQuestion({ changes }).toString())).toEqual({ changes });
});

it('takes human units, lists and JSON', () => {
  expect(
    read(
      'loadFactor=2x&mix=a=30%25,b=70%25&target=200ms&percentile=p99&changes=[{"resource":"cpu","speed":2}]',
    ),
  ).toEqual({
    loadFactor: 2,
    mix: { a: 0.3, b: 0.7 },
    changes: [{ resource: 'cpu', speed: 2 }],
    target: { responseSeconds: 0.2, percentile: 99 },
  });
});

it.each([
  ['servers=8', 'servers: "8" is not NAME=VALUE'],
  ['question={', 'question: "{" is not JSON'],
  ['question=[]', 'question: give a JSON object'],
  ['loadFactor=2&loadFactor=3', 'loadFactor: give it only once'],
  ['mix={"a":1}&mix=b=1', 'mix: give it only once'],
  ['percentile=95', 'percentile needs target'],
])('refuses %s', (query, message) => {
  expect(() => read(query)).toThrow(message);
});
