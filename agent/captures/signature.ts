export const CAPTURE_FORMAT = 'kneepoint-capture';
/** A capture of named services has a later version, so that an older reader refuses it clearly. */
export const CAPTURE_VERSIONS = { unnamed: 1, named: 2 };

/** Whether a file that starts with this text, once unpacked, is a capture. */
export function looksLikeCapture(head: string): boolean {
  return new RegExp(String.raw`^\s*\{[^\n]*"format"\s*:\s*"${CAPTURE_FORMAT}"`).test(head);
}
