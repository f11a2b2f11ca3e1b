import { fieldsFor } from '../../../platform/logs/field-roles.js';
import type { Fields, Layout } from '../../../platform/logs/format.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { RequestLog } from '../input/source.js';
import { fieldsStatedAs } from '../input/stated.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { RequestRecords } from './request-records.js';

/** One field, or a date's and a time of day's. */
function findTimeFields(
  input: Input,
  { format, names }: Layout,
  sample: Fields[],
  options: ImportOptions,
): string[] {
  const stated = fieldsStatedAs('time', names, input, options);
  if (stated.length > 0) return stated;
  if (format.time?.every((name) => names.includes(name))) return format.time;
  const some = sample.slice(0, 50);
  const name = fieldsFor('time', names).find((name) =>
    some.some((fields) => new TimeReader(undefined).read(fields(name)) !== null),
  );
  if (name === undefined) {
    throw input.error(
      `no field of this ${format.name} is known to hold the time; name it with --column time=FIELD, or give --log-pattern`,
    );
  }
  const isTimeOfDay = some.every((fields) => /^\d\d:/.test(fields(name)));
  return isTimeOfDay && names.includes('date') ? ['date', name] : [name];
}

/** A log with a line for each request, among others. */
export async function readLog(input: Input, layout: Layout, options: ImportOptions): Promise<RequestLog> {
  const sample = input.head.flatMap((line) => layout.split(line) ?? []);
  const records = new RequestRecords(input, layout, sample, options);
  const timeFields = findTimeFields(
    input,
    layout,
    records.sample.length > 0 ? records.sample : sample,
    options,
  );
  const [first = '', second] = timeFields;
  const timeText = (fields: Fields | null): string =>
    !fields ? '' : second ? `${fields(first)} ${fields(second)}` : fields(first);
  const dates = await surveyLines(input, options.dateOrder, (line) => timeText(layout.split(line)));
  const times = new TimeReader(layout.format.isUtc ? 'UTC' : options.timeZone, dates);
  input.notes.use(timeFields.join(' + '), 'time');

  let lineNumber = 0;
  const timeOf = (fields: Fields): number | null => {
    const time = times.read(timeText(fields));
    if (time === null) input.skip(lineNumber, 'its time cannot be read');
    return time;
  };
  await input.eachLine((line, number) => {
    lineNumber = number;
    const fields = layout.split(line);
    if (fields) records.add(fields, line, timeOf);
    else if (line.trim() !== '' && !line.startsWith('#')) input.skip(number, 'it is not a request');
  });
  return records.finish(times.timing);
}
