import type { Bottleneck } from '../../shared/analysis.js';
import { formatNumber, formatRate, UNKNOWN } from '../../shared/format.js';

/** Names come from other programs. A direction override in one would reverse the digits after it. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd');
}

export function resourceLabel(resource: Pick<Bottleneck, 'id' | 'label'> | null): string {
  if (!resource) return UNKNOWN;
  return plain(resource.label ? `${resource.id} (${resource.label})` : resource.id);
}

export function formatRateRange({ low, high }: { low: number; high: number }): string {
  return `${formatNumber(low)} to ${formatRate(high)}`;
}

export function statisticName(percentile: number | undefined): string {
  return percentile === undefined ? 'mean' : `p${percentile}`;
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
