import type { ServicesReport } from '../../shared/services.js';
import { agentApi } from '../agent-api.js';
import { InputError } from '../../shared/errors.js';
import type { HistoryPoint } from '../../shared/history.js';
import type { TimeRange } from '../../shared/time-range.js';
import type { InputFlags } from './flags.js';
import type { Subject } from './subject.js';

/** The agent that the flags are put to. Its limits are its own, so none can be declared. */
export function askedAgent(
  url: string,
  { capacity }: Pick<InputFlags, 'capacity'>,
): ReturnType<typeof agentApi> {
  if (!capacity) return agentApi(url);
  throw new InputError("--capacity cannot be used with --agent: declare it in the agent's own configuration");
}

export function agentSubject(url: string, { from, to }: TimeRange, flags: InputFlags): Subject {
  const api = askedAgent(url, flags);
  const { service } = flags;
  const range = { service, from: from?.toString(), to: to?.toString() };
  const query = { ...range, window: flags.window?.toString(), peak: flags.peak?.toString() };
  return {
    name: api.address,
    analysis: () => api.call('analysis', query),
    whatIf: (question) => api.call('what-if', query, question),
    outlook: (safeShare) => api.call('outlook', { service, safeShare: safeShare?.toString() }),
    history: async () => (await api.call<{ points: HistoryPoint[] }>('history', range)).points,
  };
}

/** The overview of an agent that watches several services; null for any other, and when a flag narrows the question. */
export async function agentServices(url: string, flags: InputFlags): Promise<ServicesReport | null> {
  const { service, from, to, on, window, peak, capacity } = flags;
  if ([service, from, to, on, window, peak, capacity].some((flag) => flag !== undefined)) return null;
  // An older agent has no such route, and any other fault shows again in the next call.
  const report = await agentApi(url)
    .call<ServicesReport>('services')
    .catch(() => null);
  return report && report.services.length > 1 ? report : null;
}
