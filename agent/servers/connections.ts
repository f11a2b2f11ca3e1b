import type { Entrances } from './pool-survey.js';
import {
  hasClosedConnection,
  parseTcpSockets,
  parseUnixSockets,
  readTcpTables,
  readUnixTable,
} from './system/sockets.js';

/** The connections to one pool at one moment, by what the socket table tells of them. */
export interface ConnectionCounts {
  /** Not yet accepted. */
  queued: number;
  /** Accepted, from a client on this host that has had no reply: a request in flight. */
  unanswered: number;
  /** Accepted, from a client on this host that has had one: idle, or on a later request, or nearly done. */
  answered: number;
  /** Accepted, from another host or over a Unix socket, so that the client's end tells nothing. */
  unknown: number;
  /** It has a connection, or had one in the last minute. */
  isUsed: boolean;
}

export interface SocketSample {
  /** One for each list of entrances. */
  counts: ConnectionCounts[];
  /** The size of the tables, which is what reading them costs. */
  kilobytes: number;
}

/** Counts in the network namespace of the process `pid`. Null when its tables cannot be read. */
export function sampleSockets(procfs: string, pid: number, pools: readonly Entrances[]): SocketSample | null {
  const has = (type: string): boolean => pools.flat().some((entrance) => typeof entrance === type);
  const tcpTables = has('number') ? readTcpTables(`${procfs}/${pid}`) : '';
  const unixTable = has('string') ? readUnixTable(`${procfs}/${pid}`) : '';
  if (!tcpTables && !unixTable) return null;
  const tcp = parseTcpSockets(tcpTables).filter(({ isListening }) => !isListening);
  const unix = parseUnixSockets(unixTable).filter(({ isListening }) => !isListening);
  const byEnds = new Map(tcp.map((socket) => [socket.local + socket.remote, socket]));

  const counts = pools.map((entrances) => {
    const count = { queued: 0, unanswered: 0, answered: 0, unknown: 0 };
    for (const socket of tcp.filter(({ port }) => entrances.includes(port))) {
      const client = byEnds.get(socket.remote + socket.local);
      if (socket.inode === 0) count.queued++;
      else if (!client) count.unknown++;
      // A connection opened ahead of need has carried no request either.
      else count[client.hasReceivedData || !socket.hasReceivedData ? 'answered' : 'unanswered']++;
    }
    for (const { path, inode } of unix)
      if (entrances.includes(path)) count[inode === 0 ? 'queued' : 'unknown']++;
    const isUsed =
      Object.values(count).some(Boolean) ||
      entrances.some((entrance) => typeof entrance === 'number' && hasClosedConnection(tcpTables, entrance));
    return { ...count, isUsed };
  });
  return { counts, kilobytes: Math.round((tcpTables.length + unixTable.length) / 1000) };
}
