import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Analysis } from '../../../shared/analysis.js';
import { Chart } from '../charts/chart.js';
import { evidenceChart } from '../charts/evidence.js';
import { Section } from '../parts/section.js';
import { Select } from '../parts/select.js';
import { resourceLabel } from '../words.js';

export function Evidence({ analysis }: { analysis: Analysis }): VNode | null {
  const [chosenId, setChosenId] = useState<string>();
  const drawable = analysis.resources.filter(
    (each) => each.saturationThroughput !== null || each.evidence?.length,
  );
  const resource = drawable.find(({ id }) => id === chosenId) ?? drawable[0];
  if (!resource) return null;
  const options = drawable.map((each) => ({ value: each.id, text: resourceLabel(each) }));
  return (
    <Section
      title="Evidence"
      actions={<Select label="For" options={options} value={resource.id} onChange={setChosenId} />}
    >
      <Chart {...evidenceChart(resource, analysis)} />
    </Section>
  );
}
