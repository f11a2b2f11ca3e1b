import type { MarkovChain } from '../../analyzer/models/markov/index.js';
import { chainSchema } from '../../analyzer/models/markov/markov-chain.js';
import { InputError, quote } from '../../shared/errors.js';
import { networkModelSchema, type NetworkModel } from '../../shared/schemas/network.js';
import { validate } from '../../shared/schemas/validate.js';
import { LEGACY_TEXT_HINT, readText } from '../../platform/files/read-text.js';
import { parseJsonOrYaml } from './document.js';
import { isMap } from './readers.js';
import { writtenChain, writtenNetwork } from './written-models.js';

const LIMIT_BYTES = 10_000_000;
/** Other scripts' bytes as Windows-1252 shows them: a run outside ASCII, or the lead bytes of Shift JIS's kana. */
const GARBLED = /[^ -~]{3}|[‚ƒ]/;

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

/** A model has no place for warnings, so a name that was plainly in another code page is refused. */
async function readModel<Model>(
  path: string,
  parse: (text: string) => Model | Promise<Model>,
  namesOf: (model: Model) => string[],
): Promise<Model> {
  let hasLegacyText = false;
  const text = await readText(path, { limitBytes: LIMIT_BYTES, onLegacyText: () => (hasLegacyText = true) });
  const model = await aboutFile(path, () => parse(text)).catch((error: unknown) => {
    if (!hasLegacyText || !(error instanceof InputError)) throw error;
    throw new InputError(error.message + LEGACY_TEXT_HINT, error.code);
  });
  const garbled = hasLegacyText && namesOf(model).find((name) => GARBLED.test(name));
  if (!garbled) return model;
  throw new InputError(
    `${path}: the name ${quote(garbled)} is not UTF-8 or Windows-1252; save the file as UTF-8`,
  );
}

export function readNetworkModel(path: string): Promise<NetworkModel> {
  return readModel(path, parseNetworkModel, ({ classes, stations }) =>
    [...classes, ...stations].map(({ name }) => name),
  );
}

export function readMarkovChain(path: string): Promise<MarkovChain> {
  return readModel<MarkovChain>(
    path,
    (text) => validate(chainSchema, writtenChain(parseMap(text, 'transitions'), ''), ''),
    ({ transitions }) => transitions.flatMap(({ from, to }) => [from, to]),
  );
}

function parseMap(text: string, keys: string): unknown {
  const value = parseJsonOrYaml(text);
  if (isMap(value)) return value;
  throw new InputError(text.trim() === '' ? 'the file is empty' : `this is not a model: it needs ${keys}`);
}
