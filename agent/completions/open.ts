import { InputError } from '../../shared/errors.js';
import type { CompletionSettings, CompletionSource } from './source.js';

/** Checks the settings, but does not poll: the application may start later. Loads only the source in use. */
export async function openCompletionSource(settings: CompletionSettings): Promise<CompletionSource> {
  const source = settings.source.trim();
  if (/^https?:\/\//i.test(source))
    return new (await import('./page-source.js')).PageSource({ ...settings, source });
  const logPath = /^log:\s*(.+)$/is.exec(source)?.[1];
  if (logPath === undefined && source.toLowerCase() !== 'tcp') {
    // Not quoted: a mistyped URL may hold a password.
    throw new InputError(
      '--completions: expected a URL that starts with http:// or https://, log:FILE, or tcp',
    );
  }
  if (settings.metric !== undefined || settings.classLabel !== undefined) {
    const flag = settings.metric === undefined ? '--class-label' : '--completions-metric';
    throw new InputError(`${flag} needs --completions to be the URL of the application's metrics`);
  }
  if (logPath !== undefined) return new (await import('./log/log-source.js')).LogSource(logPath);
  return new (await import('./tcp-source.js')).TcpSource(settings.procfs);
}
