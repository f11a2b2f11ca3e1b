import { describe, expect, it } from 'vitest';
import { bendOf } from '../../../../analyzer/forecast/estimation/bend.js';
import { columnOf, rateOf, toBlock } from '../../../../analyzer/forecast/estimation/block.js';
import { fitDemandLine } from '../../../../analyzer/forecast/estimation/demand-line.js';
import { designFor } from '../../../../analyzer/forecast/estimation/load-design.js';
import { simulateHost, wave } from '../../../support/simulated-host.js';

/** One CPU at 10% to 50% of a limit of 1 / `demand`. A request that finds it idle costs `wakeUps` switches. */
function bendWith({ demand = 2e-4, bendShare = 0, wakeUps = 0, noise = 0.05, seed = 1, isProcessor = true }) {
  const load = wave(0.1 / demand, 0.5 / demand, 96);
  const cpu = { demand: (time) => demand * (1 + bendShare * (1 - demand * load(time))) };
  const blocks = simulateHost({ load, seconds: 96, stepSeconds: 4, noise, seed, resources: { cpu } }).map(
    (interval) => {
      const count = interval.completions.default;
      const contextSwitches = wakeUps * count * (1 - (demand * count) / 4);
      return toBlock({ ...interval, signals: { contextSwitches } });
    },
  );
  const busy = columnOf(blocks, (block) => rateOf(block, 'cpu', 'busy'));
  return bendOf(fitDemandLine(designFor(blocks), busy), 1, isProcessor);
}

describe('a bend that only context switches suggest', () => {
  it('lowers the demand at saturation, by a correction that is wholly in doubt', () => {
    const { slopeFactor, modelError } = bendWith({ wakeUps: 2 });
    // 30 µs of 200 µs, over the 70% from the mean load to saturation.
    expect(slopeFactor).toBeCloseTo(0.9, 1);
    expect(modelError).toBeCloseTo(-Math.log(slopeFactor), 9);
  });

  it('is capped, however many there are', () => {
    const [many, more] = [8, 80].map((wakeUps) => bendWith({ wakeUps }).slopeFactor);
    expect(many).toBeGreaterThan(0.7);
    expect(more).toBeCloseTo(many, 9);
  });

  it('is not that of a disk', () => {
    expect(bendWith({ wakeUps: 2, isProcessor: false }).slopeFactor).toBeCloseTo(1, 6);
  });
});

describe('a bend in the busy time itself', () => {
  it('is believed when it stands clear of the noise, with less doubt', () => {
    const { slopeFactor, modelError } = bendWith({ bendShare: 0.5, noise: 0.0005 });
    expect(slopeFactor).toBeLessThan(0.85);
    expect(modelError).toBeCloseTo(-0.3 * Math.log(slopeFactor), 9);
  });

  it.each([1, 2, 3, 4])('is not read into noise (seed %i)', (seed) => {
    expect(bendWith({ seed }).slopeFactor).toBeCloseTo(1, 6);
  });
});
