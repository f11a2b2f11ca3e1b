import type { VNode } from 'preact';
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatRate, formatSeconds, UNKNOWN } from '../../../shared/format.js';
import { Bar } from '../parts/bar.js';
import { Section } from '../parts/section.js';
import { Table, type Column } from '../parts/table.js';
import { resourceLabel } from '../words.js';

function saturationText(resource: ResourceAnalysis): string {
  const { saturationThroughput, saturationIsLowerBound, minimumSaturationThroughput } = resource;
  const floor = minimumSaturationThroughput ?? (saturationIsLowerBound ? saturationThroughput : null);
  return floor == null ? formatRate(saturationThroughput) : `≥ ${formatRate(floor)}`;
}

const FORECAST_COLUMNS: Column<ResourceAnalysis>[] = [
  { title: 'Visit ratio', cell: ({ visitRatio }) => formatNumber(visitRatio) },
  { title: 'Service time', cell: ({ serviceTimeSeconds }) => formatSeconds(serviceTimeSeconds) },
  { title: 'Demand', cell: ({ demandSeconds }) => formatSeconds(demandSeconds) },
  { title: 'Saturates at', cell: saturationText },
];

function columnsOf({ bottleneck, resources, saturationIsUpperBound }: Analysis): Column<ResourceAnalysis>[] {
  return [
    {
      title: 'Resource',
      cell: (resource) => (
        <>
          {resourceLabel(resource)}{' '}
          {resource.id === bottleneck?.id && (
            <span class="tag">{saturationIsUpperBound ? 'ceiling' : 'bottleneck'}</span>
          )}
        </>
      ),
    },
    {
      title: 'Utilization',
      isText: true,
      cell: (resource) => <Bar ratio={resource.utilization} background={resource.backgroundUtilization} />,
    },
    { title: 'Servers', cell: ({ servers }) => formatNumber(servers) },
    ...FORECAST_COLUMNS.filter(({ cell }) => resources.some((resource) => cell(resource) !== UNKNOWN)),
  ];
}

export function Resources({ analysis }: { analysis: Analysis }): VNode {
  const note = analysis.bottleneck
    ? 'In the order they saturate. Demand is what one request costs: visits × service time. The pale part of a bar is background work.'
    : 'The busiest first.';
  return (
    <Section title="Resources" note={note}>
      <div class="stacks">
        <Table
          label="Resources"
          columns={columnsOf(analysis)}
          rows={analysis.resources}
          keyOf={({ id }) => id}
          textOf={resourceLabel}
          foldAt={8}
        />
      </div>
    </Section>
  );
}
