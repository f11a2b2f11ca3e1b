// How each exporter of a host's counters spells them.
import type { Signals } from '../../../shared/interval.js';
import { matcher, type Matcher, type Selector } from '../../prometheus/promql.js';

/** Counters whose rates add up to one quantity. */
export type Terms = readonly (string | Selector)[];

export interface CpuMetrics {
  metric: string;
  cpuLabel: string;
  modeLabel: string;
  /** Matches the first CPUs, which stand for the host in a survey. */
  firstCpus: string;
  /** The modes that are work, each counted once. */
  busy: Pick<Matcher, 'operator' | 'value'>;
  /** Waiting for I/O is idle time, and steal is lost capacity. */
  notBusy: string;
  /** The CPUs may come added up, and are then counted by the seconds that pass per second. */
  mayBeSummed?: boolean;
  /** Has one series per physical core. */
  coreMetric?: string;
}

export interface DiskMetrics {
  deviceLabel: string;
  /** Busy time or, with `countsIdle`, the rest. */
  time: Terms;
  countsIdle?: boolean;
  inFlight: Terms;
  operations: Terms;
  bytes: Terms;
}

export interface LinkMetrics extends Record<`${'rx' | 'tx'}${'Bytes' | 'Packets'}`, Terms> {
  deviceLabel: string;
  /** Gauges, with the speed in bytes per second. `info` has the label `duplex`. */
  facts: Partial<Record<'speed' | 'index' | 'peerIndex' | 'addressType' | 'info', string>>;
}

export interface HostExporter {
  name: string;
  cpu: CpuMetrics;
  /** The first that has series is read. */
  disks: readonly DiskMetrics[];
  links: LinkMetrics;
  signals: Partial<Record<keyof Signals, Terms>>;
}

const directed = (metric: string, ...directions: string[]): Terms =>
  directions.map((direction) => ({ metric, matchers: [matcher('direction', '=', direction)] }));

const windowsDisk = (kind: string, deviceLabel: string): DiskMetrics => {
  const terms = (...names: string[]): Terms => names.map((name) => `windows_${kind}_disk_${name}_total`);
  return {
    deviceLabel,
    time: terms('idle_seconds'),
    countsIdle: true,
    inFlight: terms('read_seconds', 'write_seconds'),
    operations: terms('reads', 'writes'),
    bytes: terms('read_bytes', 'write_bytes'),
  };
};

export const HOST_EXPORTERS = {
  node: {
    name: 'node_exporter',
    cpu: {
      metric: 'node_cpu_seconds_total',
      cpuLabel: 'cpu',
      modeLabel: 'mode',
      firstCpus: '0|1',
      // A guest's time is already in user and nice.
      busy: { operator: '!~', value: 'idle|iowait|steal|guest|guest_nice' },
      notBusy: 'idle|iowait|steal',
      coreMetric: 'node_cpu_core_throttles_total',
    },
    disks: [
      {
        deviceLabel: 'device',
        time: ['node_disk_io_time_seconds_total'],
        inFlight: ['node_disk_io_time_weighted_seconds_total'],
        operations: ['node_disk_reads_completed_total', 'node_disk_writes_completed_total'],
        bytes: ['node_disk_read_bytes_total', 'node_disk_written_bytes_total'],
      },
    ],
    links: {
      deviceLabel: 'device',
      rxBytes: ['node_network_receive_bytes_total'],
      txBytes: ['node_network_transmit_bytes_total'],
      rxPackets: ['node_network_receive_packets_total'],
      txPackets: ['node_network_transmit_packets_total'],
      facts: {
        speed: 'node_network_speed_bytes',
        index: 'node_network_iface_id',
        peerIndex: 'node_network_iface_link',
        addressType: 'node_network_address_assign_type',
        info: 'node_network_info',
      },
    },
    signals: {
      contextSwitches: ['node_context_switches_total'],
      swappedPages: ['node_vmstat_pswpin', 'node_vmstat_pswpout'],
      memoryStallSeconds: ['node_pressure_memory_waiting_seconds_total'],
    },
  },
  windows: {
    name: 'windows_exporter',
    cpu: {
      metric: 'windows_cpu_time_total',
      cpuLabel: 'core',
      modeLabel: 'mode',
      firstCpus: '(0,)?[01]',
      // Privileged time includes that of interrupts and deferred procedure calls.
      busy: { operator: '=~', value: 'user|privileged' },
      notBusy: 'idle',
    },
    disks: [windowsDisk('physical', 'disk'), windowsDisk('logical', 'volume')],
    links: {
      deviceLabel: 'nic',
      rxBytes: ['windows_net_bytes_received_total'],
      txBytes: ['windows_net_bytes_sent_total'],
      rxPackets: ['windows_net_packets_received_total'],
      txPackets: ['windows_net_packets_sent_total'],
      facts: { speed: 'windows_net_current_bandwidth_bytes' },
    },
    signals: { contextSwitches: ['windows_system_context_switches_total'] },
  },
  otel: {
    name: "OpenTelemetry's host metrics",
    cpu: {
      metric: 'system_cpu_time_seconds_total',
      cpuLabel: 'cpu',
      modeLabel: 'state',
      firstCpus: '(cpu)?[01]|cpu-total|',
      busy: { operator: '!~', value: 'idle|wait|iowait|steal|guest|guest_nice' },
      notBusy: 'idle|wait|iowait|steal',
      mayBeSummed: true,
    },
    disks: [
      {
        deviceLabel: 'device',
        time: ['system_disk_io_time_seconds_total'],
        inFlight: ['system_disk_weighted_io_time_seconds_total'],
        operations: directed('system_disk_operations_total', 'read', 'write'),
        bytes: directed('system_disk_io_bytes_total', 'read', 'write'),
      },
    ],
    links: {
      deviceLabel: 'device',
      rxBytes: directed('system_network_io_bytes_total', 'receive'),
      txBytes: directed('system_network_io_bytes_total', 'transmit'),
      rxPackets: directed('system_network_packets_total', 'receive'),
      txPackets: directed('system_network_packets_total', 'transmit'),
      facts: {},
    },
    signals: {},
  },
} satisfies Record<string, HostExporter>;

/** Whose series describe a host's resources. Of two that cover the same time, the earlier is read. */
export type Source = keyof typeof HOST_EXPORTERS | 'kneepoint';
export const SOURCES = [...Object.keys(HOST_EXPORTERS), 'kneepoint'] as Source[];
