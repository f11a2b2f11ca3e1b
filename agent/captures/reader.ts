import { InputError, quote } from '../../shared/errors.js';
import { validate } from '../../shared/schemas/validate.js';
import { describeTarget, parseServiceTarget } from '../collectors/service/target.js';
import { readLines } from '../../platform/files/read-text.js';
import { UNNAMED, type HostSettings, type ServiceSettings } from './frame.js';
import { headerSchema, lineSchema, type CaptureLine, type RecordedPoll } from './format.js';
import { CAPTURE_FORMAT, CAPTURE_VERSIONS } from './signature.js';

/** A line in one shape for both versions: the unnamed service is among `services`. */
export type RecordedSample = Pick<CaptureLine, 'time' | 'monotonic' | 'files' | 'directories' | 'removed'> & {
  services: RecordedPoll[];
};

export interface Header {
  host: HostSettings;
  /** Absent in a capture of named services. */
  unnamed?: ServiceSettings;
}

export type CaptureEntry = { header: Header } | { sample: RecordedSample } | { cutAfterLine: number };

/** The header, then each sample. A last line that is not whole ends it with `cutAfterLine`. */
export async function* readCapture(path: string): AsyncGenerator<CaptureEntry> {
  let header: Header | undefined;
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
    if (header && (value as { format?: unknown } | null)?.format === undefined) {
      yield { sample: sampleOf(validate(lineSchema, value, place), header, place) };
    } else {
      header = headerOf(value, place);
      yield { header };
    }
    lastWholeLine = lineNumber;
  }
  if (lastWholeLine === 0) throw broken ?? new InputError(`${path}: the capture is empty`);
  if (broken || isCut) yield { cutAfterLine: lastWholeLine };
}

function headerOf(value: unknown, place: string): Header {
  const { format, version } = (value ?? {}) as { format?: unknown; version?: unknown };
  if (format !== CAPTURE_FORMAT)
    throw new InputError(`${place}: a capture starts with "format": "${CAPTURE_FORMAT}"`);
  if (version !== CAPTURE_VERSIONS.unnamed && version !== CAPTURE_VERSIONS.named) {
    throw new InputError(
      `${place}: this kneepoint reads captures of version ${Object.values(CAPTURE_VERSIONS).join(' or ')}, not ${quote(String(JSON.stringify(version)), 20)}; upgrade it`,
    );
  }
  const { service, capacities, ...host } = validate(headerSchema, value, place);
  return version === CAPTURE_VERSIONS.named
    ? { host }
    : { host, unnamed: checked({ service, capacities }, place) };
}

function sampleOf(line: CaptureLine, { unnamed }: Header, place: string): RecordedSample {
  const { time, monotonic, files, directories, removed, services = [], ...poll } = line;
  if (unnamed) return { time, monotonic, files, directories, services: [{ ...poll, name: UNNAMED }] };
  for (const service of services) service.settings &&= checked(service.settings, place);
  return { time, monotonic, files, directories, removed, services };
}

/** By the rules of --service, which keep a path inside the cgroup tree. */
function checked({ service, capacities }: ServiceSettings, place: string): ServiceSettings {
  return { service: service && parseServiceTarget(describeTarget(service), `${place}: service`), capacities };
}
