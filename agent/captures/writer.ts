import { open, type FileHandle } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import { cgroupLinesOf, MOUNTINFO_PATH } from '../collectors/kernel/mountinfo.js';
import type { HostFiles } from '../host/files.js';
import type { Frame, HostSettings } from './frame.js';
import { Changes } from './changes.js';
import type { CaptureLine } from './format.js';
import { CAPTURE_FORMAT, CAPTURE_VERSION } from './signature.js';

export async function openCapture(path: string, settings: HostSettings): Promise<CaptureWriter> {
  let file: FileHandle | undefined;
  try {
    file = await open(path, 'w');
    const writer = new CaptureWriter(path, file);
    await writer.append({ format: CAPTURE_FORMAT, version: CAPTURE_VERSION, ...settings });
    return writer;
  } catch (error) {
    await file?.close();
    throw new InputError(`${path}: cannot write the capture: ${messageOf(error)}`);
  }
}

/** Writes down what the collectors read, a line for each sample. */
export class CaptureWriter {
  private readonly files = new Changes<string | null>();
  private readonly directories = new Changes<readonly string[]>();
  private sourceWarnings = '[]';
  private failure: Warning | undefined;

  constructor(
    private readonly path: string,
    private readonly file: FileHandle,
  ) {}

  /** The same files, noting each read for the next line. */
  watch(host: HostFiles): HostFiles {
    return {
      read: (path) => this.files.once(path, () => withoutSecrets(path, host.read(path))),
      list: (path) => this.directories.once(path, () => host.list(path)),
    };
  }

  /** Never rejects: once a line is lost the later ones would mislead, so the capture ends with a warning. */
  async write(frame: Frame): Promise<Warning[]> {
    const line = this.lineOf(frame);
    try {
      if (!this.failure) await this.append(line);
    } catch (error) {
      this.failure = warning(
        'capture-failed',
        `The capture ${this.path} ends early: ${messageOf(error)}. Make room, or write it elsewhere.`,
      );
    }
    return this.failure ? [this.failure] : [];
  }

  /** Each line is a gzip member of its own, so the file is whole whenever the program is stopped. */
  append(line: object): Promise<void> {
    const text = `${JSON.stringify(line)}\n`;
    return this.file.appendFile(/\.gz$/i.test(this.path) ? gzipSync(text) : text);
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private lineOf({ time, monotonic, reading, pollError, sourceWarnings }: Frame): CaptureLine {
    const known = this.sourceWarnings;
    this.sourceWarnings = JSON.stringify(sourceWarnings);
    const directories = this.directories.take();
    return {
      time,
      monotonic,
      completions: reading?.totals ?? null,
      responses: reading?.responses,
      restarted: reading?.restarted || undefined,
      pollError,
      warnings: known === this.sourceWarnings ? undefined : sourceWarnings,
      files: this.files.take(),
      directories: Object.keys(directories).length > 0 ? directories : undefined,
    };
  }
}

function withoutSecrets(path: string, text: string | null): string | null {
  if (text === null) return null;
  if (path === MOUNTINFO_PATH) return cgroupLinesOf(text);
  // The rest of a status file names users and groups, and changes with every sample.
  return path.endsWith('/status') ? (/^Cpus_allowed_list:.*\n?/m.exec(text)?.[0] ?? '') : text;
}
