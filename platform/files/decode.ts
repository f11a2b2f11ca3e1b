import { isUtf8 } from 'node:buffer';
import { InputError } from '../../shared/errors.js';

/** Takes a file's chunks in turn, then null at its end. */
export type Decoder = (chunk: Buffer | null) => string;

const UNPACK = 'unpack it first, or pipe it in and name the file "-"';
const SADF = 'a binary sysstat file; convert it with: sadf -d FILE -- -u -d -p -n DEV -P ALL > sar.csv';
const SIGNATURES: [hex: string, what: string][] = [
  ['504b0304', 'a zip archive or a spreadsheet; unpack it, or save the sheet as CSV'],
  ['d0cf11e0', 'an Excel workbook; save the sheet as CSV'],
  ['fd377a585a00', `packed with xz; ${UNPACK}`],
  ['28b52ffd', `packed with zstd; ${UNPACK}`],
  ['425a6839', `packed with bzip2; ${UNPACK}`],
  ['96d5', SADF],
  ['d596', SADF],
  ['fffe0000', 'UTF-32 text; save it as UTF-8'],
  ['0000feff', 'UTF-32 text; save it as UTF-8'],
];

function utf16Order(head: Buffer): 'utf-16le' | 'utf-16be' | null {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  // With no mark, Latin text shows as a zero in every other byte.
  const zeroShare = (parity: number): number =>
    (2 * head.filter((byte, index) => byte === 0 && index % 2 === parity).length) / head.length;
  const [even, odd] = [zeroShare(0), zeroShare(1)];
  if (odd > 0.6 && even < 0.1) return 'utf-16le';
  return even > 0.6 && odd < 0.1 ? 'utf-16be' : null;
}

function looksBinary(head: Buffer): boolean {
  // A log that was truncated under its writer starts with zeros, and coloured output holds escapes.
  const bytes = head.filter((byte) => byte !== 0);
  const controls = bytes.filter((byte) => byte < 9 || (byte > 13 && byte < 26) || (byte > 27 && byte < 32));
  return controls.length > 2 && controls.length > 0.02 * bytes.length;
}

/** How many bytes at the end belong to a character that the next chunk finishes. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes.readUInt8(bytes.length - back);
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

/** UTF-8, but Windows-1252 for any line that is not: one stray byte must not garble its neighbours. */
function utf8Decoder(onLegacyText: (text: string) => void): Decoder {
  let held: Buffer = Buffer.alloc(0);
  const decodeLine = (latin1: string): string => {
    const bytes = Buffer.from(latin1, 'latin1');
    if (isUtf8(bytes)) return bytes.toString();
    // Without `stream`, some versions of Node.js decode it as Latin-1.
    const text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
    onLegacyText(text);
    return text;
  };
  return (chunk) => {
    const all = chunk && held.length === 0 ? chunk : Buffer.concat(chunk ? [held, chunk] : [held]);
    const end = all.length - (chunk ? unfinishedBytes(all) : 0);
    const bytes = all.subarray(0, end);
    held = all.subarray(end);
    if (isUtf8(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(/[\x80-\xff][^\n]*/g, decodeLine);
  };
}

/** The decoder for a file that starts with `firstChunk`, or an InputError that says what the file is. */
export function decoderFor(firstChunk: Buffer, path: string, onLegacyText: (text: string) => void): Decoder {
  const head = firstChunk.subarray(0, 1024);
  const start = head.toString('hex', 0, 8);
  const signature = SIGNATURES.find(([hex]) => start.startsWith(hex));
  if (signature) throw new InputError(`${path}: this is ${signature[1]}`);
  const order = utf16Order(head);
  if (order) {
    const decoder = new TextDecoder(order);
    return (chunk) => (chunk ? decoder.decode(chunk, { stream: true }) : decoder.decode());
  }
  if (looksBinary(head)) throw new InputError(`${path}: this is not a text file`);
  return utf8Decoder(onLegacyText);
}
