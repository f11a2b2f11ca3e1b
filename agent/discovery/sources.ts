import { messageOf } from '../../shared/errors.js';
import { openCompletionSource } from '../completions/open.js';
import type { CompletionSettings } from '../completions/source.js';
import type { ServerProgram, StatisticsEndpoint } from '../servers/programs/program.js';
import { formatAddress, type Address } from '../servers/system/addresses.js';
import type { ServerProcess } from '../servers/system/server-process.js';
import { hasRival, type FoundLog } from './logs.js';
import type { Reach } from './reach.js';

/** A server with many addresses gives the same answer at each. */
const MAX_ENDPOINTS = 4;

/** How a service is counted. */
export interface Counting {
  /** As `--completions` takes it. Never with a password. */
  completions: string;
  completionsMetric?: string;
  /** For people. */
  method: string;
  /** What is wrong with that count, and what would mend it. */
  caveat?: string;
}

/** Why a server cannot be counted, and the one step that would help. */
export interface Obstacle {
  reason: string;
  step: string;
}

export interface SurveyedServer {
  program: ServerProgram;
  server: ServerProcess;
  statistics: readonly StatisticsEndpoint[];
  logs: readonly FoundLog[];
}

type PollSettings = Pick<CompletionSettings, 'procfs' | 'timeoutSeconds'>;

function urlOf({ scheme, path = '' }: StatisticsEndpoint, address: Address): string {
  // The path comes from a config file, and must not be able to name another host or socket.
  const safePath = path.replace(/^(?=[^/])/, '/').replace(/[^\w/.~;?-]/gu, encodeURIComponent);
  if ('port' in address) return `${scheme}://${formatAddress(address)}${safePath}`;
  const socket = `socket=${address.path.split('/').map(encodeURIComponent).join('/')}`;
  return `${scheme}://${scheme === 'http' ? 'localhost' : ''}${safePath}${safePath.includes('?') ? '&' : '?'}${socket}`;
}

const partialCaveat = (what: string, { countingStep }: ServerProgram): string =>
  `Only the requests in ${what} are counted, and the CPU time of the others would be charged to them. ${countingStep}`;

function endpointCountings({ program, server, statistics }: SurveyedServer, reach: Reach): Counting[] {
  const countings = statistics.flatMap((endpoint) =>
    reach.addressesFor(server, endpoint.address).map((address): Counting => ({
      completions: urlOf(endpoint, address),
      completionsMetric: endpoint.metric,
      method: endpoint.label,
      caveat: endpoint.isPartial
        ? `Only one of its pools is counted. Give completions that cover them all, such as the log of the proxy before ${program.name}.`
        : undefined,
    })),
  );
  return [...new Map(countings.map((one) => [one.completions, one])).values()].slice(0, MAX_ENDPOINTS);
}

function logCountings({ program, logs }: SurveyedServer): Counting[] {
  const [log] = logs;
  if (!log?.isReadable) return [];
  const unit = log.durationUnit === 'ms' || log.durationUnit === 'us' ? `#${log.durationUnit}` : '';
  const bursts =
    'Its log is buffered, so requests are counted in bursts and a forecast takes longer. Turn the buffer off.';
  return [
    {
      completions: `log:${log.located}${unit}`,
      method: 'its access log',
      caveat: hasRival(log, logs) ? partialCaveat(log.path, program) : log.isBuffered ? bursts : undefined,
    },
  ];
}

/** Polls once. A source's error is a sentence with the cause, then the remedy. */
async function tryCounting(
  { completions, completionsMetric: metric, method }: Counting,
  { countingStep }: ServerProgram,
  settings: PollSettings,
): Promise<Obstacle | undefined> {
  let source;
  try {
    source = await openCompletionSource({ source: completions, metric, ...settings });
    await source.poll();
    return undefined;
  } catch (error) {
    const [cause = '', ...remedy] = messageOf(error)
      .replace(/\.?$/, '.')
      .split(/(?<=\.) (?=[A-Z])/);
    // A metric that we chose is not the user's to check.
    const step = remedy.length > 0 && metric === undefined ? remedy.join(' ') : countingStep;
    return { reason: `Reading ${method} failed: ${cause}`, step };
  } finally {
    source?.close();
  }
}

function obstacleOf({ program, server, statistics, logs }: SurveyedServer): Obstacle {
  const [log] = logs;
  const hidden = [...server.files.unreadable].at(-1);
  if (log && !log.isReadable) {
    return {
      reason: `Its access log ${log.path} cannot be read.`,
      step: "Add this user to the log's group (adm on Debian), or run as root.",
    };
  }
  if (hidden !== undefined) {
    const isRelative = !hidden.startsWith('/');
    return {
      reason: isRelative
        ? `Its working directory is hidden, and with it any ${hidden}.`
        : `Its configuration in ${hidden} cannot be read.`,
      step: server.openFiles() ? program.countingStep : "Run as the server's user or as root.",
    };
  }
  const [endpoint] = statistics;
  if (!endpoint)
    return { reason: 'It has no statistics or access log that can be used.', step: program.countingStep };
  return {
    reason: `It is not seen to listen at ${formatAddress(endpoint.address)}, or not where this agent can reach it.`,
    step: "Run the agent in the server's network namespace, or name the service and its completions in the config file.",
  };
}

/** Statistics come before a log: they hold every request, and cost the same at any rate. A flawed count comes last. */
export async function chooseCounting(
  surveyed: SurveyedServer,
  reach: Reach,
  settings: PollSettings,
): Promise<Counting | Obstacle> {
  const countings = [...endpointCountings(surveyed, reach), ...logCountings(surveyed)];
  let first: Obstacle | undefined;
  for (const counting of countings.sort((a, b) => Number(!!a.caveat) - Number(!!b.caveat))) {
    const obstacle = await tryCounting(counting, surveyed.program, settings);
    if (!obstacle) return counting;
    first ??= obstacle;
  }
  return first ?? obstacleOf(surveyed);
}
