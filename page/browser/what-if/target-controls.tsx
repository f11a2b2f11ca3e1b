import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { parseSeconds } from '../../../shared/units.js';
import { Select } from '../parts/select.js';
import { statisticName } from '../words.js';
import { FigureField } from './figure-field.js';
import { withoutUnset, type ControlProps } from './question.js';
import { tidy } from './stops.js';

const PERCENTILES = [undefined, 50, 90, 95, 99, 99.9];

export function TargetControls({ question: { target }, onEdit }: ControlProps): VNode {
  // With no time given, the question has no place for the percentile.
  const [pending, setPending] = useState(target ? target.percentile : 95);
  const percentile = target ? target.percentile : pending;

  function choose(text: string): void {
    const chosen = text ? Number(text) : undefined;
    setPending(chosen);
    if (target) onEdit({ target: withoutUnset({ ...target, percentile: chosen }) });
  }

  return (
    <fieldset>
      <legend>Latency target</legend>
      <FigureField
        label="Response within"
        rule={{ min: 0.001, max: 1e9, unit: 'ms', parse: (text, place) => 1000 * parseSeconds(text, place) }}
        value={target && tidy(1000 * target.responseSeconds)}
        onChange={(ms) => onEdit({ target: withoutUnset({ responseSeconds: tidy(ms / 1000), percentile }) })}
        onClear={() => onEdit({ target: undefined })}
      />
      <Select
        label="Measured as"
        options={[...new Set([...PERCENTILES, percentile])].map((each) => ({
          value: String(each ?? ''),
          text: statisticName(each),
        }))}
        value={String(percentile ?? '')}
        onChange={choose}
      />
    </fieldset>
  );
}
