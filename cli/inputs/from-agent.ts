import { agentApi } from '../agent-api.js';
import { InputError } from '../../shared/errors.js';
import type { HistoryPoint } from '../../shared/history.js';
import type { TimeRange } from '../../shared/time-range.js';
import type { InputFlags } from './flags.js';
import type { Subject } from './subject.js';

export function agentSubject(url: string, { from, to }: TimeRange, flags: InputFlags): Subject {
  if (flags.capacity) {
    throw new InputError(
      "--capacity cannot be used with --agent: declare it in the agent's own configuration",
    );
  }
  const api = agentApi(url);
  const range = { from: from?.toString(), to: to?.toString() };
  const query = { ...range, window: flags.window?.toString(), peak: flags.peak?.toString() };
  return {
    name: api.address,
    analysis: () => api.call('analysis', query),
    whatIf: (question) => api.call('what-if', query, question),
    outlook: (safeShare) => api.call('outlook', { safeShare: safeShare?.toString() }),
    history: async () => (await api.call<{ points: HistoryPoint[] }>('history', range)).points,
  };
}
