import { InputError, quote } from '../../shared/errors.js';
import { validate } from '../../shared/schemas/validate.js';
import { describeTarget, parseServiceTarget } from '../collectors/service/target.js';
import { readLines } from '../../platform/files/read-text.js';
import type { HostSettings } from './frame.js';
import { headerSchema, lineSchema, type CaptureLine } from './format.js';
import { CAPTURE_FORMAT, CAPTURE_VERSION } from './signature.js';

export type CaptureEntry = { settings: HostSettings } | { line: CaptureLine } | { cutAfterLine: number };

/** The settings, then each sample. A last line that is not whole ends it with `cutAfterLine`. */
export async function* readCapture(path: string): AsyncGenerator<CaptureEntry> {
  let isCut = false;
  let lineNumber = 0;
  let lastWholeLine = 0;
  let broken: InputError | undefined;
  for await (const text of readLines(path, { onCutShort: () => (isCut = true) })) {
    const place = `${path}: line ${++lineNumber}`;
    if (text.trim() === '') continue;
    if (broken) throw broken;
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      broken = new InputError(`${place}: not JSON: ${quote(text, 40)}`);
      continue;
    }
    // Captures joined with cat have a header each.
    const isHeader = lastWholeLine === 0 || (value as { format?: unknown } | null)?.format !== undefined;
    yield isHeader ? { settings: settingsOf(value, place) } : { line: validate(lineSchema, value, place) };
    lastWholeLine = lineNumber;
  }
  if (lastWholeLine === 0) throw broken ?? new InputError(`${path}: the capture is empty`);
  if (broken || isCut) yield { cutAfterLine: lastWholeLine };
}

function settingsOf(value: unknown, place: string): HostSettings {
  const { format, version } = (value ?? {}) as { format?: unknown; version?: unknown };
  if (format !== CAPTURE_FORMAT)
    throw new InputError(`${place}: a capture starts with "format": "${CAPTURE_FORMAT}"`);
  if (version !== CAPTURE_VERSION) {
    throw new InputError(
      `${place}: this kneepoint reads captures of version ${CAPTURE_VERSION}, not ${quote(String(JSON.stringify(version)), 20)}; upgrade it`,
    );
  }
  const { service, ...settings } = validate(headerSchema, value, place);
  return {
    ...settings,
    service: service ? parseServiceTarget(describeTarget(service), `${place}: service`) : undefined,
  };
}
