import { z } from 'zod';
import { seriesName } from '../tables/series-name.js';
import { CLOUDWATCH, type TableFormat } from '../tables/table-formats.js';

type Figure = string | number | null | undefined;

/** One series of a monitoring system's answer. Its name carries its statistic, unit and labels, as a header would. */
export interface ExportedSeries {
  name: string;
  points: [time?: Figure, value?: Figure][];
}

/** A schema recognizes the document, and turns it into series. */
interface MetricExport extends TableFormat {
  schema: z.ZodType<ExportedSeries[]>;
}

const figure = z.union([z.string(), z.number()]).nullish();
const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');
const labels = z
  .record(z.string(), z.string())
  .nullish()
  .transform((record) => Object.entries(record ?? {}));
const record = z.record(z.string(), z.unknown());
const pair = z.tuple([figure, figure]);

const UNIT_WORDS: [RegExp, string][] = [
  [/^(percent|%)$/i, ' (%)'],
  [/^(10\^2\.%|fraction)$/i, ' (ratio)'],
  [/^(seconds?|s|s\{CPU\})$/i, ' (s)'],
  [/^(milliseconds?|ms)$/i, ' (ms)'],
  [/^(microseconds?|us)$/i, ' (us)'],
  [/^(nanoseconds?|ns)$/i, ' (ns)'],
  [/^(count ?(\/|per) ?second)$/i, ' per s'],
  [/^(cores?|\{cpu\})$/i, ' (cores)'],
  [/^millicores?$/i, ' (millicores)'],
  [/^nanocores?$/i, ' (nanocores)'],
];
const unitWords = (unit: unknown): string =>
  UNIT_WORDS.find(([pattern]) => pattern.test(String(unit)))?.[1] ?? '';
const asFigure = (value: unknown): Figure =>
  typeof value === 'number' || typeof value === 'string' ? value : null;

/** A series for each statistic that the points have. @param statistics Their keys, and the words for them. */
function byStatistic(
  points: Record<string, unknown>[],
  timeKey: string,
  statistics: Record<string, string>,
  nameOf: (words: string) => string,
): ExportedSeries[] {
  return Object.entries(statistics)
    .filter(([key]) => points.some((point) => point[key] != null))
    .map(([key, words]) => ({
      name: nameOf(words),
      points: points.map((point) => [asFigure(point[timeKey]), asFigure(point[key])]),
    }));
}

const googlePoint = z.object({
  interval: z.object({ endTime: z.string() }),
  value: z.object({
    doubleValue: figure,
    int64Value: figure,
    distributionValue: z.object({ count: figure, mean: figure }).optional(),
  }),
});

export const METRIC_EXPORTS: MetricExport[] = [
  {
    // aws cloudwatch get-metric-data
    ...CLOUDWATCH,
    schema: z
      .object({
        MetricDataResults: z.array(
          z.object({ Id: z.string(), Label: text, Timestamps: z.array(figure), Values: z.array(figure) }),
        ),
      })
      .transform(({ MetricDataResults: results }) =>
        results.map(({ Id, Label, Timestamps, Values }) => ({
          // A label need not name the statistic, and then only the id tells two apart.
          name: results.some((other) => other.Label === Label && other.Id !== Id)
            ? `${Label} [${Id}]`
            : Label || Id,
          points: Timestamps.map((time, index) => [time, Values[index]]),
        })),
      ),
  },
  {
    // aws cloudwatch get-metric-statistics
    ...CLOUDWATCH,
    schema: z
      .object({ Label: z.string(), Datapoints: z.array(record) })
      .transform(({ Label, Datapoints }) => {
        const statistics = {
          Average: 'Average',
          Sum: 'Sum',
          Maximum: 'Maximum',
          Minimum: 'Minimum',
          SampleCount: 'SampleCount',
        };
        return byStatistic(
          Datapoints,
          'Timestamp',
          statistics,
          (words) => `${Label}${unitWords(Datapoints[0]?.Unit)} ${words}`,
        );
      }),
  },
  {
    // az monitor metrics list
    name: 'Azure Monitor metrics',
    marksStart: true,
    columns: [
      {
        pattern: /^Requests (Average|SampleCount)/,
        whyNot: 'a mean or a count of samples, where their sum is needed',
      },
    ],
    schema: z
      .object({
        value: z.array(
          z.object({
            name: z.object({ value: z.string() }),
            unit: text,
            timeseries: z.array(
              z.object({
                metadatavalues: z
                  .array(z.object({ name: z.object({ value: z.string() }), value: z.string() }))
                  .nullish(),
                data: z.array(record),
              }),
            ),
          }),
        ),
      })
      .transform(({ value: metrics }) =>
        metrics.flatMap(({ name, unit, timeseries }) =>
          timeseries.flatMap(({ metadatavalues, data }) => {
            const own = (metadatavalues ?? []).map((label) => [label.name.value, label.value] as const);
            const statistics = {
              average: 'Average',
              total: 'Sum',
              maximum: 'Maximum',
              minimum: 'Minimum',
              count: 'SampleCount',
            };
            return byStatistic(data, 'timeStamp', statistics, (words) =>
              seriesName(`${name.value}${unitWords(unit)} ${words}`, own),
            );
          }),
        ),
      ),
  },
  {
    // projects.timeSeries.list
    name: 'Google Cloud Monitoring series',
    columns: [
      { pattern: /cpu[/_](\w+_)?utilizations?\b/, unit: 'ratio' },
      { pattern: /latencies Average/, unit: 'ms' },
    ],
    schema: z
      .object({
        unit: text,
        timeSeries: z.array(
          z.object({
            metric: z.object({ type: z.string(), labels }),
            resource: z.object({ labels }).optional(),
            metricKind: text,
            points: z.array(googlePoint),
          }),
        ),
      })
      .transform(({ unit, timeSeries }) =>
        timeSeries.flatMap(({ metric, resource, metricKind, points }) => {
          // A count that was aligned to a rate comes back as a gauge.
          const kind =
            metricKind === 'CUMULATIVE'
              ? ' total'
              : metricKind === 'GAUGE' && /_(count|time)$/.test(metric.type)
                ? ' per s'
                : '';
          const measure =
            metric.type.replace(/^[^/]*\//, '') +
            (unitWords(unit) || (metric.type.endsWith('usage_time') ? ' (s)' : '')) +
            kind;
          const rows = points.map(({ interval, value }) => ({
            ...interval,
            ...value.distributionValue,
            value: value.doubleValue ?? value.int64Value,
          }));
          const own = [...metric.labels, ...(resource?.labels ?? [])];
          return byStatistic(
            rows,
            'endTime',
            { value: '', mean: ' Average', count: ' SampleCount' },
            (words) => seriesName(measure + words, own),
          );
        }),
      ),
  },
  {
    // /api/v1/query_range
    name: 'Prometheus range query results',
    schema: z
      .object({ data: z.object({ result: z.array(z.object({ metric: labels, values: z.array(pair) })) }) })
      .transform(({ data }) =>
        data.result.map(({ metric, values }) => ({
          name: seriesName(
            new Map(metric).get('__name__') ?? 'value',
            metric.filter(([key]) => key !== '__name__'),
          ),
          points: values,
        })),
      ),
  },
  {
    // /api/v1/query. A unit is a pair, such as requests and seconds.
    name: 'Datadog series',
    marksStart: true,
    schema: z
      .object({
        series: z.array(
          z.object({
            expression: z.string(),
            unit: z.array(z.object({ name: text }).nullable()).nullish(),
            pointlist: z.array(pair),
          }),
        ),
      })
      .transform(({ series }) =>
        series.map(({ expression, unit, pointlist }) => {
          const per = unit?.[1] && !expression.includes('as_count') ? ` per ${unit[1].name}` : '';
          return { name: expression + unitWords(unit?.[0]?.name) + per, points: pointlist };
        }),
      ),
  },
  {
    // /render?format=json
    name: 'Graphite series',
    marksStart: true,
    schema: z
      .array(z.object({ target: z.string(), datapoints: z.array(pair) }))
      .min(1)
      .transform((series) =>
        series.map(({ target, datapoints }) => ({
          name: target,
          points: datapoints.map(([value, time]) => [time, value]),
        })),
      ),
  },
  {
    // InfluxQL's /query, whose first column is the time.
    name: 'InfluxDB query results',
    marksStart: true,
    schema: z
      .object({
        results: z.array(
          z.object({
            series: z.array(
              z.object({
                name: z.string(),
                tags: labels,
                columns: z.array(z.string()),
                values: z.array(z.array(figure)),
              }),
            ),
          }),
        ),
      })
      .transform(({ results }) =>
        results
          .flatMap(({ series }) => series)
          .flatMap(({ name, tags, columns, values }) =>
            columns.slice(1).map((column, index) => ({
              name: seriesName(`${name} ${column}`, tags),
              points: values.map((row) => [row[0], row[index + 1]]),
            })),
          ),
      ),
  },
];
