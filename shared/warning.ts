/** A reason to doubt a result. docs/reference/warnings.md lists every code. */
export interface Warning {
  code: string;
  /** What it means, and what to do. */
  message: string;
}

export function warning(code: string, message: string): Warning {
  return { code, message };
}
