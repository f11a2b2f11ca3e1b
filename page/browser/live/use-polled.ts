import { useEffect, useState } from 'preact/hooks';

/** The service that this page shows, where the agent watches several. */
export const SERVICE = new URLSearchParams(location.search).get('service');
export const LATEST_EVERY_SECONDS = 5;
const TIMEOUT_MS = 20_000;
const RETRY_SECONDS = 5;
const TOO_MANY_REQUESTS = 429;

interface Failure {
  /** False when no answer came from the agent at all. */
  isAnswer: boolean;
  message: string;
  /** The agent refused the question itself, so asking again soon would not help. */
  isRefusal?: boolean;
}

export interface Polled<Value> {
  /** The last good answer, kept through failures. */
  value?: Value;
  /** When it came, in seconds since 1970. */
  time?: number;
  /** The value is that of an earlier path, kept so that the page does not jump while the new one loads. */
  isLoading?: boolean;
  failure?: Failure;
}

async function ask<Value>(path: string, signal: AbortSignal): Promise<Polled<Value>> {
  try {
    // The document's own address may hold a user and password, which fetch refuses.
    const url = new URL(path, location.origin + location.pathname);
    if (SERVICE !== null) url.searchParams.set('service', SERVICE);
    const response = await fetch(url, { signal });
    const body = await response.json();
    if (response.ok) return { value: body as Value, time: Date.now() / 1000 };
    const isRefusal = response.status < 500 && response.status !== TOO_MANY_REQUESTS;
    return { failure: { isAnswer: true, message: String(body.error.message), isRefusal } };
  } catch {
    // No connection, no answer in time, or a proxy's error page in place of the agent's JSON.
    return { failure: { isAnswer: false, message: 'The agent is not answering.' } };
  }
}

/** Asks the agent for `path` again and again, one request at a time, and not while the tab is hidden. */
export function usePolled<Value>(path: string, everySeconds: number): Polled<Value> {
  const [state, setState] = useState<Polled<Value> & { path: string }>({ path });
  useEffect(() => {
    const stop = new AbortController();
    let timer: number | undefined;

    async function poll(): Promise<void> {
      const request = new AbortController();
      timer = setTimeout(() => request.abort(), TIMEOUT_MS);
      const result = await ask<Value>(path, request.signal);
      if (stop.signal.aborted) return;
      clearTimeout(timer);
      setState((last) => ({ ...(result.failure && last.path === path ? last : {}), ...result, path }));
      const mayPass = result.failure && !result.failure.isRefusal;
      timer = setTimeout(pollWhenVisible, 1000 * (mayPass ? RETRY_SECONDS : everySeconds));
    }

    function pollWhenVisible(): void {
      if (!document.hidden) return void poll();
      document.addEventListener('visibilitychange', pollWhenVisible, { once: true, signal: stop.signal });
    }

    void poll();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [path, everySeconds]);
  return state.path === path ? state : { value: state.value, time: state.time, isLoading: true };
}
