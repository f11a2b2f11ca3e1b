import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Report } from '../../../../shared/report.js';
import { Frame } from '../parts/frame.js';
import { Warnings } from '../parts/notices.js';
import { Resources } from '../sections/resources.js';
import { TableSection } from './report-table.js';

export function ReportPage({ report }: { report: Report }): VNode {
  const [name, setName] = useState<string>();
  const view = report.views.find((each) => each.name === name) ?? report.views[0];
  const viewNames = new Set(report.views.map((each) => each.name));
  return (
    <Frame subject={report.title}>
      {report.tables?.map((table) => (
        <TableSection table={table} viewNames={viewNames} onOpen={setName} />
      ))}
      {view && <Warnings warnings={view.analysis.warnings} />}
      {view && <Resources analysis={view.analysis} />}
    </Frame>
  );
}
