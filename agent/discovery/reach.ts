import { BlockList, isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { isEveryHost, isLoopback, type Address, type TcpAddress } from '../servers/system/addresses.js';
import { orNull } from '../servers/system/processes.js';
import type { ServerProcess } from '../servers/system/server-process.js';
import { hostOf, readListeners, type Listener } from '../servers/system/sockets.js';

/** Finds the addresses at which a connection from this agent is sure to end at a given server. */
export class Reach {
  /** In our own network namespace, wherever --path.procfs points. */
  readonly listeners = readListeners('/proc/self');
  private readonly interfaces = Object.values(orNull(networkInterfaces) ?? {}).flatMap((list) => list ?? []);

  /** None unless the server listens at the address that its configuration names. */
  addressesFor(server: ServerProcess, named: Address): Address[] {
    return server.listenersAt(named).flatMap(({ address, inode }): Address[] => {
      if ('path' in address) {
        const path = address.path.startsWith('@') ? null : server.resolve(address.path);
        return path === null ? [] : [{ path: server.files.locate(path) }];
      }
      // One wildcard socket serves every `listen` on its port, and the address asked for picks among them.
      const isSpecific =
        'host' in named && isEveryHost(address.host) && isIPv4(named.host) && !isEveryHost(named.host);
      const wanted = isSpecific ? named : address;
      const isOurs = this.listeners.some((listener) => listener.inode === inode);
      const hosts = isOurs ? this.localHosts(wanted) : this.containerHosts(server, wanted);
      return hosts.map((host) => ({ host, port: address.port }));
    });
  }

  private localHosts({ host, port }: TcpAddress): string[] {
    const isIpv4OnPort = ({ address }: Listener): boolean =>
      'port' in address && address.port === port && isIPv4(address.host);
    // A socket on every IPv6 address may take IPv4 too, but then nothing else listens for that.
    if (host === '::') return this.listeners.some(isIpv4OnPort) ? ['::1'] : ['127.0.0.1', '::1'];
    if (isEveryHost(host)) return ['127.0.0.1'];
    // A standby proxy binds an address that another host holds.
    return isLoopback(host) || this.interfaces.some(({ address }) => address === host) ? [host] : [];
  }

  /** Only on a bridge of this host, as Docker's. Elsewhere a container's address may be another machine's to us. */
  private containerHosts({ master }: ServerProcess, { host }: TcpAddress): string[] {
    const gateway = /^\S+\t0{8}\t(\w{8})\t/m.exec(master.read('net/route') ?? '')?.[1];
    const bridge = this.interfaces.find(
      ({ address }) => gateway !== undefined && address === hostOf(gateway),
    );
    if (!bridge?.cidr) return [];
    const subnet = new BlockList();
    subnet.addSubnet(bridge.address, Number(bridge.cidr.split('/')[1]));
    const locals = (master.read('net/fib_trie') ?? '').matchAll(/-- ([\d.]+)\n\s+\/32 host LOCAL/g);
    const addresses = new Set(Array.from(locals, ([, address = '']) => address));
    return [...addresses].filter(
      (address) => subnet.check(address) && (isEveryHost(host) || host === address),
    );
  }
}
