import { Counter, Gauge, Registry } from 'prom-client';
import type { DaemonSnapshot, Snapshot } from './snapshot.js';

export type Value = number | null | undefined;

export interface Series {
  value: Value;
  labels?: Record<string, string>;
}

export interface Family<Source> {
  /** Without the prefix. One that ends in `_total` is a counter. */
  name: string;
  help: string;
  labelNames?: string[];
  series(source: Source): Series[];
}

/** A family of one series, with no labels. */
export function single<Source>(name: string, help: string, value: (source: Source) => Value): Family<Source> {
  return { name, help, series: (source) => [{ value: value(source) }] };
}

/** The family's series for every service, each with the label `service` if it has a name. */
export function perService<Source>(
  family: Family<Source>,
  sourceOf: (snapshot: Snapshot) => Source,
): Family<DaemonSnapshot> {
  function seriesOf(snapshot: Snapshot): Series[] {
    const { name: service } = snapshot;
    const series = family.series(sourceOf(snapshot));
    return service === undefined
      ? series
      : series.map(({ value, labels }) => ({ value, labels: { service, ...labels } }));
  }
  const labelNames = ['service', ...(family.labelNames ?? [])];
  return { ...family, labelNames, series: ({ services }) => services.flatMap(seriesOf) };
}

/** Registers the families with prom-client, and returns what writes their text for a source. */
export function familyWriter<Source>(
  families: readonly Family<Source>[],
): (source: Source) => Promise<string> {
  const registry = new Registry();
  const writers = families.map((family) => {
    const { help, labelNames = [] } = family;
    const name = `kneepoint_${family.name}`;
    const metric = new (name.endsWith('_total') ? Counter : Gauge)({
      ...{ name, help, labelNames },
      registers: [registry],
    });
    return (source: Source): Promise<string>[] => {
      let hasSeries = false;
      metric.reset();
      for (const { value, labels = {} } of family.series(source)) {
        if (value == null || !Number.isFinite(value)) continue;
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
