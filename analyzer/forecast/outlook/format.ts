import { formatNumber, formatTime } from '../../../shared/format.js';

/** `2026-03-09`, from seconds since 1970. */
export function formatDay(time: number): string {
  return formatTime(time).slice(0, 10);
}

export function formatDays(count: number): string {
  return `${formatNumber(count)} ${count === 1 ? 'day' : 'days'}`;
}
