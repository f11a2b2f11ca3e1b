import type { VNode } from 'preact';
import { poolAdviceText } from '../../../analyzer/forecast/what-if/sentences.js';
import { formatNumber } from '../../../shared/format.js';
import type { PoolAdvice, ResourceChange, WhatIfAnswer } from '../../../shared/what-if.js';
import { Prose } from '../parts/prose.js';
import { plain } from '../words.js';

interface AdviceProps {
  advice: PoolAdvice;
  answer: WhatIfAnswer;
  onTry: (change: ResourceChange) => void;
}

export function PoolSize({ advice, answer, onTry }: AdviceProps): VNode {
  const { resource, neededServers, usefulServers } = advice;
  const sizes = [...new Set([neededServers, usefulServers])].filter((servers) => servers !== null);
  return (
    <div class="stack pool-advice">
      <h3>How large {plain(resource)} should be</h3>
      <p>
        <Prose text={poolAdviceText(advice, answer)} />
      </p>
      <div class="choices">
        {sizes.map((servers) => (
          <button type="button" class="link" onClick={() => onTry({ resource, servers })}>
            Try {formatNumber(servers)}
          </button>
        ))}
      </div>
    </div>
  );
}
