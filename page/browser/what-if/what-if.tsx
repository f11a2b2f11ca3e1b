import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { whatIf } from '../../../analyzer/forecast/what-if/what-if.js';
import type { Analysis } from '../../../shared/analysis.js';
import { InputError } from '../../../shared/errors.js';
import type { ResourceChange, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { currentAddress } from '../address.js';
import { Absent, Problem } from '../parts/notices.js';
import { Section } from '../parts/section.js';
import { plain } from '../words.js';
import { LoadControls } from './load-controls.js';
import { MixControls } from './mix-controls.js';
import { withUpgrade } from './question.js';
import { ResourceControls } from './resource-controls.js';
import { Results } from './results.js';
import { TargetControls } from './target-controls.js';
import { useScenario } from './use-scenario.js';
import { verdicts } from './verdict.js';

const TITLE = 'What if';

let isFirstShowing = true;

function ask(analysis: Analysis, question: WhatIfQuestion): { answer?: WhatIfAnswer; problem?: string } {
  try {
    return { answer: whatIf(analysis, question) };
  } catch (error) {
    if (error instanceof InputError) return { problem: error.message };
    throw error;
  }
}

/** Browsers give the clipboard only to https and localhost; elsewhere the address bar has the same link. */
function CopyLink(): VNode | null {
  const [copied, setCopied] = useState<{ address: string; text: string }>();
  if (!navigator.clipboard) return null;
  const address = currentAddress();
  const copy = () =>
    navigator.clipboard.writeText(address).then(
      () => setCopied({ address, text: 'Copied' }),
      () => setCopied({ address, text: 'Copy it from the address bar' }),
    );
  return (
    <button type="button" aria-live="polite" onClick={copy}>
      {copied?.address === address ? copied.text : 'Copy link'}
    </button>
  );
}

function Workbench({ analysis }: { analysis: Analysis }): VNode {
  const { question, linkProblem, setQuestion } = useScenario();
  // Kept in state, since a refresh may reorder the resources while a slider is in use.
  const [chosenId, setChosenId] = useState(question.changes?.[0]?.resource ?? analysis.bottleneck?.id);
  const { answer, problem } = ask(analysis, question);
  const controls = {
    analysis,
    question,
    onEdit: (fields: WhatIfQuestion) => setQuestion({ ...question, ...fields }),
  };

  const workbench = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // Whoever opens a shared scenario came for this part of the page.
    const isShared = linkProblem || Object.keys(question).length > 0;
    if (isShared && isFirstShowing) workbench.current?.closest('section')?.scrollIntoView();
    isFirstShowing = false;
  }, []);

  function tryUpgrade(change: ResourceChange): void {
    setChosenId(change.resource);
    controls.onEdit({ changes: withUpgrade(question.changes, change) });
  }

  const actions = (
    <>
      <CopyLink />
      <button type="button" onClick={() => setQuestion({})}>
        Reset
      </button>
    </>
  );
  return (
    <Section
      title={TITLE}
      note="Change the load or the hardware. The page’s address keeps the scenario."
      actions={actions}
    >
      {linkProblem && <Problem>The scenario in this link was not used. {plain(linkProblem)}</Problem>}
      <div class="bench" ref={workbench}>
        <div class="controls">
          <LoadControls
            {...controls}
            rate={answer?.arrivalRate ?? analysis.throughput ?? 0}
            capacity={answer?.saturationThroughput?.estimate || analysis.saturationThroughput?.estimate || 1}
          />
          <ResourceControls {...controls} chosenId={chosenId} onChoose={setChosenId} />
          <MixControls {...controls} />
          <TargetControls {...controls} />
        </div>
        <div class="verdicts" role="status">
          {problem && <Problem>This scenario has no answer: {plain(problem)}</Problem>}
          {answer &&
            verdicts(answer, question.target).map(({ tone, word, detail }) => (
              <p class={tone}>
                <b>{word}</b> {plain(detail)}
              </p>
            ))}
        </div>
        {answer && <Results analysis={analysis} question={question} answer={answer} onTry={tryUpgrade} />}
      </div>
    </Section>
  );
}

export function WhatIf({ analysis }: { analysis: Analysis }): VNode {
  if (analysis.saturationThroughput) return <Workbench analysis={analysis} />;
  return (
    <Section title={TITLE}>
      <Absent>Scenarios need a forecast, and there is none. The top of the page says what is missing.</Absent>
    </Section>
  );
}
