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
    family.series(sourceOf(snapshot)).map(([value, ...labels]) => [value, snapshot.name, ...labels]);
  return labelled(family.name, family.help, ['service', ...family.labelNames], ({ services }) =>
    services.flatMap(seriesOf),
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
    return (source: Source): Promise<string>[] => {
      let hasSeries = false;
      metric.reset();
      for (const [value, ...labelValues] of family.series(source)) {
        if (value == null || !Number.isFinite(value)) continue;
        const labels: Record<string, string | undefined> = {};
        labelNames.forEach(
          (label, index) => labelValues[index] !== undefined && (labels[label] = labelValues[index]),
        );
        if (metric instanceof Gauge) metric.set(labels, value);
        else metric.inc(labels, value);
        hasSeries = true;
      }
      // The whole registry's text would show an unknown value as 0.
      return hasSeries ? [registry.getSingleMetricAsString(name)] : [];
    };
  });
  return async (source) => {
    const texts = await Promise.all(writers.flatMap((write) => write(source)));
    return texts.map((text) => `${text}\n`).join('');
  };
}
