import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { quote } from '../../../shared/errors.js';
import { formatTime } from '../../../shared/format.js';
import type { Report, ReportView } from '../../../shared/report.js';
import { readParameters, writeParameters } from '../address.js';
import { Frame } from '../parts/frame.js';
import { Absent, Problem } from '../parts/notices.js';
import { Select } from '../parts/select.js';
import { History } from '../sections/history.js';
import { OutlookSection } from '../sections/outlook.js';
import { View } from '../view.js';
import { plain } from '../words.js';
import { TableSection } from './report-table.js';

const FIRST_REAL_TIME = Date.UTC(1980, 0) / 1000;

function OneView({ view: { analysis, history, outlook } }: { view: ReportView }): VNode {
  return (
    <View
      analysis={analysis}
      outlook={outlook}
      outlookSection={outlook && <OutlookSection outlook={outlook} analysis={analysis} />}
      historySection={
        history.length > 1 && (
          <History points={history} analysis={analysis} whenEmpty="These data hold no figures over time." />
        )
      }
    />
  );
}

export function ReportPage({ report: { title, views, tables = [], appendix } }: { report: Report }): VNode {
  const [askedName, setAskedName] = useState(() => readParameters(() => true).get('view'));
  const picker = useRef<HTMLDivElement>(null);
  const asked = views.find(({ name }) => name === askedName);
  const view = asked ?? views[0];

  function open(name: string): void {
    // A scenario is about one view's load and resources, so it stays behind.
    if (name !== view?.name) writeParameters(() => true, new URLSearchParams({ view: name }));
    setAskedName(name);
  }

  function openFromTable(name: string): void {
    open(name);
    picker.current?.querySelector('select')?.focus({ preventScroll: true });
    requestAnimationFrame(() => picker.current?.scrollIntoView());
  }

  // A measurement table has no date, and its time counts from 0.
  const time = view?.analysis.time;
  return (
    <Frame
      subject={title}
      status={time != null && time > FIRST_REAL_TIME && `Load as of ${formatTime(time)}`}
    >
      {tables.map((table) => (
        <TableSection table={table} onOpen={openFromTable} />
      ))}
      {askedName !== null && !asked && (
        <Problem>This report has no view named {plain(quote(askedName))}.</Problem>
      )}
      {view && (views.length > 1 || tables.length > 0) && (
        <div class="picker" ref={picker}>
          <Select
            label="In detail"
            options={views.map(({ name }) => ({ value: name, text: plain(name) }))}
            value={view.name}
            onChange={open}
          />
        </div>
      )}
      {view && <OneView key={view.name} view={view} />}
      {appendix && <TableSection table={appendix} onOpen={openFromTable} />}
      {!view && tables.length === 0 && <Absent>This report is empty.</Absent>}
    </Frame>
  );
}
