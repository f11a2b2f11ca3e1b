import { fieldsFor } from './field-roles.js';
import type { Fields, Layout, SkipRule } from './format.js';

/** Envoy's cluster names, OpenTelemetry's span kinds and Istio's reporter, for calls that the service makes. */
const OUTBOUND =
  /^(outbound|egress|(Passthrough|BlackHole)Cluster|(span_kind_)?(client|internal|producer)$|source$)/i;
const INBOUND = /^(inbound|ingress|(span_kind_)?(server|consumer)$|destination$)/i;
const REMEMBERED_IDS = 2000;
const MIN_IDS_TO_JUDGE = 20;

/** Whether a record's id was seen lately, if the sample shows that requests are logged more than once. */
function repeatDetector(field: string, sample: readonly Fields[]): ((fields: Fields) => boolean) | null {
  const isId = (text: string): boolean => text.length >= 6;
  const ids = sample.map((fields) => fields(field)).filter(isId);
  const distinctShare = new Set(ids).size / ids.length;
  // Far fewer ids than lines are those of sessions, or of a client that always sends the same.
  if (ids.length < MIN_IDS_TO_JUDGE || distinctShare < 0.3 || distinctShare > 0.98) return null;
  let [older, newer] = [new Set<string>(), new Set<string>()];
  return (fields) => {
    const id = fields(field);
    if (newer.has(id) || older.has(id)) return true;
    if (newer.size >= REMEMBERED_IDS) [older, newer] = [newer, new Set()];
    if (isId(id)) newer.add(id);
    return false;
  };
}

export interface RequestFilter {
  skipsOutbound(): boolean;
  /** What the record is if it is not one of the service's requests, else null. */
  reasonToSkip(fields: Fields): string | null;
  /** The sample's requests. */
  requests: Fields[];
}

/** @param exempt Fields that the user filters by, to which our own rules then do not apply. */
export function requestFilter(
  { format, names }: Pick<Layout, 'format' | 'names'>,
  sample: readonly Fields[],
  exempt: readonly string[] = [],
): RequestFilter {
  const outbound = fieldsFor('direction', names).map((field) => ({
    field,
    pattern: OUTBOUND,
    beside: INBOUND,
    reason: 'outbound calls',
  }));
  const rules = [...(format.skip ?? []), ...outbound]
    .filter(({ field }) => names.includes(field) && !exempt.includes(field))
    .map((rule: SkipRule) => ({
      ...rule,
      isInForce: !rule.beside || sample.some((fields) => rule.beside?.test(fields(rule.field))),
    }));
  const brokenRule = (fields: Fields): string | null => {
    for (const rule of rules) {
      const value = fields(rule.field);
      rule.isInForce ||= Boolean(rule.beside?.test(value));
      if (rule.isInForce && rule.pattern.test(value)) return rule.reason;
    }
    return null;
  };
  const requests = sample.filter((fields) => brokenRule(fields) === null);
  const [id] = fieldsFor('requestId', names).filter((field) => !exempt.includes(field));
  const isRepeat = id === undefined ? null : repeatDetector(id, requests);
  const repeated = `further lines with the same ${id}`;
  return {
    skipsOutbound: () => rules.some(({ pattern, isInForce }) => pattern === OUTBOUND && isInForce),
    requests,
    reasonToSkip: (fields) => brokenRule(fields) ?? (isRepeat?.(fields) ? repeated : null),
  };
}
