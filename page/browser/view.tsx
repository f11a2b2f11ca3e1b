import type { ComponentChildren, VNode } from 'preact';
import type { Analysis } from '../../shared/analysis.js';
import { Guarded } from './parts/guarded.js';
import { Answer } from './sections/answer.js';
import { Evidence } from './sections/evidence.js';
import type { MaybeOutlook } from './sections/key-figures.js';
import { Resources } from './sections/resources.js';
import { WhatIf } from './what-if/what-if.js';

interface ViewProps {
  analysis: Analysis;
  outlook: MaybeOutlook;
  /** The parts that a live page and a report fill differently. */
  guide?: ComponentChildren;
  outlookSection: ComponentChildren;
  historySection: ComponentChildren;
}

/** One host, group or system. */
export function View({ analysis, outlook, guide, outlookSection, historySection }: ViewProps): VNode {
  return (
    <>
      <Answer analysis={analysis} outlook={outlook}>
        {guide}
      </Answer>
      {analysis.resources.length > 0 && <Resources analysis={analysis} />}
      <div class="cards">
        <Guarded name="The evidence">
          <Evidence analysis={analysis} />
        </Guarded>
        <Guarded name="The outlook">{outlookSection}</Guarded>
      </div>
      <Guarded name="The scenario">
        <WhatIf analysis={analysis} />
      </Guarded>
      <Guarded name="The history">{historySection}</Guarded>
    </>
  );
}
