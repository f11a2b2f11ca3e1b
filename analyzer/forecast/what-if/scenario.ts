import type { Analysis } from '../../../shared/analysis.js';
import type { Warning } from '../../../shared/warning.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { rank, type Ranking } from '../analysis/bottleneck.js';
import type { Calibration } from '../response/stages.js';
import { applyChanges } from './changes.js';
import { applyMix } from './mix.js';

/** One replica as a question would have it, before any load is put on it. */
export interface Scenario extends Ranking {
  replicas: number;
  calibration: Calibration | null;
  warnings: Warning[];
}

export function scenarioOf(
  analysis: Analysis,
  { mix, changes = [], replicas = 1 }: WhatIfQuestion,
): Scenario {
  const { resources, warnings } = mix
    ? applyMix(analysis, mix)
    : { resources: analysis.resources, warnings: [] };
  return {
    ...rank(applyChanges(resources, changes), analysis.hiddenLimitThroughput),
    replicas,
    calibration: analysis.calibration,
    warnings,
  };
}
