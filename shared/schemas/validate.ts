import type { z } from 'zod';
import { InputError } from '../errors.js';
import { itemAt } from '../lists.js';

/** `stations[2].demandSeconds.web` */
function fieldName(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '');
}

/** The value as the schema reads it, or an InputError that names `place` and the field. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  place: string,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { path, message } = itemAt(result.error.issues, 0);
  throw new InputError([place, fieldName(path), message].filter(Boolean).join(': '));
}
