import type { ConnectionCounts } from '../../servers/connections.js';

/** A response on its way makes a connection look idle for a moment. Keep-alive makes most of them look so. */
const MAX_IDLE_SHARE = 0.2;
/** A monitor, such as this agent, keeps one open whatever the clients do. */
const MONITOR_CONNECTIONS = 1;
/** Each sample's weight falls by this much with each later one. */
const DECAY = 0.99;

/**
 * Tells requests from idle connections. The socket table cannot do that for a connection that is kept alive,
 * so it gives a count only while connections are seen to carry one request each.
 */
export class InFlightRequests {
  private doubtful = 0;
  private all = 0;

  /** @param closesConnections The server ends each connection with its response, unless told otherwise. */
  constructor(private readonly closesConnections: boolean) {}

  get isKeptAlive(): boolean {
    return this.doubtful > MAX_IDLE_SHARE * this.all;
  }

  /** Those waiting to be accepted included. Null when connections are not requests. */
  count({ queued, unanswered, answered, unknown }: ConnectionCounts): number | null {
    const doubtful = Math.max(0, answered - MONITOR_CONNECTIONS) + (this.closesConnections ? 0 : unknown);
    this.doubtful = DECAY * this.doubtful + doubtful;
    this.all = DECAY * this.all + queued + unanswered + answered + unknown;
    if (this.isKeptAlive) return null;
    return queued + unanswered + (this.closesConnections ? answered + unknown : 0);
  }
}
