import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Analysis, DemandStep } from '../../../shared/analysis.js';
import type { HistoryPoint } from '../../../shared/history.js';
import { Chart } from '../charts/chart.js';
import { historyCharts } from '../charts/history.js';
import { Absent } from '../parts/notices.js';
import { Section } from '../parts/section.js';

interface HistoryProps {
  points: readonly HistoryPoint[] | undefined;
  /** The changes of demand to mark; the analysis's own latest one if not given. */
  demandSteps?: readonly DemandStep[];
  analysis: Analysis;
  /** Why there is nothing to draw. */
  whenEmpty: string;
  actions?: ComponentChildren;
}

export function History({ points, demandSteps, analysis, whenEmpty, actions }: HistoryProps): VNode {
  const charts = useMemo(
    () =>
      historyCharts(
        points ?? [],
        analysis.resources.map(({ id }) => id),
        demandSteps?.length ? demandSteps : [analysis.demandStep ?? []].flat(),
      ),
    [points, demandSteps, analysis],
  );
  return (
    <Section title="History" note="Times are UTC." actions={actions}>
      {charts.length === 0 ? (
        <Absent>{whenEmpty}</Absent>
      ) : (
        <div class="pair">
          {charts.map((chart) => (
            <Chart key={chart.title} {...chart} />
          ))}
        </div>
      )}
    </Section>
  );
}
