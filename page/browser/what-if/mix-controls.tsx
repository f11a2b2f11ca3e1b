import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plain } from '../words.js';
import { FigureField } from './figure-field.js';
import { classShares, withShare, type ControlProps } from './question.js';
import { evenStops } from './stops.js';

const FOLD_AT = 5;
const PERCENT_STOPS = evenStops(100);

export function MixControls({ analysis, question, onEdit }: ControlProps): VNode | null {
  const [isUnfolded, setUnfolded] = useState(false);
  const shares = classShares(analysis, question.mix);
  if (shares.size < 2) return null;
  // By name, since an order by traffic would move a slider away from under the pointer.
  const sorted = [...shares].sort(([one], [other]) => (one < other ? -1 : 1));
  return (
    <fieldset>
      <legend>Request mix</legend>
      {(isUnfolded ? sorted : sorted.slice(0, FOLD_AT)).map(([name, share]) => (
        <FigureField
          key={name}
          label={plain(name)}
          rule={{ min: 0, max: 100, unit: '%' }}
          stops={PERCENT_STOPS}
          value={Math.round(share * 1000) / 10}
          onChange={(percent) => onEdit({ mix: withShare(shares, name, percent / 100) })}
        />
      ))}
      {shares.size > FOLD_AT && (
        <button
          type="button"
          class="link"
          aria-expanded={isUnfolded}
          onClick={() => setUnfolded(!isUnfolded)}
        >
          {isUnfolded ? `Show the first ${FOLD_AT}` : `Show all ${shares.size}`}
        </button>
      )}
    </fieldset>
  );
}
