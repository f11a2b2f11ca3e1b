import { fieldsFor } from './field-roles.js';
import type { Fields, Layout } from './format.js';

export const MAX_CLASSES = 20;
export const OTHER_CLASS = 'other';
/** The classes that are worked out from a request, beside those that a field holds. */
export const DERIVED_CLASSES = ['route', 'path', 'method', 'status'];

const MAX_NAME_LENGTH = 100;
const MAX_ROUTE_SEGMENTS = 4;
/** A number, a UUID or hash, or a long word with digits in it. */
const IDENTIFIER = /^(\d+|(?=.*\d)[\da-f-]{8,}|(?=(.*\d){3})[\w-]{10,})$/i;
const STATIC_FILE = /^.*(?=\.(css|m?js|map|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf)$)/i;

function segmentsOf(target: string): string[] | null {
  const path = /^(?:[A-Z]+ )?(?:\w+:\/\/[^/]*)?(\/[^?#; ]*)/.exec(target.slice(0, 500))?.[1];
  return path === undefined ? null : path.split('/').slice(1, MAX_ROUTE_SEGMENTS + 1);
}

/** `/users/:id/orders` for `https://shop/users/42/orders?page=2`. */
export function routeOf(target: string): string {
  const fold = (segment: string): string =>
    IDENTIFIER.test(segment) ? ':id' : segment.replace(STATIC_FILE, '*');
  const segments = segmentsOf(target);
  return segments ? `/${segments.map(fold).join('/')}` : target;
}

/** Names each request's class; null if the log has no such field. */
export function classReader(
  label: string,
  { format, names }: Pick<Layout, 'format' | 'names'>,
): ((fields: Fields) => string) | null {
  const [path = format.path] = fieldsFor('path', names);
  const [[method], [status]] = [fieldsFor('method', names), fieldsFor('status', names)];
  // A text log's fields are our own names, so "path" and "status" there mean the coarse classes.
  const isOwnField = names.includes(label) && !('pattern' in format && DERIVED_CLASSES.includes(label));
  let read: ((fields: Fields) => string) | undefined;
  if (isOwnField) read = (fields) => fields(label);
  else if (label === 'method' && method) read = (fields) => fields(method);
  else if (label === 'status' && status) read = (fields) => fields(status).replace(/^(\d)\d\d$/, '$1xx');
  else if (label === 'path' && path)
    read = (fields) => segmentsOf(fields(path))?.[0]?.replace(/^/, '/') ?? '';
  // A scanner's guesses would use up the classes.
  else if (label === 'route' && path)
    read = (fields) => (status && fields(status) === '404' ? '' : routeOf(fields(path)));
  return read ? (fields) => read(fields).slice(0, MAX_NAME_LENGTH) || OTHER_CLASS : null;
}
