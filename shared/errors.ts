/** A fault in what the user gave us: exit status 2 on the command line, a 4xx over HTTP. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /**
   * @param message One line that names the cause and the place.
   * @param code The API's `error.code`; `too-large` marks input past a stated limit.
   */
  constructor(
    message: string,
    readonly code: string = 'bad-input',
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Users' text inside a one-line message: quoted, escaped and cut short. */
export function quote(text: string, maxLength = 80): string {
  return JSON.stringify(text.length > maxLength ? `${text.slice(0, maxLength)}…` : text);
}
