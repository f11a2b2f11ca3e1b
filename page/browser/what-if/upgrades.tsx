import type { VNode } from 'preact';
import { formatLimit } from '../../../analyzer/forecast/what-if/sentences.js';
import { formatPercent } from '../../../shared/format.js';
import type { ResourceChange, Upgrade } from '../../../shared/what-if.js';
import { Table, type Column } from '../parts/table.js';
import { plain, resourceLabel } from '../words.js';
import { changeText } from './resource-controls.js';

/** Less than this rounds to nothing. */
const MIN_GAIN_RATIO = 0.0005;

interface UpgradesProps {
  upgrades: readonly Upgrade[];
  onTry: (change: ResourceChange) => void;
}

export function Upgrades({ upgrades, onTry }: UpgradesProps): VNode | null {
  if (upgrades.length === 0) return null;
  const columns: Column<Upgrade>[] = [
    { title: 'Upgrade', cell: ({ resource, change }) => `${plain(resource)}: ${changeText(change)}` },
    {
      title: 'Gain',
      cell: ({ gainRatio }) => (gainRatio < MIN_GAIN_RATIO ? 'none' : `+${formatPercent(gainRatio)}`),
    },
    {
      title: 'Saturates at',
      cell: (each) => formatLimit(each.saturationThroughput, each.saturationIsUpperBound),
    },
    {
      title: 'Next bottleneck',
      cell: ({ nextBottleneck }) => <span class="name">{resourceLabel(nextBottleneck)}</span>,
    },
    {
      title: 'Scenario',
      cell: ({ resource, change }) => (
        <button
          type="button"
          class="link"
          aria-label={`Add the upgrade of ${plain(resource)}`}
          onClick={() => onTry(change)}
        >
          Add
        </button>
      ),
    },
  ];
  return (
    <div class="stacks stack upgrades">
      <h3>What doubling each resource would buy</h3>
      <Table
        label="Upgrades"
        columns={columns}
        rows={upgrades}
        keyOf={({ resource }) => resource}
        foldAt={5}
      />
    </div>
  );
}
