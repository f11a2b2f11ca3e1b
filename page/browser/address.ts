/** Browsers refuse a burst of address changes, such as a dragged slider would make. */
const WRITE_DELAY_MS = 150;

let parameters = new URLSearchParams(location.search);
let writeTimer: number | undefined;

export function readParameters(keep: (key: string) => boolean): URLSearchParams {
  return new URLSearchParams([...parameters].filter(([key]) => keep(key)));
}

/** The link to what the page shows now. */
export function currentAddress(): string {
  const address = new URL(location.href);
  address.search = parameters.toString();
  return address.href;
}

/** Puts `values` in place of the parameters that `owns` picks, and leaves the others. */
export function writeParameters(owns: (key: string) => boolean, values: URLSearchParams): void {
  parameters = new URLSearchParams([...readParameters((key) => !owns(key)), ...values]);
  clearTimeout(writeTimer);
  writeTimer = setTimeout(() => {
    try {
      history.replaceState(null, '', currentAddress());
    } catch {
      // A sandboxed preview of a report has no address to change; the page works without.
    }
  }, WRITE_DELAY_MS);
}
