import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Analysis } from '../../../shared/analysis.js';
import type { ResourceChange, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { Chart } from '../charts/chart.js';
import { responseChart, usersChart } from '../charts/curves.js';
import { Guarded } from '../parts/guarded.js';
import { Warnings } from '../parts/notices.js';
import { Comparison } from './comparison.js';
import { PoolSize } from './pool-advice.js';
import { Upgrades } from './upgrades.js';
import { verdicts } from './verdict.js';

interface ResultsProps {
  analysis: Analysis;
  question: WhatIfQuestion;
  answer: WhatIfAnswer;
  onTry: (change: ResourceChange) => void;
}

function ResponseCurve({ analysis, question, answer }: ResultsProps): VNode | null {
  const picture = responseChart(analysis, question, answer);
  return picture && <Chart {...picture} />;
}

function UsersCurve({ analysis, question, answer }: ResultsProps): VNode | null {
  // It solves a network for every point, and an arrival rate or a target does not move it.
  const { arrivalRate, loadFactor, target, ...relevant } = question;
  const picture = useMemo(() => usersChart(analysis, relevant, answer), [analysis, JSON.stringify(relevant)]);
  return picture && <Chart {...picture} />;
}

export function Results(props: ResultsProps): VNode {
  const { analysis, question, answer, onTry } = props;
  // Warnings that the verdict or the top of the page shows are not repeated.
  const shown = new Set([
    ...verdicts(answer, question.target).map(({ detail }) => detail),
    ...analysis.warnings.map(({ message }) => message),
  ]);
  return (
    <div class="stack results">
      <Comparison answer={answer} />
      {answer.pools?.map((advice) => (
        <PoolSize key={advice.resource} advice={advice} answer={answer} onTry={onTry} />
      ))}
      <div class="pair">
        <Guarded name="The response-time curve">
          <ResponseCurve {...props} />
        </Guarded>
        <Guarded name="The curve of users">
          <UsersCurve {...props} />
        </Guarded>
      </div>
      <Warnings warnings={answer.warnings.filter(({ message }) => !shown.has(message))} />
      <Upgrades upgrades={answer.upgrades} onTry={onTry} />
    </div>
  );
}
