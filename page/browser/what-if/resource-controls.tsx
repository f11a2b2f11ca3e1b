import type { VNode } from 'preact';
import { takesWholeServers } from '../../../analyzer/forecast/what-if/changes.js';
import { lacksServerCount } from '../../../analyzer/forecast/what-if/scenario.js';
import { formatNumber } from '../../../shared/format.js';
import { MAX_SERVERS } from '../../../shared/schemas/what-if.js';
import type { ResourceChange } from '../../../shared/what-if.js';
import { Select } from '../parts/select.js';
import { counted, plain, resourceLabel } from '../words.js';
import { FigureField } from './figure-field.js';
import { unlessToday, withChange, type ControlProps } from './question.js';
import { COUNT_STOPS, SPEED_STOPS, VISIT_STOPS } from './stops.js';

export function changeText({ servers, speed, visits }: ResourceChange): string {
  const parts = [
    servers !== undefined && counted(servers, 'server'),
    speed !== undefined && `${formatNumber(speed)} × as fast`,
    visits !== undefined && `${formatNumber(visits)} × the visits`,
  ];
  return parts.filter(Boolean).join(', ');
}

function Changes({ question: { changes = [] }, onEdit }: ControlProps): VNode | null {
  if (changes.length === 0) return null;
  return (
    <ul class="changes" aria-label="Changes">
      {changes.map((change, index) => (
        <li>
          {plain(change.resource)}: {changeText(change)}
          <button
            type="button"
            class="link"
            aria-label={`Undo the change to ${plain(change.resource)}`}
            onClick={(event) => {
              event.currentTarget.closest('fieldset')?.querySelector('select')?.focus();
              onEdit({ changes: changes.length > 1 ? changes.toSpliced(index, 1) : undefined });
            }}
          >
            Undo
          </button>
        </li>
      ))}
    </ul>
  );
}

interface ResourceProps extends ControlProps {
  /** The resource that the sliders change. */
  chosenId: string | undefined;
  onChoose: (id: string) => void;
}

export function ResourceControls(props: ResourceProps): VNode | null {
  const { analysis, question, onEdit, chosenId, onChoose } = props;
  const known = analysis.resources.filter(
    ({ utilization, demandSeconds }) => (utilization ?? demandSeconds) !== null,
  );
  const chosen = known.find((each) => each.id === chosenId) ?? known[0];
  if (!chosen) return null;
  const { id, servers } = chosen;
  const isWhole = takesWholeServers(chosen);
  const stops = [...COUNT_STOPS, ...(isWhole ? [] : [0.25, 0.5, 1.5, 2.5]), servers, 2 * servers];
  const change = question.changes?.findLast(({ resource }) => resource === id);
  const edit = (fields: Omit<ResourceChange, 'resource'>) =>
    onEdit({ changes: withChange(question.changes, { resource: id, ...fields }) });
  const factorField = (name: 'speed' | 'visits', label: string, min: number, factors: number[]): VNode => (
    <FigureField
      label={label}
      rule={{ min, max: 1e6, unit: '×' }}
      stops={factors}
      value={change?.[name] ?? 1}
      onChange={(value) => edit({ [name]: unlessToday(value, 1) })}
    />
  );
  return (
    <fieldset>
      <legend>Resources</legend>
      <Select
        label="Resource"
        options={known.map((each) => ({ value: each.id, text: resourceLabel(each) }))}
        value={id}
        onChange={onChoose}
      />
      {lacksServerCount(analysis, chosen) ? (
        <p class="note">The input does not say how many CPUs there are.</p>
      ) : (
        <FigureField
          label="Servers"
          rule={{ min: isWhole ? 1 : 0.001, max: MAX_SERVERS, unit: '', isWhole }}
          stops={stops}
          value={change?.servers ?? servers}
          onChange={(value) =>
            edit({ servers: chosen.pool?.isSizeUnknown ? value : unlessToday(value, servers) })
          }
        />
      )}
      {factorField('speed', 'Speed', 0.001, SPEED_STOPS)}
      {factorField('visits', 'Visits', 0, VISIT_STOPS)}
      <Changes {...props} />
    </fieldset>
  );
}
