import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Analysis } from '../../../shared/analysis.js';
import { formatPercent } from '../../../shared/format.js';
import type { Outlook } from '../../../shared/outlook.js';
import { Frame } from '../parts/frame.js';
import { Absent } from '../parts/notices.js';
import { Select } from '../parts/select.js';
import { OutlookSection } from '../sections/outlook.js';
import { View } from '../view.js';
import { useBasis } from './basis.js';
import { LiveHistory } from './live-history.js';
import { SourceGuide } from './source-guide.js';
import { Pulse, Trouble } from './status.js';
import { LATEST_EVERY_SECONDS, SERVICE, usePolled } from './use-polled.js';

/** A past range, or another safe share, has the agent read its history, which costs the host far more. */
const PAST_EVERY_SECONDS = 900;
const OUTLOOK_EVERY_SECONDS = 60;

const SAFE_SHARES = [0.5, 0.6, 0.7, 0.8, 0.9];

/** The warnings which mean that the agent has no true count of requests. */
const SOURCE_WARNINGS = ['stand-in-completions', 'no-completions'];

function LiveView({ analysis }: { analysis: Analysis }): VNode {
  const [safeShare, setSafeShare] = useState('');
  const path = `api/v1/outlook${safeShare && `?safeShare=${safeShare}`}`;
  const { value: outlook, failure } = usePolled<Outlook>(
    path,
    safeShare ? PAST_EVERY_SECONDS : OUTLOOK_EVERY_SECONDS,
  );
  const shares = outlook && [...new Set([...SAFE_SHARES, outlook.safeShare])].sort();
  const shareControl = shares && outlook.peakThroughput !== null && (
    <Select
      label="Safe share"
      options={shares.map((share) => ({ value: String(share), text: formatPercent(share) }))}
      value={safeShare || String(outlook.safeShare)}
      onChange={setSafeShare}
    />
  );
  const whenMissing = failure?.message ?? 'Loading…';
  return (
    <View
      analysis={analysis}
      outlook={outlook}
      guide={
        SERVICE === null &&
        analysis.warnings.some(({ code }) => SOURCE_WARNINGS.includes(code)) && <SourceGuide />
      }
      outlookSection={
        <OutlookSection
          outlook={outlook}
          analysis={analysis}
          whenMissing={whenMissing}
          actions={shareControl}
        />
      }
      historySection={<LiveHistory analysis={analysis} />}
    />
  );
}

export function LivePage(): VNode {
  const basis = useBasis();
  const isPast = basis.value !== '';
  const polled = usePolled<Analysis>(
    isPast ? `api/v1/analysis?${basis.value}` : 'api/v1/analysis',
    isPast ? PAST_EVERY_SECONDS : LATEST_EVERY_SECONDS,
  );
  const status = (
    <>
      {SERVICE !== null && (
        <a class="link" href="./">
          All services
        </a>
      )}
      <Select label="Today is" {...basis} />
      <Pulse polled={polled} time={polled.value?.time} isPast={isPast} />
    </>
  );
  return (
    <Frame subject={SERVICE === null ? location.host : `${SERVICE} on ${location.host}`} status={status}>
      <Trouble polled={polled} />
      {polled.value ? <LiveView analysis={polled.value} /> : !polled.failure && <Absent>Loading…</Absent>}
    </Frame>
  );
}
