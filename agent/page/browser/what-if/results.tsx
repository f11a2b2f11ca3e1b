import type { VNode } from 'preact';
import type { Analysis } from '../../../../shared/analysis.js';
import type { ResourceChange, WhatIfAnswer, WhatIfQuestion } from '../../../../shared/what-if.js';
import { Chart } from '../charts/chart.js';
import { responseChart, usersChart } from '../charts/curves.js';
import { Guarded } from '../parts/guarded.js';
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

function Curve({
  draw,
  analysis,
  question,
  answer,
}: ResultsProps & { draw: typeof responseChart }): VNode | null {
  const picture = draw(analysis, question, answer);
  return picture && <Chart {...picture} />;
}

export function Results(props: ResultsProps): VNode {
  const { analysis, question, answer, onTry } = props;
  // The verdict has said some of the warnings, and the top of the page others.
  const said = new Set([
    ...verdicts(answer, question.target).map(({ detail }) => detail),
    ...analysis.warnings.map(({ message }) => message),
  ]);
  return (
    <div class="stack results">
      <Comparison answer={answer} />
      <div class="pair">
        {[responseChart, usersChart].map((draw) => (
          <Guarded name="A curve">
            <Curve {...props} draw={draw} />
          </Guarded>
        ))}
      </div>
      <Warnings warnings={answer.warnings.filter(({ message }) => !said.has(message))} />
      <Upgrades upgrades={answer.upgrades} onTry={onTry} />
    </div>
  );
}
