// Prometheus's remote-write format, which both Prometheus and VictoriaMetrics take for past samples.

export interface Samples {
  labels: Record<string, string>;
  /** Seconds since 1970. */
  times: ArrayLike<number>;
  values: ArrayLike<number>;
  /** Makes it a native histogram with these sums, whose counts are `values`. */
  sums?: ArrayLike<number>;
}

const SAMPLES_A_REQUEST = 200_000;

function varint(value: number) {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) + 128);
  return Buffer.from([...bytes, value]);
}

function field(number: number, ...parts: Buffer[]) {
  const content = Buffer.concat(parts);
  return Buffer.concat([Buffer.from([number * 8 + 2]), varint(content.length), content]);
}

/** Each is 18 bytes: field 2 of length 16, holding a double and a timestamp of six groups of 7 bits. */
function sampleFields({ times, values }: Samples) {
  const bytes = Buffer.alloc(18 * times.length);
  for (let index = 0, at = 0; index < times.length; index++, at += 18) {
    bytes.writeUIntBE(0x121009, at, 3);
    bytes.writeDoubleLE(values[index], at + 3);
    bytes[at + 11] = 0x10;
    let rest = Math.round(times[index] * 1000);
    for (let group = 0; group < 6; group++, rest = Math.floor(rest / 128)) {
      bytes[at + 12 + group] = (rest % 128) + (group < 5 ? 128 : 0);
    }
  }
  return bytes;
}

/** Every observation is in the zero bucket. */
function histogramFields({ times, values }: Samples, sums: ArrayLike<number>) {
  const fields = Array.from(times, (time, index) => {
    const [count, sum] = [varint(Math.round(values[index])), Buffer.alloc(8)];
    sum.writeDoubleLE(sums[index]);
    const key = (number: number, wireType = 0) => Buffer.from([number * 8 + wireType]);
    return field(4, key(1), count, key(3, 1), sum, key(6), count, key(15), varint(Math.round(time * 1000)));
  });
  return Buffer.concat(fields);
}

function seriesField(series: Samples) {
  const labels = Object.entries(series.labels).sort(([a], [b]) => (a < b ? -1 : 1));
  const labelFields = labels.map((pair) =>
    field(1, ...pair.map((text, at) => field(at + 1, Buffer.from(text)))),
  );
  return field(1, ...labelFields, series.sums ? histogramFields(series, series.sums) : sampleFields(series));
}

/** Snappy's framing around one literal: valid, though no smaller. */
function snappy(content: Buffer) {
  const tag = Buffer.from([63 << 2, 0, 0, 0, 0]);
  tag.writeUInt32LE(content.length - 1, 1);
  return Buffer.concat([varint(content.length), tag, content]);
}

export async function remoteWrite(url: string, all: Iterable<Samples>) {
  let fields: Buffer[] = [];
  let samples = 0;
  async function send() {
    const headers = { 'content-type': 'application/x-protobuf', 'content-encoding': 'snappy' };
    const response = await fetch(url, { method: 'POST', headers, body: snappy(Buffer.concat(fields)) });
    if (!response.ok) throw new Error(`remote write: ${response.status} ${await response.text()}`);
    [fields, samples] = [[], 0];
  }
  for (const series of all) {
    fields.push(seriesField(series));
    if ((samples += series.times.length) >= SAMPLES_A_REQUEST) await send();
  }
  if (fields.length > 0) await send();
}
