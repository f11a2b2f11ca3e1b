import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Analysis, DemandStep } from '../../../shared/analysis.js';
import type { HistoryPoint } from '../../../shared/history.js';
import { Choice } from '../parts/choice.js';
import { History } from '../sections/history.js';
import { usePolled } from './use-polled.js';

// A long span costs the host more to read and changes less, so it is asked for less often.
const LAST_HOUR = { text: '1 h', query: '', everySeconds: 60 };
const SPANS = [
  LAST_HOUR,
  { text: '24 h', query: '?from=-24h&step=5m', everySeconds: 300 },
  { text: '7 days', query: '?from=-7d&step=30m', everySeconds: 1800 },
  { text: '30 days', query: '?from=-30d&step=2h', everySeconds: 7200 },
  { text: '90 days', query: '?from=-90d&step=6h', everySeconds: 21_600 },
];

export function LiveHistory({ analysis }: { analysis: Analysis }): VNode {
  const [span, setSpan] = useState(LAST_HOUR);
  const { value, failure } = usePolled<{ points: HistoryPoint[]; demandSteps: DemandStep[] }>(
    `api/v1/history${span.query}`,
    span.everySeconds,
  );
  const tooLittle = 'Too little history to draw for this span. The agent adds a point every minute.';
  return (
    <History
      points={value?.points}
      demandSteps={value?.demandSteps}
      analysis={analysis}
      whenEmpty={failure?.message ?? (value ? tooLittle : 'Loading…')}
      actions={<Choice label="Span of history" options={SPANS} chosen={span} onChange={setSpan} />}
    />
  );
}
