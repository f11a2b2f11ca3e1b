export const CAPTURE_FORMAT = 'kneepoint-capture';
export const CAPTURE_VERSION = 1;

/** Whether a file that starts with this text, once unpacked, is a capture. */
export function looksLikeCapture(head: string): boolean {
  return new RegExp(String.raw`^\s*\{[^\n]*"format"\s*:\s*"${CAPTURE_FORMAT}"`).test(head);
}
