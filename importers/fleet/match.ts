import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { groupBy } from '../../shared/group-by.js';
import { labelOf } from '../prometheus/matrix.js';
import { hostKey, shortName } from './host-name.js';
import type { Source } from './request.js';
import type { Target } from './survey.js';

/** The series of one exporter: all those with one value of the host label. */
export interface Node {
  source: Source;
  value: string;
  targets: Target[];
}

/** The cells of the survey in which any of the targets was scraped. */
function filledCells(targets: readonly Target[]): number[] {
  return [...targets[0]!.values.keys()].filter((cell) => targets.some(({ values }) => values[cell]! > 0));
}

/** A replacement shares a cell or two with what it replaces; twins share more. */
export function runTogether(targets: readonly Target[]): boolean {
  const cells = filledCells(targets);
  const shared = cells.filter((cell) => targets.filter(({ values }) => values[cell]! > 0).length > 1);
  return shared.length > cells.length / 2;
}

/** Finds the exporter on an application's host, among those of one source. */
export class NodeIndex {
  readonly nodes: Node[];
  private readonly byValue: Map<string, Node>;
  private readonly byHost: Map<string, Node[]>;
  private readonly byShortName: Map<string | null, Node[]>;
  private byOwnName = new Map<string, Node[]>();

  constructor(source: Source, targets: readonly Target[], hostLabel: string) {
    const named = [...groupBy(targets, (target) => labelOf(target, hostLabel))].filter(([value]) => value);
    this.nodes = named.map(([value, own]) => ({ source, value, targets: own }));
    this.byValue = new Map(this.nodes.map((node) => [node.value, node]));
    this.byHost = groupBy(this.nodes, ({ value }) => hostKey(value));
    this.byShortName = groupBy(this.nodes, ({ value }) => shortName(hostKey(value)));
  }

  /** Adds the names that hosts call themselves by, for exporters that are scraped by address. */
  addOwnNames(names: ReadonlyMap<string, string>): void {
    const known = this.nodes.filter(({ value }) => names.has(value));
    this.byOwnName = groupBy(known, ({ value }) => hostKey(names.get(value)!));
  }

  /** From the surest likeness to the loosest; the first that finds any decides. */
  candidates(value: string): Node[] {
    const exact = this.byValue.get(value);
    if (exact) return [exact];
    const key = hostKey(value);
    const short = shortName(key) ?? key;
    return (
      this.byHost.get(key) ??
      this.byShortName.get(key) ??
      this.byOwnName.get(key) ??
      this.byHost.get(short) ??
      this.byOwnName.get(short) ??
      []
    );
  }
}

/** The one that is meant, if it can be told: an exporter that moved to another port is read at the later. */
function chooseAmong(candidates: readonly Node[]): Node | undefined {
  if (candidates.length <= 1) return candidates[0];
  const isOneHost = new Set(candidates.map(({ value }) => hostKey(value))).size === 1;
  if (!isOneHost || runTogether(candidates.flatMap(({ targets }) => targets))) return undefined;
  return candidates
    .toSorted((a, b) => filledCells(a.targets).at(-1)! - filledCells(b.targets).at(-1)!)
    .at(-1);
}

/** The exporter to read for a value of the application's host label, or the reason that there is none. */
export function matchHost(value: string, indexes: readonly NodeIndex[]): Node | string {
  const candidates = indexes.map((index) => index.candidates(value));
  const found = candidates.flatMap((nodes) => chooseAmong(nodes) ?? []);
  // kneepoint's own series add threads and quotas, which is worth up to half of the history.
  const worth = ({ source, targets }: Node): number =>
    filledCells(targets).length * (source === 'kneepoint' ? 2 : 1);
  const [best] = found.sort((a, b) => worth(b) - worth(a));
  if (best) return best;
  const several = candidates.flat().map((node) => node.value);
  return several.length > 0
    ? `several exporters fit: ${listOf(several.sort())}`
    : 'no exporter goes by that name';
}
