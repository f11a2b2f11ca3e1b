import { describe, expect, it } from 'vitest';
import { outlook } from '../../../analyzer/forecast/outlook/index.js';
import { renderOutlook } from '../../../cli/terminal/outlook.js';
import { makeTraffic } from '../../support/traffic.js';

const NOW = Date.UTC(2026, 2, 9) / 1000;

function rendered(days: number, peak: (offset: number) => number) {
  const saturation = { estimate: 1000, low: 900, high: 1100 };
  return renderOutlook(outlook(makeTraffic({ now: NOW, days, peak }), { saturation, time: NOW })).replace(
    /\s+/g,
    ' ',
  );
}

describe('the outlook in a terminal', () => {
  it('gives both dates with their ranges, the growth and the daily peaks', () => {
    const text = rendered(42, (offset) => 700 + 10 * offset);
    expect(text).toMatch(
      /saturation \(1,000\/s\) around 2026-04-08, in 30 days \(between 2026-03-2\d and 2026-04-1\d\)/,
    );
    expect(text).toContain('passes 80% of saturation (800/s) around 2026-03-19, in 10 days');
    expect(text).toMatch(/peaks at (699|700)\/s, growing by \S+ \(10%\) a week/);
    expect(text).toMatch(/Last 42 daily peaks [▁-█]{42}$/);
  });

  it('says once why there is no date, and then the other doubts', () => {
    const text = rendered(42, (offset) => (offset < -20 ? 400 : 600));
    expect(text.match(/the peak is flat/g)).toHaveLength(1);
    expect(text).toContain('[outlook-trend-changed]');
  });

  it('shows no figures on the first day', () => {
    expect(rendered(0, () => 1)).toMatch(
      /^Outlook Too little history .* Keep recording, or analyze a longer range\.$/,
    );
  });
});
