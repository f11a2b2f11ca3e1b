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
  it('gives the chances, both dates with their ranges, the growth and the daily peaks', () => {
    // It reaches 800/s in 11 days, on 20 March, and 1,000/s in 30, on 8 April.
    const text = rendered(70, (offset) => 700 * (10 / 7) ** (offset / 30));
    expect(text).toMatch(
      /^Outlook The chance that the peak meets saturation is [345]\d% within 30 days and 9\d% within 90 days/,
    );
    expect(text).toMatch(
      /saturation \(1,000\/s\) around 2026-04-\d+, in 3\d days \(between 2026-03-\d+ and 2026-05-\d+\)/,
    );
    expect(text).toMatch(/passes 80% of saturation \(800\/s\) around 2026-03-2\d, in 1\d days/);
    expect(text).toMatch(/peaks at 6[789]\d\/s, growing by \S+ \(8\.\d%\) per week/);
    expect(text).toMatch(
      /Last 60 daily peaks [▁-█]{60} Four weeks ahead, the range held the week's high in 2 of the last 2/,
    );
  });

  it('says once why there is no date, and then the other doubts', () => {
    const text = rendered(42, (offset) => (offset < -4 ? 200 : 400));
    expect(text.match(/the peak is flat/g)).toHaveLength(1);
    expect(text).toContain('[outlook-recent-change]');
  });

  it('shows no figures on the first day', () => {
    expect(rendered(0, () => 1)).toMatch(
      /^Outlook Too little history .* Keep recording, or analyze a longer range\.$/,
    );
  });
});
