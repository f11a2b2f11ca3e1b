import { closeSync, fstatSync, ftruncateSync, openSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { ReadOnceFiles } from '../host/once.js';
import type { CaptureLine, RecordedPoll } from './format.js';
import type { Frame, HostSettings, ServiceSettings } from './frame.js';
import { CAPTURE_FORMAT, CAPTURE_VERSIONS } from './signature.js';

/** Writes down what the collectors read, one line per sample. Writes are synchronous, which keeps lines in order. */
export class CaptureWriter {
  private readonly descriptor: number;
  /** What the next lines must say of each service, and what they need not repeat. */
  private readonly services = new Map<string, { settings?: ServiceSettings; warnings: Warning[] }>();
  private removed: string[] = [];
  /** Only the last line's paths are remembered, which keeps the state bounded. */
  private lastFiles: ReadOnceFiles | undefined;
  private failure: Warning | undefined;

  constructor(
    private readonly path: string,
    private readonly host: HostSettings,
    private readonly isNamed: boolean,
  ) {
    // An older file is emptied only when the header is written, so that a bad setting does not cost it.
    this.descriptor = this.orRefuse(() => openSync(path, 'a'));
  }

  add(name: string, settings: ServiceSettings): void {
    if (!this.isNamed)
      this.orRefuse(() => this.writeHeader({ version: CAPTURE_VERSIONS.unnamed, ...settings }));
    this.services.set(name, { settings: this.isNamed ? settings : undefined, warnings: [] });
  }

  remove(name: string): void {
    if (this.services.delete(name) && this.isNamed) this.removed.push(name);
  }

  /** Never throws: once a line is lost the later ones would mislead, so the capture ends with a warning. */
  write(frames: ReadonlyMap<string, Frame>, files: ReadOnceFiles): Warning[] {
    const [first] = frames.values();
    try {
      if (first && !this.failure) {
        if (this.isNamed && !this.lastFiles) this.writeHeader({ version: CAPTURE_VERSIONS.named });
        this.append(this.lineOf(first, frames, files));
      }
    } catch (error) {
      this.failure = warning(
        'capture-failed',
        `The capture ${this.path} ends early: ${messageOf(error)}. Make room, or write it elsewhere.`,
      );
    }
    return this.failure ? [this.failure] : [];
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private writeHeader(fields: object): void {
    if (fstatSync(this.descriptor).isFile()) ftruncateSync(this.descriptor);
    this.append({ format: CAPTURE_FORMAT, ...fields, ...this.host });
  }

  private orRefuse<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw new InputError(`${this.path}: cannot write the capture: ${messageOf(error)}`);
    }
  }

  /** Each line is a gzip member of its own, so the file is whole whenever the program is stopped. */
  private append(line: object): void {
    const text = `${JSON.stringify(line)}\n`;
    writeFileSync(this.descriptor, /\.gz$/i.test(this.path) ? gzipSync(text) : text);
  }

  private lineOf(
    { time, monotonic }: Frame,
    frames: ReadonlyMap<string, Frame>,
    files: ReadOnceFiles,
  ): CaptureLine {
    const { lastFiles, removed } = this;
    this.lastFiles = files;
    this.removed = [];
    const services = Array.from(frames, ([name, frame]) => this.pollOf(name, frame));
    return {
      time,
      monotonic,
      ...(this.isNamed ? { services } : { ...services[0], name: undefined }),
      removed: removed.length > 0 ? removed : undefined,
      files: changes(lastFiles?.texts, files.texts),
      directories: changes(lastFiles?.listings, files.listings),
    };
  }

  private pollOf(name: string, { reading, pollError, sourceWarnings }: Frame): RecordedPoll {
    const known = this.services.get(name);
    this.services.set(name, { warnings: sourceWarnings });
    const { totals = null, restarted, ...rest } = reading ?? {};
    return {
      name,
      settings: known?.settings,
      completions: totals,
      ...rest,
      restarted: restarted || undefined,
      pollError,
      warnings: isDeepStrictEqual(known?.warnings, sourceWarnings) ? undefined : sourceWarnings,
    };
  }
}

function changes<Value>(
  before: Map<string, Value> | undefined,
  now: Map<string, Value>,
): Record<string, Value> | undefined {
  const changed = [...now].filter(([path, value]) =>
    before ? !isDeepStrictEqual(before.get(path), value) : value !== null,
  );
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}
