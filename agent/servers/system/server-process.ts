import { posix } from 'node:path';
import { isSameAddress, type Address } from './addresses.js';
import { ProcessFileSystem } from './file-system.js';
import type { HostProcess } from './processes.js';
import { readListeners, type Listener } from './sockets.js';
import { readUnit, systemUnitOf, type UnitSettings } from './unit.js';

/** Computes a value when it is first asked for. */
function lazy<Value>(compute: () => Value): () => Value {
  let known: { value: Value } | undefined;
  return () => (known ??= { value: compute() }).value;
}

/** What can be learned about a server's master process without connecting to it. */
export class ServerProcess {
  readonly files: ProcessFileSystem;

  /** @param isSoleUser No process outside its family runs as its user. */
  constructor(
    readonly master: HostProcess,
    private readonly isSoleUser = false,
  ) {
    this.files = new ProcessFileSystem(master);
  }

  private readonly unit = lazy((): UnitSettings | null => {
    const name = systemUnitOf(this.master.cgroupPath());
    return name === undefined ? null : readUnit(this.files, name);
  });

  private readonly environment = lazy((): { words: string[]; isWhole: boolean } => {
    const text = this.master.read('environ') ?? '';
    // A long title runs on into the environment, and wipes it.
    if (/^\w+=/.test(text)) return { words: text.split('\0'), isWhole: true };
    return { words: this.unit()?.environment ?? [], isWhole: false };
  });

  /** Undefined for a variable that is not set, and null when we cannot tell. */
  variable(name: string): string | undefined | null {
    const { words, isWhole } = this.environment();
    if (!isWhole && this.unit()?.hasEnvironmentFile !== false) return null;
    return words.findLast((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
  }

  /** The arguments that its unit gives `program`, for a server that has overwritten its own. */
  unitArguments(program: string): string[] | null {
    const command = this.unit()?.command ?? [];
    const start = command.findLastIndex((word) => posix.basename(word) === program);
    const args = command.slice(start + 1);
    return start < 0 || args.some((word) => word.includes('$')) ? null : args;
  }

  /** Where it may have been started, likeliest first. A server may have changed directory since. */
  readonly directories = lazy((): string[] =>
    [this.master.readLink('cwd'), this.variable('PWD'), this.unit()?.workingDirectory].filter(
      (path): path is string => path?.startsWith('/') === true,
    ),
  );

  /** Makes a path absolute. A relative one is noted as unreadable when its directory is hidden from us. */
  resolve(path: string): string | null {
    if (path.startsWith('/')) return posix.normalize(path);
    const paths = this.directories().map((directory) => posix.join(directory, path));
    if (paths.length === 0) this.files.unreadable.add(path);
    return paths.find((found) => this.files.isFile(found)) ?? paths[0] ?? null;
  }

  read(path: string): string | null {
    const resolved = this.resolve(path);
    return resolved === null ? null : this.files.read(resolved);
  }

  /** The file that its standard output (1) or standard error (2) goes to. */
  outputFile(descriptor: 1 | 2): string | undefined {
    const target = this.master.readLink(`fd/${descriptor}`);
    return target?.startsWith('/') && this.files.isFile(target) ? target : undefined;
  }

  /** Of the master and some children: HAProxy's workers, for one, hold the listeners. Null without the right to look. */
  readonly openFiles = lazy((): Set<string> | null => {
    const lists = [this.master, ...this.master.children.slice(0, 8)].map((member) => member.openFiles());
    return lists[0] ? new Set(lists.flatMap((list) => list ?? [])) : null;
  });

  /** All in its network namespace, whoever opened them. */
  readonly listeners = lazy((): Listener[] => readListeners(`${this.master.procfs}/${this.master.pid}`));

  /** The listeners that are surely its own: by its descriptors, or by a user that only it runs as. */
  ownListeners(): Listener[] {
    const open = this.openFiles();
    const isSole = this.isSoleUser && this.master.uid !== 0;
    return this.listeners().filter(({ inode, uid }) =>
      open ? open.has(`socket:[${inode}]`) : isSole && uid === this.master.uid,
    );
  }

  /**
   * Its listeners at an address that its configuration names. Where its descriptors are hidden, a listener
   * there is taken for its own if its user opened it, or root, as a server does before it drops its rights.
   */
  listenersAt(named: Address): Listener[] {
    const isPossible = ({ uid }: Listener): boolean =>
      uid === undefined || uid === 0 || uid === this.master.uid;
    const possible = this.openFiles() ? this.ownListeners() : this.listeners().filter(isPossible);
    return possible.filter(({ address }) => isSameAddress(address, named));
  }
}
