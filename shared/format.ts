import { DAY_SECONDS, HOUR_SECONDS } from './units.js';

/** Stands for an unknown value in tables. */
export const UNKNOWN = '–';

type Figure = number | null | undefined;

/** Three significant digits, but never fewer than the whole part has: 0.168, 5.95, 7,901. */
export function formatNumber(value: Figure, digits = 3): string {
  if (value == null || !Number.isFinite(value)) return UNKNOWN;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(digits - 1);
  const rounded = size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  // By hand, since Intl would load its locale data into the daemon.
  return String(rounded).replace(/^-?\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function formatPercent(ratio: Figure): string {
  if (ratio == null || !Number.isFinite(ratio)) return UNKNOWN;
  const percent = ratio * 100;
  return `${formatNumber(Number(percent.toFixed(Math.abs(percent) < 10 ? 1 : 0)))}%`;
}

/** 0.25 is `+25%`. */
export function formatChange(ratio: number): string {
  return `${ratio < 0 ? '-' : '+'}${formatPercent(Math.abs(ratio))}`;
}

export function formatRate(perSecond: Figure): string {
  return perSecond == null ? UNKNOWN : `${formatNumber(perSecond)}/s`;
}

const TIME_UNITS = [
  { from: 2 * DAY_SECONDS, seconds: DAY_SECONDS, name: 'days' },
  { from: HOUR_SECONDS, seconds: HOUR_SECONDS, name: 'h' },
  { from: 120, seconds: 60, name: 'min' },
  { from: 1, seconds: 1, name: 's' },
  { from: 1e-3, seconds: 1e-3, name: 'ms' },
];
const MICROSECOND = { seconds: 1e-6, name: 'µs' };

export function formatSeconds(seconds: Figure): string {
  if (seconds == null || !Number.isFinite(seconds)) return UNKNOWN;
  if (seconds === 0) return '0 s';
  const unit = TIME_UNITS.find(({ from }) => Math.abs(seconds) >= from) ?? MICROSECOND;
  return `${formatNumber(seconds / unit.seconds)} ${unit.name}`;
}

export function formatBytes(bytes: Figure): string {
  if (bytes == null) return UNKNOWN;
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bytes) / 3)));
  return `${formatNumber(bytes / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** `2026-03-09 14:05 UTC`, from seconds since 1970. */
export function formatTime(time: number): string {
  return `${new Date(time * 1000).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
