import type { MarkovChain } from '../../analyzer/markov/index.js';
import { chainSchema } from '../../analyzer/markov/markov-chain.js';
import { InputError } from '../../shared/errors.js';
import { networkModelSchema, type NetworkModel } from '../../shared/schemas/network.js';
import { validate } from '../../shared/schemas/validate.js';
import { readText } from '../files/read-text.js';
import { parseJsonOrYaml } from './document.js';
import { isMap } from './readers.js';
import { writtenChain, writtenNetwork } from './written-models.js';

const LIMIT_BYTES = 10_000_000;

/** Runs `work`, and puts the file's name before any fault that it finds in the input. */
export async function aboutFile<Result>(path: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`, error.code) : error;
  }
}

/** JSON, YAML or JMVA, told apart by content. */
export async function parseNetworkModel(text: string): Promise<NetworkModel> {
  const model = /^\s*</.test(text)
    ? (await import('./jmva.js')).parseJmva(text)
    : writtenNetwork(parseMap(text, 'classes and stations'), '');
  return validate(networkModelSchema, model, '');
}

export async function readNetworkModel(path: string): Promise<NetworkModel> {
  const text = await readText(path, { limitBytes: LIMIT_BYTES });
  return aboutFile(path, () => parseNetworkModel(text));
}

export async function readMarkovChain(path: string): Promise<MarkovChain> {
  const text = await readText(path, { limitBytes: LIMIT_BYTES });
  return aboutFile(path, () => validate(chainSchema, writtenChain(parseMap(text, 'transitions'), ''), ''));
}

function parseMap(text: string, keys: string): unknown {
  const value = parseJsonOrYaml(text);
  if (isMap(value)) return value;
  throw new InputError(text.trim() === '' ? 'the file is empty' : `this is not a model: it needs ${keys}`);
}
