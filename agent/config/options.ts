import type { Given } from '../../platform/yaml-file.js';
import { parseCapacities, type Capacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { getOwn, setOwn } from '../../shared/records.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../shared/units.js';
import { COLLECTORS, LOG_LEVELS, type Settings } from './settings.js';
import {
  oneOf,
  parseBoolean,
  parseHostName,
  parseListenAddress,
  parseSafeShare,
  pathOf,
  secondsBetween,
} from './values.js';

/** A flag, which is also a key of the config file. */
export interface Option {
  name: string;
  /** Absent for a flag that takes no value. */
  placeholder?: string;
  description: string;
  repeatable?: boolean;
  /** `earlier` is what the same source, flags or file, has given so far. */
  read(given: Given, earlier: Partial<Settings>): Partial<Settings>;
}

function sourceOf(given: Given): string {
  const file = /^log:(.+)$/i.exec(given.text)?.[1];
  return file ? `log:${pathOf({ ...given, text: file.trim() })}` : given.text;
}

function onlyService({ text, place }: Given, earlier: string | undefined): string {
  if (earlier === undefined) return text;
  throw new InputError(
    `${place} is given twice; to watch several services, list them under "services:" in a --config file, or use --discover`,
  );
}

function addCapacity(capacities: Capacities, { text, place }: Given): Capacities {
  for (const [id, limit] of Object.entries(parseCapacities([text], place))) {
    setOwn(capacities, id, { ...getOwn(capacities, id), ...limit });
  }
  return capacities;
}

/** Those that each entry of the config file's `services` may have. */
export const SERVICE_OPTIONS: readonly Option[] = [
  {
    name: 'completions',
    placeholder: 'source',
    description:
      'what counts finished requests: the URL of metrics or a status page, redis://, postgres://, mysql://, memcached://, fastcgi://, log:FILE, or tcp (default: tcp, accepted connections as a stand-in)',
    read: (given) => ({ completions: sourceOf(given) }),
  },
  {
    name: 'completions-metric',
    placeholder: 'selector',
    description: 'the counter or histogram to read, such as http_requests_total{code!~"5.."}',
    read: ({ text }) => ({ completionsMetric: text }),
  },
  {
    name: 'class-label',
    placeholder: 'label',
    description: 'split completions into request classes by this label',
    read: ({ text }) => ({ classLabel: text }),
  },
  {
    name: 'completions-timeout',
    placeholder: 'time',
    description: 'how long a poll may take (default: the interval, from 1s to 10s)',
    read: (given) => ({ completionsTimeoutSeconds: secondsBetween(given, 0.05, 60) }),
  },
  {
    name: 'service',
    placeholder: 'what',
    description: 'unit:NAME, cgroup:PATH, pid:N or name:COMMAND; adds its threads and quotas as resources',
    read: (given, earlier) => ({ service: onlyService(given, earlier.service) }),
  },
  {
    name: 'capacity',
    placeholder: 'id=limit',
    description:
      'a limit that the kernel cannot see, such as disk:sda=250MB/s, network:eth0:tx=1Gbit or pool:http=200',
    repeatable: true,
    read: (given, earlier) => ({ capacities: addCapacity(earlier.capacities ?? {}, given) }),
  },
];

export const SAMPLING_OPTIONS: readonly Option[] = [
  ...SERVICE_OPTIONS,
  {
    name: 'discover',
    description: 'watch every service that `kneepoint discover` finds',
    read: (given) => ({ discover: parseBoolean(given) }),
  },
  {
    name: 'interval',
    placeholder: 'time',
    description: 'time between samples (default: 5s, or less for a short measurement)',
    read: (given) => ({ intervalSeconds: secondsBetween(given, 0.05, HOUR_SECONDS) }),
  },
  {
    name: 'window',
    placeholder: 'time',
    description: 'span of the current analysis (default: 5m, or the whole of a measurement)',
    read: (given) => ({ windowSeconds: secondsBetween(given, 0.05, DAY_SECONDS) }),
  },
  {
    name: 'collector',
    placeholder: 'name',
    description: 'linux or systeminformation (default: linux on Linux)',
    read: (given) => ({ collector: oneOf(given, COLLECTORS) }),
  },
  {
    name: 'path.procfs',
    placeholder: 'dir',
    description: 'where procfs is mounted (default: /proc)',
    read: (given) => ({ procfs: pathOf(given) }),
  },
  {
    name: 'path.sysfs',
    placeholder: 'dir',
    description: 'where sysfs is mounted (default: /sys)',
    read: (given) => ({ sysfs: pathOf(given) }),
  },
];

export const SERVE_OPTIONS: readonly Option[] = [
  ...SAMPLING_OPTIONS,
  {
    name: 'discover-interval',
    placeholder: 'time',
    description: 'time between looks for new services (default: 5m)',
    read: (given) => ({ discoverIntervalSeconds: secondsBetween(given, 1, DAY_SECONDS) }),
  },
  {
    name: 'data-dir',
    placeholder: 'dir',
    description: "where history is kept (default: the platform's state directory)",
    read: (given) => ({ dataDir: pathOf(given) }),
  },
  {
    name: 'retention',
    placeholder: 'time',
    description: 'how long history is kept (default: 90d)',
    read: (given) => ({ retentionSeconds: secondsBetween(given, HOUR_SECONDS, 3650 * DAY_SECONDS) }),
  },
  {
    name: 'safe-share',
    placeholder: 'share',
    description: 'the share of saturation that the outlook treats as the safe limit (default: 80%)',
    read: ({ text, place }) => ({ safeShare: parseSafeShare(text, place) }),
  },
  {
    name: 'web.listen-address',
    placeholder: 'host:port',
    description: 'where to listen; port 0 takes a free one (default: 127.0.0.1:10117)',
    read: (given) => ({ listenAddress: parseListenAddress(given) }),
  },
  {
    name: 'web.config.file',
    placeholder: 'file',
    description: "TLS, client certificates and basic auth, in node_exporter's format",
    read: (given) => ({ webConfigFile: pathOf(given) }),
  },
  {
    name: 'web.allowed-host',
    placeholder: 'name',
    description: 'another name to accept in the Host header, such as that of a reverse proxy',
    repeatable: true,
    read: (given, earlier) => ({ allowedHosts: (earlier.allowedHosts ?? []).concat(parseHostName(given)) }),
  },
  {
    name: 'log.level',
    placeholder: 'level',
    description: 'debug, info, warn, error or silent (default: info)',
    read: (given) => ({ logLevel: oneOf(given, LOG_LEVELS) }),
  },
];
