import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { groupBy } from '../../shared/group-by.js';
import { lastReported, valueAt } from '../../shared/step-values.js';
import { labelOf } from '../prometheus/matrix.js';
import { hostKey, shortName } from './host-name.js';
import { matcher, type Matcher, type Selector } from '../prometheus/promql.js';
import { filledCells, type Survey, type Target } from '../prometheus/survey.js';
import { HOST_EXPORTERS, type Source } from './resources/exporters.js';

/** The series of one exporter: all those with one value of the host label. */
export interface Exporter {
  source: Source;
  value: string;
  targets: Target[];
}

/** One series for each host, and the labels in which that one differs from the host's others. */
function hostSeriesOf(source: Source): Selector & { ownLabels: string[] } {
  if (source === 'kneepoint') {
    const matchers = [matcher('resource', '=', 'cpu')];
    return { metric: 'kneepoint_resource_busy_seconds_total', matchers, ownLabels: ['resource', 'kind'] };
  }
  const { metric, cpuLabel, modeLabel, firstCpus } = HOST_EXPORTERS[source].cpu;
  const matchers = [matcher(modeLabel, '=', 'idle'), matcher(cpuLabel, '=~', firstCpus)];
  return { metric, matchers, ownLabels: [cpuLabel, modeLabel] };
}

/** The targets keep all their labels, any of which may name a group. */
export function findExporters(survey: Survey, source: Source, more: readonly Matcher[]): Promise<Target[]> {
  const { metric, matchers, ownLabels } = hostSeriesOf(source);
  return survey.targetsWithout({ metric, matchers: [...matchers, ...more] }, ownLabels);
}

/** Whether targets were scraped side by side. One that replaces another overlaps it by a cell or two only. */
export function runTogether(targets: readonly Target[]): boolean {
  const cells = filledCells(targets);
  const shared = cells.filter((cell) => targets.filter(({ values }) => valueAt(values, cell) > 0).length > 1);
  return shared.length > cells.length / 2;
}

/** Finds the exporter on an application's host, among those of one source. */
export class ExporterIndex {
  readonly exporters: Exporter[];
  private readonly byValue: Map<string, Exporter>;
  private readonly byHost: Map<string, Exporter[]>;
  private readonly byShortName: Map<string | null, Exporter[]>;
  private readonly byOwnName: Map<string, Exporter[]>;

  /** @param names What hosts call themselves, for exporters that are scraped by address. */
  constructor(
    source: Source,
    targets: readonly Target[],
    hostLabel: string,
    names = new Map<string, string>(),
  ) {
    const named = [...groupBy(targets, (target) => labelOf(target, hostLabel))].filter(([value]) => value);
    this.exporters = named.map(([value, own]) => ({ source, value, targets: own }));
    this.byValue = new Map(this.exporters.map((exporter) => [exporter.value, exporter]));
    this.byHost = groupBy(this.exporters, ({ value }) => hostKey(value));
    this.byShortName = groupBy(this.exporters, ({ value }) => shortName(hostKey(value)));
    this.byOwnName = groupBy(this.exporters, ({ value }) => hostKey(names.get(value) ?? ''));
  }

  /** From the surest likeness to the loosest; the first that finds any decides. */
  candidates(value: string): Exporter[] {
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
function chooseAmong(candidates: readonly Exporter[]): Exporter | undefined {
  if (candidates.length <= 1) return candidates[0];
  const isOneHost = new Set(candidates.map(({ value }) => hostKey(value))).size === 1;
  if (!isOneHost || runTogether(candidates.flatMap(({ targets }) => targets))) return undefined;
  const lastCell = ({ targets }: Exporter): number => lastReported(filledCells(targets));
  return candidates.toSorted((a, b) => lastCell(a) - lastCell(b)).at(-1);
}

/** The exporter to read for a value of the application's host label, or the reason that there is none. */
export function matchHost(value: string, indexes: readonly ExporterIndex[]): Exporter | string {
  const candidates = indexes.map((index) => index.candidates(value));
  const found = candidates.flatMap((exporters) => chooseAmong(exporters) ?? []);
  // kneepoint's own series add threads and quotas, which is worth up to half of the history.
  const worth = ({ source, targets }: Exporter): number =>
    filledCells(targets).length * (source === 'kneepoint' ? 2 : 1);
  const [best] = found.sort((a, b) => worth(b) - worth(a));
  if (best) return best;
  const several = candidates.flat().map((exporter) => exporter.value);
  return several.length > 0
    ? `several exporters fit: ${listOf(several.sort())}`
    : 'no exporter goes by that name';
}
