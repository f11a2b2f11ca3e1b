import { disciplineNamed } from '../../analyzer/models/queues/notation.js';
import { parseNumber, parseRate, parseRatio, parseSeconds } from '../../shared/units.js';
import { listOf, mapOr, namedListOf, objectOf, quantity, text, type Reader } from './readers.js';

const number = quantity(parseNumber);
const seconds = quantity(parseSeconds);
const rate = quantity(parseRate);
const ratio = quantity(parseRatio);

function word(spell: (word: string) => string): Reader {
  return (value) => (typeof value === 'string' ? spell(value.normalize('NFKC').trim()) : value);
}

const routes = listOf(objectOf({ from: text, to: text, probability: ratio, class: text, toClass: text }));
const routingMap = mapOr(mapOr(mapOr(ratio)));

export const writtenNetwork = objectOf({
  name: text,
  description: text,
  classes: namedListOf(
    objectOf({ name: text, population: number, thinkSeconds: seconds, arrivalRate: rate }),
  ),
  stations: namedListOf(
    objectOf({
      name: text,
      kind: word((kind) => kind.toLowerCase()),
      servers: number,
      speeds: listOf(number),
      demandSeconds: mapOr(seconds),
      serviceSeconds: mapOr(seconds),
      visits: mapOr(number),
      discipline: word((discipline) => disciplineNamed(discipline) ?? discipline),
      quantumSeconds: seconds,
      distribution: text,
      serviceCv: number,
      serviceSamples: listOf(seconds),
    }),
  ),
  routing: (value, place) => (Array.isArray(value) ? routes : routingMap)(value, place),
});

export const writtenChain = objectOf({ transitions: listOf(objectOf({ from: text, to: text, rate })) });
