import { Counter, Gauge, Registry } from 'prom-client';
import type { DaemonSnapshot, Snapshot } from './snapshot.js';

export type Value = number | null | undefined;

/** Label values in the order of the family's names. A label with no value is left out. */
export type Series = [value: Value, ...labelValues: (string | undefined)[]];

export interface Family<Source> {
  /** Without the prefix. One that ends in `_total` is a counter. */
  name: string;
  help: string;
  labelNames: string[];
  series(source: Source): Series[];
}

export function labelled<Source>(
  name: string,
  help: string,
  labelNames: string[],
  series: (source: Source) => Series[],
): Family<Source> {
  return { name, help, labelNames, series };
}

/** A family of one series, with no labels. */
export function single<Source>(name: string, help: string, value: (source: Source) => Value): Family<Source> {
  return labelled(name, help, [], (source) => [[value(source)]]);
}

/** The family's series for every service, each with the label `service` if it has a name. */
export function perService<Source>(
  family: Family<Source>,
  sourceOf: (snapshot: Snapshot) => Source,
): Family<DaemonSnapshot> {
  const seriesOf = (snapshot: Snapshot): Series[] =>
    family.series(sourceOf(snapshot)).map((series) => series.toSpliced(1, 0, snapshot.name) as Series);
  return labelled(family.name, family.help, ['service', ...family.labelNames], ({ services }) =>
    services.flatMap(seriesOf),
  );
}

function isSameSeries(one: readonly Series[], other: readonly Series[]): boolean {
  return (
    one.length === other.length &&
    one.every((series, index) => series.every((part, place) => part === other[index]?.[place]))
  );
}

/** Registers the families with prom-client, and returns what writes their text for a source. */
export function familyWriter<Source>(
  families: readonly Family<Source>[],
): (source: Source) => Promise<string> {
  const registry = new Registry();
  const writers = families.map((family) => {
    const { help, labelNames } = family;
    const name = `kneepoint_${family.name}`;
    const Metric = name.endsWith('_total') ? Counter : Gauge;
    const metric = new Metric({ name, help, labelNames, registers: [registry] });
    const textOf = (all: readonly Series[]): Promise<string> | string => {
      metric.reset();
      for (const series of all) {
        const labels: Record<string, string> = {};
        labelNames.forEach((label, index) => {
          const value = series[index + 1];
          if (typeof value === 'string') labels[label] = value;
        });
        if (metric instanceof Gauge) metric.set(labels, Number(series[0]));
        else metric.inc(labels, Number(series[0]));
      }
      // The whole registry's text would show an unknown value as 0.
      return all.length > 0 ? registry.getSingleMetricAsString(name).then((text) => `${text}\n`) : '';
    };
    // Many families, such as sizes and states, seldom change.
    let last = { series: [] as Series[], text: textOf([]) };
    return (source: Source): Promise<string> | string => {
      const series = family.series(source).filter((one) => Number.isFinite(one[0]));
      if (!isSameSeries(series, last.series)) last = { series, text: textOf(series) };
      return last.text;
    };
  });
  return async (source) => (await Promise.all(writers.map((write) => write(source)))).join('');
}
