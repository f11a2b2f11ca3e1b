import { describe, expect, it } from 'vitest';
import { fitScalability } from '../../../analyzer/models/scalability/index.js';
import { renderScalability } from '../../../cli/terminal/scalability.js';

const fitOf = (throughputAt) =>
  fitScalability([1, 2, 5, 10, 20, 40].map((users) => ({ users, throughput: throughputAt(users) })));
const falling = fitOf((users) => (19 * users) / (1 + 0.01 * users * (users - 1)));

describe('a load test in the terminal', () => {
  it('leads with the peak, the ceiling, or that there is neither', () => {
    expect(renderScalability(falling)).toMatch(
      /^Throughput peaks at 100\/s .* 10 users, then falls\.\n\nusers +measured +fitted/,
    );
    expect(renderScalability(fitOf((users) => (50 * users) / (users + 4)))).toMatch(
      /^Throughput levels off towards 50\/s/,
    );
    expect(renderScalability(fitOf((users) => 3 * users))).toMatch(
      /^.*shows no limit[^]*\[peak-not-reached\]/,
    );
  });
});
