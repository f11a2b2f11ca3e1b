import type { VNode } from 'preact';
import type { Analysis } from '../../../../shared/analysis.js';
import type { ResourceChange, WhatIfAnswer, WhatIfQuestion } from '../../../../shared/what-if.js';
import { Chart } from '../charts/chart.js';
import { responseChart, usersChart } from '../charts/curves.js';
import { Warnings } from '../parts/notices.js';
import { Comparison } from './comparison.js';
import { Upgrades } from './upgrades.js';
import { verdicts } from './verdict.js';

interface ResultsProps {
  analysis: Analysis;
  question: WhatIfQuestion;
  answer: WhatIfAnswer;
  onTry: (change: ResourceChange) => void;
}

export function Results({ analysis, question, answer, onTry }: ResultsProps): VNode {
  const charts = [responseChart, usersChart].map((chart) => chart(analysis, question, answer));
  // The verdict has said some of the warnings, and the top of the page others.
  const said = new Set([
    ...verdicts(answer, question.target).map(({ detail }) => detail),
    ...analysis.warnings.map(({ message }) => message),
  ]);
  return (
    <div class="stack results">
      <Comparison answer={answer} />
      <div class="pair">{charts.map((chart) => chart && <Chart {...chart} />)}</div>
      <Warnings warnings={answer.warnings.filter(({ message }) => !said.has(message))} />
      <Upgrades upgrades={answer.upgrades} onTry={onTry} />
    </div>
  );
}
