import type { ComponentChildren, VNode } from 'preact';
import { outlookSentence } from '../../../analyzer/forecast/outlook/index.js';
import type { Analysis } from '../../../shared/analysis.js';
import type { Outlook } from '../../../shared/outlook.js';
import { Chart } from '../charts/chart.js';
import { outlookChart, pastForecastsChart } from '../charts/outlook.js';
import { Absent, Warnings } from '../parts/notices.js';
import { Section } from '../parts/section.js';
import { plain } from '../words.js';

interface OutlookProps {
  outlook: Outlook | undefined;
  analysis: Analysis;
  /** Why it has not come. */
  whenMissing?: string;
  actions?: ComponentChildren;
}

export function OutlookSection({ outlook, analysis, whenMissing = '', actions }: OutlookProps): VNode {
  const spec = outlook && outlookChart(outlook, analysis.saturationThroughput?.estimate ?? null);
  const pastForecasts = outlook && pastForecastsChart(outlook);
  const sentence = outlook ? plain(outlookSentence(outlook)) : whenMissing;
  const unsaid = outlook?.warnings.filter(({ message }) => !sentence.includes(message));
  return (
    <Section title="Outlook" actions={actions}>
      {spec ? (
        <Chart title="Peak requests per second" summary={sentence} spec={spec} />
      ) : (
        <Absent>{sentence}</Absent>
      )}
      {pastForecasts && <Chart {...pastForecasts} />}
      <Warnings warnings={unsaid ?? []} />
    </Section>
  );
}
