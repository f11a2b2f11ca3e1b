import { findServers } from '../servers/find.js';
import { readProcessTrees } from '../servers/system/processes.js';

/** The programs of the servers that run here. It reads no config file and connects to nothing. */
export function listServers(procfs: string): string[] {
  return [...new Set(findServers(readProcessTrees(procfs)).servers.map(({ program }) => program.name))];
}
