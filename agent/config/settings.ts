import { DEFAULT_WINDOW_SECONDS } from '../../shared/analysis.js';
import { clamp } from '../../shared/arithmetic.js';
import type { Capacities } from '../../shared/capacity.js';
import { DEFAULT_SAFE_SHARE } from '../../shared/outlook.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { defaultDataDir } from '../history/data-dir.js';

export const COLLECTORS = ['linux', 'systeminformation'] as const;
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface ListenAddress {
  /** Empty for every interface. */
  host: string;
  /** 0 takes a free one. */
  port: number;
}

/** What each of several services has of its own. */
export interface ServiceSettings {
  /** A URL, `log:FILE` or `tcp`. A URL may hold credentials, so it is never shown. */
  completions: string;
  completionsMetric?: string;
  classLabel?: string;
  completionsTimeoutSeconds: number;
  service?: string;
  capacities: Capacities;
}

/** What `serve` and `measure` run on. docs/reference/configuration.md describes each. */
export interface Settings extends ServiceSettings {
  /** The config file's `services`, by name. */
  services?: Map<string, Partial<ServiceSettings>>;
  discover: boolean;
  discoverIntervalSeconds: number;
  intervalSeconds: number;
  /** Where several services are watched, a calm one is sampled once in this many intervals. */
  intervalsPerCalmSample: number;
  windowSeconds: number;
  collector: (typeof COLLECTORS)[number];
  procfs: string;
  sysfs: string;
  dataDir: string;
  retentionSeconds: number;
  safeShare: number;
  listenAddress: ListenAddress;
  webConfigFile?: string;
  allowedHosts: string[];
  logLevel: (typeof LOG_LEVELS)[number];
}

export const DEFAULT_INTERVAL_SECONDS = 5;
const DEFAULT_PORT = 10117;
/** 15 s, the scrape interval of Prometheus's example configuration. */
const INTERVALS_PER_CALM_SAMPLE = 3;

/** The defaults, but for what is given. */
export function settingsWith(given: Partial<Settings> = {}): Settings {
  const intervalSeconds = given.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS;
  const windowSeconds = given.windowSeconds ?? Math.max(DEFAULT_WINDOW_SECONDS, 5 * intervalSeconds);
  // Whoever sets the interval gets it, and a short window needs all its samples.
  const isPaceFixed = given.intervalSeconds !== undefined || windowSeconds < DEFAULT_WINDOW_SECONDS;
  return {
    completions: 'tcp',
    // Node.js wakes when a timeout is due even if it was cancelled; this one falls on the next sample.
    completionsTimeoutSeconds: clamp(intervalSeconds, 1, 10),
    capacities: {},
    discover: false,
    discoverIntervalSeconds: 300,
    intervalSeconds,
    intervalsPerCalmSample: isPaceFixed ? 1 : INTERVALS_PER_CALM_SAMPLE,
    windowSeconds,
    collector: process.platform === 'linux' ? 'linux' : 'systeminformation',
    procfs: '/proc',
    sysfs: '/sys',
    dataDir: given.dataDir ?? defaultDataDir(),
    retentionSeconds: 90 * DAY_SECONDS,
    safeShare: DEFAULT_SAFE_SHARE,
    listenAddress: { host: '127.0.0.1', port: DEFAULT_PORT },
    allowedHosts: [],
    logLevel: 'info',
    ...given,
  };
}
