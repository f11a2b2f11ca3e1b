import type { VNode } from 'preact';
import { servicesHeadline } from '../../../analyzer/forecast/services/services-report.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import type { NamedAnalysis, ServicesReport } from '../../../shared/services.js';
import { Bar } from '../parts/bar.js';
import { Frame } from '../parts/frame.js';
import { Absent, Warnings } from '../parts/notices.js';
import { Section } from '../parts/section.js';
import { Table, type Column } from '../parts/table.js';
import { plain, resourceLabel } from '../words.js';
import { Pulse, Trouble } from './status.js';
import { LATEST_EVERY_SECONDS, usePolled } from './use-polled.js';

const atMost = ({ saturationIsUpperBound }: NamedAnalysis): string => (saturationIsUpperBound ? '≤ ' : '');

const COLUMNS: Column<NamedAnalysis>[] = [
  {
    title: 'Service',
    cell: ({ name }) => (
      <a class="link" href={`?${new URLSearchParams({ service: name })}`}>
        {plain(name)}
      </a>
    ),
  },
  {
    title: 'Capacity in use',
    isText: true,
    cell: ({ headroomRatio }) => <Bar ratio={headroomRatio === null ? null : 1 - headroomRatio} />,
  },
  { title: 'First limit', isText: true, cell: ({ bottleneck }) => resourceLabel(bottleneck) },
  { title: 'Throughput', cell: ({ throughput }) => formatRate(throughput) },
  { title: 'Saturates at', cell: (one) => atMost(one) + formatRate(one.saturationThroughput?.estimate) },
  { title: 'Headroom', cell: (one) => atMost(one) + formatPercent(one.headroomRatio) },
  { title: 'Warnings', cell: ({ warnings }) => formatNumber(warnings.length) },
];

function Services({ report }: { report: ServicesReport }): VNode {
  const { services, together, warnings } = report;
  return (
    <>
      <section class="card answer" aria-label="Answer">
        <h1>{plain(servicesHeadline(report))}</h1>
        {together.map(({ summary }) => (
          <p>{plain(summary)}</p>
        ))}
        <Warnings warnings={warnings} />
      </section>
      {services.length > 0 && (
        <Section
          title="Services"
          note="Least headroom first, each growing while the others stay as they are. ≤ marks a limit that something unmeasured may come before."
        >
          <div class="stacks">
            <Table
              label="Services"
              columns={COLUMNS}
              rows={services}
              keyOf={({ name }) => name}
              textOf={({ name }) => name}
              foldAt={20}
            />
          </div>
        </Section>
      )}
    </>
  );
}

export function Overview(): VNode {
  const polled = usePolled<ServicesReport>('api/v1/services', LATEST_EVERY_SECONDS);
  return (
    <Frame subject={location.host} status={<Pulse polled={polled} time={polled.time} />}>
      <Trouble polled={polled} />
      {polled.value ? <Services report={polled.value} /> : !polled.failure && <Absent>Loading…</Absent>}
    </Frame>
  );
}
