import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { formatNumber } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import { readFigure, type FigureRule } from './read-figure.js';

interface FieldProps {
  label: string;
  rule: FigureRule;
  /** Left out, the field is empty. */
  value: number | undefined;
  onChange: (value: number) => void;
  /** Given, the field may be emptied. */
  onClear?: () => void;
  /** The values that a slider steps through. Others can be typed. */
  stops?: readonly number[];
}

function Slider({
  label,
  rule,
  value = 0,
  stops,
  onChange,
}: FieldProps & { stops: readonly number[] }): VNode {
  // A typed value is a stop too, so that an arrow key moves to its neighbour.
  const all = [...new Set([...stops, value])].sort((one, other) => one - other);
  const [held, setHeld] = useState<readonly number[] | null>(null);
  // While the thumb is dragged its stops stay as they were, or it would jump under the pointer.
  const shown = held?.includes(value) ? held : all;
  return (
    <input
      type="range"
      aria-label={label}
      aria-valuetext={`${formatNumber(value, 6)} ${rule.unit}`.trim()}
      min={0}
      max={shown.length - 1}
      value={shown.indexOf(value)}
      onInput={(event) => {
        setHeld(shown);
        onChange(itemAt(shown, event.currentTarget.valueAsNumber));
      }}
      onBlur={() => setHeld(null)}
    />
  );
}

/** A number to type, and a slider for it when there are stops. */
export function FigureField(props: FieldProps): VNode {
  const { label, rule, value, onChange, onClear, stops } = props;
  const id = useId();
  // What is being typed stays as typed: "1." must not be rewritten to "1".
  const [draft, setDraft] = useState<{ text: string; problem?: string } | null>(null);

  function type(text: string): void {
    const read = text.trim() === '' ? null : readFigure(text, rule);
    setDraft({ text, problem: typeof read === 'string' ? read : undefined });
    if (typeof read === 'number') onChange(read);
    else if (read === null) onClear?.();
  }

  // A touch on the slider leaves the focus, and so the draft, in the field.
  function slide(stop: number): void {
    setDraft(null);
    onChange(stop);
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="text"
        inputMode="decimal"
        autocomplete="off"
        placeholder={onClear && 'none'}
        value={draft?.text ?? (value === undefined ? '' : formatNumber(value, 6))}
        aria-invalid={Boolean(draft?.problem)}
        aria-describedby={`${id}-unit ${id}-problem`}
        onInput={(event) => type(event.currentTarget.value)}
        onBlur={() => setDraft(null)}
      />
      <span id={`${id}-unit`} class="note">
        {rule.unit}
      </span>
      {stops && <Slider {...props} stops={stops} onChange={slide} />}
      <span id={`${id}-problem`} class="field-problem" aria-live="polite">
        {draft?.problem}
      </span>
    </div>
  );
}
