import { warning, type Warning } from '../../shared/warning.js';
import { LiveFiles } from '../host/live.js';
import { Tally } from './counters/tally.js';
import type { CompletionReading, CompletionSource } from './source.js';

const HINT = 'Name a real source with --completions: the URL of metrics or of a status page, or log:FILE.';

const STAND_IN = warning(
  'stand-in-completions',
  `Accepted TCP connections stand in for requests, so every rate here is in connections per second. With keep-alive one connection carries many requests, and other programs' connections count too. ${HINT}`,
);

/** Connections accepted in the agent's network namespace: all there is to count with no configuration. */
export class TcpSource implements CompletionSource {
  readonly description = 'accepted TCP connections (a stand-in)';
  private readonly files: LiveFiles;
  private readonly tally = new Tally(undefined);

  constructor(private readonly procfs: string) {
    this.files = new LiveFiles({ procfs, sysfs: '/sys' });
  }

  async poll(): Promise<CompletionReading> {
    const accepted = parsePassiveOpens(this.files.read('proc/net/snmp') ?? '');
    if (accepted === null)
      throw new Error(`${this.procfs}/net/snmp has no count of accepted connections. ${HINT}`);
    return this.tally.add([{ key: '', labels: new Map(), count: accepted }]);
  }

  warnings(): Warning[] {
    return [STAND_IN];
  }

  close(): void {
    this.files.close();
  }
}

/** The file has a line of names, then a line of values, for each protocol. */
function parsePassiveOpens(snmp: string): number | null {
  const [, names = '', values = ''] = /^Tcp: (.*)\nTcp: (.*)$/m.exec(snmp) ?? [];
  const value = values.split(' ')[names.split(' ').indexOf('PassiveOpens')] ?? '';
  return /^\d{1,20}$/.test(value) ? Number(value) : null;
}
