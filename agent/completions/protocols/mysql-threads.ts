import { warning, type Warning } from '../../../shared/warning.js';

/** The commands, in SHOW PROCESSLIST, of the threads that count in Threads_running even while they wait for work. */
const STANDING_COMMAND = /^(?:Daemon|Binlog Dump|Slave_)/;
/** The list has a row for each connection, so it is read no more often than this. */
const LIST_SECONDS = 60;
/** Threads that run for this long, at this many polls or more, may never stop. */
const DOUBT = { seconds: 300, polls: 3 };

export interface ThreadStatus {
  /** Both with our own. */
  running: number;
  connected: number;
  hasEventScheduler: boolean;
}

export interface ThreadRow {
  User: string;
  Command: string;
}

/** Tells the statements in progress from the event scheduler and the threads of replication. */
export class RunningStatements {
  private listed = { standing: 0, atSeconds: -Infinity };
  /** When every running thread was last accounted for. */
  private sureAtSeconds = -Infinity;
  private polls = 0;

  /** @param list Without the PROCESS privilege it gives only our own user's threads. */
  async count(status: ThreadStatus, list: () => Promise<ThreadRow[]>, nowSeconds: number): Promise<number> {
    const others = status.running - 1;
    const schedulers = Number(status.hasEventScheduler);
    this.polls++;
    this.listed.standing = Math.min(this.listed.standing, others);
    if (others <= schedulers) this.sureAtSeconds = nowSeconds;
    else if (nowSeconds - this.listed.atSeconds >= LIST_SECONDS) {
      const rows = await list();
      const standing = rows.filter(({ Command }) => STANDING_COMMAND.test(Command)).length;
      this.listed = { standing, atSeconds: nowSeconds };
      const seesOtherUsers = rows.some(({ User }) => User !== rows[0]?.User);
      if (seesOtherUsers || rows.length >= Math.max(status.running, status.connected))
        this.sureAtSeconds = nowSeconds;
    }
    return Math.max(0, others - Math.max(schedulers, this.listed.standing));
  }

  warnings(description: string, nowSeconds: number): Warning[] {
    if (this.polls < DOUBT.polls || nowSeconds - this.sureAtSeconds < DOUBT.seconds) return [];
    const message = `${description} has threads running at every poll, and this user may not list them. If they are those of replication, the response time and the use of connections are too high. GRANT PROCESS ON *.* to this user, and restart the agent.`;
    return [warning('threads-unlisted', message)];
  }
}
