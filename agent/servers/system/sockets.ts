import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import { endianness } from 'node:os';
import type { Address } from './addresses.js';
import { orNull } from './processes.js';

/** A row of /proc/net/tcp or tcp6 (the kernel's Documentation/networking/proc_net_tcp.rst). */
export interface TcpSocket {
  /** `ADDRESS:PORT` in the kernel's hexadecimal, with an IPv4 address spelled the same in both tables. */
  local: string;
  remote: string;
  port: number;
  isListening: boolean;
  uid: number;
  /** 0 until the server accepts the connection. */
  inode: number;
  hasReceivedData: boolean;
}

/** A row of /proc/net/unix that has a path: a listener, or the server's end of a connection to it. */
export interface UnixSocket {
  path: string;
  isListening: boolean;
  /** 0 until the server accepts the connection. */
  inode: number;
}

export interface Listener {
  address: Address;
  inode: number;
  /** Who opened it. The table of Unix sockets does not say. */
  uid?: number;
}

// The states are ESTABLISHED, CLOSE_WAIT (the client has finished sending) and LISTEN, from tcp_states.h.
// The last group is the delayed-ACK timeout, which stays 0 until data arrives (tcp_event_data_recv).
const TCP_ROW =
  /^ *\d+: (\w+:(\w{4})) (\w+:\w{4}) (0[18A]) \S+ \S+ \S+ +(\d+) +-?\d+ (\d+)(?: \d+ \S+ \d+ (\d+))?/gm;
const UNIX_ROW = /^\w+: \w+ \w+ (\w{8}) 0001 \w\w +(\d+) (.+)/gm;
const UNIX_LISTENING_FLAGS = '00010000';
const IPV4_IN_IPV6 = /^0{16}(?:FFFF0000|0000FFFF)(?=\w{8}:)/;
const TCP_TABLES = ['tcp', 'tcp6'];
const ROW_OF_A_CONNECTION = /^ *\d+: \S+ \S+ (?!0A)\w\w /m;
const PAGE_BYTES = 4096;

/** `directory` is /proc/PID, which shows the tables of that process's network namespace. Empty when unreadable. */
function readTable(directory: string, name: string): string {
  return orNull(() => readFileSync(`${directory}/net/${name}`, 'utf8')) ?? '';
}

export function readTcpTables(directory: string): string {
  return TCP_TABLES.map((name) => readTable(directory, name)).join('');
}

export function readUnixTable(directory: string): string {
  return readTable(directory, 'unix');
}

/** The kernel lists listeners first, and a busy host's connections after them would take seconds to read. */
function readListeningRows(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    const page = Buffer.alloc(PAGE_BYTES);
    let rows = '';
    for (let text = '\n'; text !== '' && !ROW_OF_A_CONNECTION.test(text); rows += text) {
      text = page.toString('latin1', 0, readSync(descriptor, page));
    }
    return `${rows}\n`;
  } finally {
    closeSync(descriptor);
  }
}

/** Whether a connection to this port closed in the last minute, and so lingers in TIME_WAIT at either end. */
export function hasClosedConnection(tables: string, port: number): boolean {
  const digits = port.toString(16).toUpperCase().padStart(4, '0');
  return new RegExp(String.raw`:${digits} (?:\S+ )?06 `).test(tables);
}

/** Those that are open or listening. */
export function parseTcpSockets(tables: string): TcpSocket[] {
  return Array.from(
    tables.matchAll(TCP_ROW),
    ([, local = '', port = '', remote = '', state, uid, inode, ackTimeout]) => ({
      local: local.replace(IPV4_IN_IPV6, ''),
      remote: remote.replace(IPV4_IN_IPV6, ''),
      port: parseInt(port, 16),
      isListening: state === '0A',
      uid: Number(uid),
      inode: Number(inode),
      hasReceivedData: Number(ackTimeout) > 0,
    }),
  );
}

export function parseUnixSockets(table: string): UnixSocket[] {
  return Array.from(table.matchAll(UNIX_ROW), ([, flags, inode, path = '']) => ({
    // HAProxy binds under a temporary name and renames the file, and the table keeps the first.
    path: path.replace(/\.\d+\.tmp$/, ''),
    isListening: flags === UNIX_LISTENING_FLAGS,
    inode: Number(inode),
  }));
}

export function readListeners(directory: string): Listener[] {
  const rows = TCP_TABLES.map((name) => orNull(() => readListeningRows(`${directory}/net/${name}`)) ?? '');
  const tcp = parseTcpSockets(rows.join('')).filter(({ isListening }) => isListening);
  const unix = parseUnixSockets(readUnixTable(directory)).filter(({ isListening }) => isListening);
  return [
    ...tcp.map(({ local, port, uid, inode }) => ({ address: { host: hostOf(local), port }, uid, inode })),
    ...unix.map(({ path, inode }) => ({ address: { path }, inode })),
  ];
}

/** The kernel prints an address as 32-bit words in the machine's own byte order. */
export function hostOf(hexadecimal: string): string {
  const bytes = Buffer.from(hexadecimal.replace(/:.*/, ''), 'hex');
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return bytes.join('.');
  return new SocketAddress({ family: 'ipv6', address: bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:') })
    .address;
}
