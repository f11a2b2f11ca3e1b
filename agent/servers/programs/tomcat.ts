import { posix } from 'node:path';
import { groupBy } from '../../../shared/group-by.js';
import { EVERY_HOST, parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { countOf, lastOption, parseIni } from '../system/words.js';
import type { AccessLog, ServerProgram, WorkerPool } from './program.js';
import { xmlElements, type XmlElement } from './xml.js';

const BOOTSTRAP = 'org.apache.catalina.startup.Bootstrap';
/** Of a Connector and of an Executor alike. */
const DEFAULT_MAX_THREADS = 200;
/** `http-nio-8080-exec-1`, cut by the kernel to 15 bytes. Embedded Tomcat names its threads so too. */
const CONNECTOR_THREAD = /^(?:https?|ajp)-(?:jsse-|openssl-|nio|apr)/;

type Attributes = XmlElement['attributes'];
type Pool = Pick<WorkerPool, 'size' | 'addresses'> & { protocol: string; suffix: string };

/** The elements of server.xml, with `${name}` taken from system properties and catalina.properties. */
function readElements(server: ServerProcess, base: string): XmlElement[] | null {
  const properties = parseIni(server.files.read(`${base}/conf/catalina.properties`));
  const expand = (text = ''): string =>
    text.replace(
      /\$\{([^}:]+)(?::-([^}]*))?\}/g,
      (whole, name: string, fallback?: string) =>
        lastOption(server.master.args, `-D${name}`) ??
        properties.findLast(({ key }) => key === name)?.value ??
        (server.files.unreadable.size === 0 ? (fallback ?? whole) : whole),
    );
  const path = posix.resolve(base, lastOption(server.master.args, '-config') ?? 'conf/server.xml');
  const elements = xmlElements(server.files.read(path));
  for (const { attributes } of elements ?? []) {
    for (const name of Object.keys(attributes)) attributes[name] = expand(attributes[name]);
  }
  return elements;
}

function addressesOf({ address = EVERY_HOST, port = '' }: Attributes): Address[] {
  return parseAddress(`[${address}]:${port}`);
}

/** Connectors that name one Executor share its threads, and their own maxThreads is ignored. */
function configuredPools(elements: readonly XmlElement[]): Pool[] {
  const attributesOf = (tag: string): Attributes[] =>
    elements.filter(({ name }) => name === tag).map(({ attributes }) => attributes);
  const executors = attributesOf('Executor');
  const ownerOf = (connector: Attributes): Attributes =>
    executors.find(({ name }) => name !== undefined && name === connector.executor) ?? connector;
  return [...groupBy(attributesOf('Connector'), ownerOf)].flatMap(([owner, connectors]) => {
    if (owner.useVirtualThreads === 'true' || owner.className?.includes('VirtualThread')) return [];
    const { protocol = '', port = '' } = connectors[0] ?? {};
    return {
      protocol: /ajp/i.test(protocol) ? 'ajp' : 'http',
      suffix: `-${countOf(port) ?? 0}`,
      size: owner.maxThreads === undefined ? DEFAULT_MAX_THREADS : countOf(owner.maxThreads),
      addresses: connectors.flatMap(addressesOf),
    };
  });
}

/** Without server.xml, as with Spring Boot, whose command line or environment may say. */
function unconfiguredPool(server: ServerProcess, threadNames: readonly string[]): Pool {
  const property = (name: string): string | undefined =>
    lastOption(server.master.args, `--${name}`, `-D${name}`) ??
    server.variable(name.toUpperCase().replace(/\W/g, '_')) ??
    undefined;
  const ports = new Set(threadNames.map((name) => /^http-nio-(\d+)-/.exec(name)?.[1]));
  return {
    protocol: 'http',
    suffix: '',
    size: countOf(property('server.tomcat.threads.max') ?? property('server.tomcat.max-threads')),
    addresses: [...ports.add(property('server.port'))].flatMap((port) => parseAddress(port)),
  };
}

function logsOf(server: ServerProcess, base: string, elements: readonly XmlElement[]): AccessLog[] {
  return elements.flatMap(({ attributes }) => {
    const { className, directory = 'logs', prefix = 'access_log', suffix = '', pattern = '' } = attributes;
    if (!className?.endsWith('.AccessLogValve') || attributes.enabled === 'false') return [];
    const isDated = attributes.rotatable !== 'false' && attributes.renameOnRotate !== 'true';
    // %D was in milliseconds until Tomcat 10, which also brought migrate.sh.
    const home = lastOption(server.master.args, '-Dcatalina.home') ?? base;
    const unitOfD = server.files.isFile(`${home}/bin/migrate.sh`) ? 'us' : 'ms';
    return {
      path: posix.resolve(base, directory, `${prefix}${isDated ? '*' : ''}${suffix}`),
      durationUnit: pattern.includes('%D') ? unitOfD : pattern.includes('%{ms}T') ? 'ms' : undefined,
      isBuffered: attributes.buffered !== 'false',
    };
  });
}

export const tomcat: ServerProgram = {
  name: 'tomcat',
  isMaster: (candidate) =>
    /^(?:java|jsvc)/.test(candidate.name) &&
    candidate.threadCount > 1 &&
    (candidate.args.includes(BOOTSTRAP) ||
      candidate.threadNames().some((name) => CONNECTOR_THREAD.test(name))),
  hasPools: true,
  countingStep:
    'Add an AccessLogValve with buffered="false" to server.xml, or give the URL of its metrics as its completions.',
  describe(server) {
    const { args } = server.master;
    const given = lastOption(args, '-Dcatalina.base') ?? lastOption(args, '-Dcatalina.home');
    const base = given === undefined || !args.includes(BOOTSTRAP) ? null : server.resolve(given);
    const elements = base === null ? null : readElements(server, base);
    const threadNames = elements ? [] : server.master.threadNames();
    const found = elements ? configuredPools(elements) : [unconfiguredPool(server, threadNames)];
    // A connector's acceptor and poller have the same name as far as the cut.
    const isWorker = (name: string): boolean =>
      CONNECTOR_THREAD.test(name) || name.startsWith('catalina-exec');
    const seen = threadNames.filter(isWorker).length - 2;
    const pools = found.map(({ protocol, suffix, size, addresses }): WorkerPool => ({
      name: protocol + (found.filter((other) => other.protocol === protocol).length > 1 ? suffix : ''),
      setting: base === null ? 'server.tomcat.threads.max' : 'maxThreads',
      size,
      seen: Math.max(0, seen),
      workers: [],
      addresses,
      connections: 'shared',
    }));
    const connectors = elements?.filter(({ name }) => name === 'Connector');
    return {
      addresses:
        connectors?.flatMap(({ attributes }) => addressesOf(attributes)) ?? pools[0]?.addresses ?? [],
      pools,
      logs: base === null ? [] : logsOf(server, base, elements ?? []),
    };
  },
};
