import type { VNode } from 'preact';
import { useId } from 'preact/hooks';

interface ChoiceProps<Option> {
  label: string;
  options: readonly Option[];
  chosen: Option;
  onChange: (option: Option) => void;
}

/** Radio buttons drawn as one segmented bar. */
export function Choice<Option extends { text: string }>(props: ChoiceProps<Option>): VNode {
  const name = useId();
  return (
    <div class="choice" role="radiogroup" aria-label={props.label}>
      {props.options.map((option) => (
        <label>
          <input
            type="radio"
            name={name}
            checked={option === props.chosen}
            onChange={() => props.onChange(option)}
          />
          {option.text}
        </label>
      ))}
    </div>
  );
}
