import { wordsOf } from '../../../platform/files/words.js';
import { quote } from '../../../shared/errors.js';
import type { ImportOptions } from '../input/options.js';
import { isNamedBy } from '../input/stated.js';
import { meaningOf, NOT_A_MEAN, type Meaning } from './headers.js';
import { possibleMarks } from './numbers.js';
import { looksLikeQuery, parseQuery, type Query } from './query.js';
import { parseSeriesName } from './series-name.js';
import { sampleCells, type Sheet } from './sheet.js';
import { KNOWN_COLUMNS } from './table-formats.js';

export interface Column extends Meaning {
  index: number;
  /** Its header, or its number when it has none. */
  name: string;
  /** How a flag would name it: a number alone would mean a column of every file. */
  reference: string;
  /** The words of what it measures, its unit row and its cells' unit. */
  words: string;
  labels: Map<string, string>;
  /** Null for a header that looks like a query, and cannot be followed. */
  query?: Query | null;
  /** From `--unit`, or from what is known of the program that wrote it. */
  declaredUnit?: string;
  isNumeric: boolean;
}

const EXTREME_STEP = /^(max|min|topk|quantile|histogram_quantile)(_over_time)?$/;

/** A flag's `NAME`, `NUMBER` or `FILE:NAME`. A name without its labels or its unit means every such series. */
export function refersTo(reference: string, sheet: Sheet, column: Pick<Column, 'index' | 'name'>): boolean {
  const { name, index } = column;
  // An exact header wins over a column's number and over a header that is only spelled alike.
  if (sheet.headers.includes(reference) && name !== reference) return false;
  const unlabelled = name.replace(/\{.*\}$/s, '');
  const spellings = [name, unlabelled, unlabelled.replace(/\s*[([].*[)\]]$/, ''), String(index + 1)];
  return isNamedBy(reference, sheet.input, spellings);
}

function meaningOfQuery(query: Query, meaning: Meaning): Meaning {
  if (query.steps.some((step) => EXTREME_STEP.test(step))) return { ...meaning, whyNot: NOT_A_MEAN };
  if (query.steps.includes('count')) return { role: null, whyNot: 'a count of series' };
  if (meaning.role !== 'completions' && meaning.role !== 'throughput') return meaning;
  if (query.divisor) return { role: null, whyNot: 'a share of the requests' };
  return query.periodSeconds === undefined ? meaning : { ...meaning, role: 'throughput' };
}

/** What a header says, before any look at the cells. */
export function readHeader(
  header: string,
  unitWords = '',
): Pick<Column, 'words' | 'labels' | 'query' | 'role' | 'whyNot'> {
  const { measure, labels } = parseSeriesName(header);
  const query = looksLikeQuery(measure) ? parseQuery(measure) : undefined;
  const words = wordsOf(`${query?.metric ?? measure} ${unitWords}`);
  const meaning = query ? meaningOfQuery(query, meaningOf(words)) : meaningOf(words);
  const isPartOfDistribution = labels.has('quantile') || labels.has('le');
  return { words, labels, query, ...meaning, ...(isPartOfDistribution && { whyNot: NOT_A_MEAN }) };
}

export function columnsOf(sheet: Sheet, options: ImportOptions): Column[] {
  const rules = [...(sheet.format?.columns ?? []), ...KNOWN_COLUMNS];
  return sheet.headers.map((header, index) => {
    const name = header || String(index + 1);
    sheet.input.knownNames.add(name);
    const naming = <Flag extends { column: string }>(flags: Flag[] = []): Flag[] =>
      flags.filter(({ column }) => refersTo(column, sheet, { index, name }));
    const isIgnored = naming(options.columns).some(({ role }) => role === 'ignore');
    const cells = sampleCells(sheet, index).slice(0, 200);
    const numbers = cells.filter((cell) => possibleMarks(cell).length > 0);
    const cellUnit = numbers.map((cell) => /%$|[a-z]*\/\w+$|[rqt]p[sm]$/i.exec(cell)?.[0]).find(Boolean);
    const rule = rules.find(({ pattern }) => pattern.test(name));
    const whyNot = isIgnored ? 'by --column ignore' : rule?.whyNot;
    return {
      index,
      name,
      reference: header || `${sheet.input.name}:${name}`,
      ...readHeader(header, `${sheet.units[index] ?? ''} ${cellUnit ?? ''}`),
      ...(whyNot && { role: null, whyNot }),
      declaredUnit: naming(options.units).at(-1)?.unit ?? rule?.unit,
      isNumeric: numbers.length > cells.length / 2,
    };
  });
}

/** The columns that `--column` gives a role. */
export function columnsStatedAs(
  role: string,
  sheet: Sheet,
  columns: readonly Column[],
  options: ImportOptions,
): Column[] {
  const references = (options.columns ?? []).filter((stated) => stated.role === role);
  return columns.filter((column) => references.some((stated) => refersTo(stated.column, sheet, column)));
}

/** The first few names, for a message. */
export function listNames(columns: readonly Column[]): string {
  return columns
    .slice(0, 12)
    .map(({ name }) => quote(name))
    .join(', ');
}

/** A column with the class or the resource that it belongs to. */
export interface Assigned extends Column {
  id: string;
  /** `--column` named it. */
  isDeclared?: boolean;
}
