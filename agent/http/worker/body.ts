import { InputError, messageOf } from '../../../shared/errors.js';
import { decoderFor } from '../../../platform/files/decode.js';

/** JSON in any encoding that a file may have, whatever the Content-Type says. An empty body is `{}`. */
export function parseBody(body: Uint8Array): unknown {
  const bytes = Buffer.from(body);
  const decode = decoderFor(bytes, 'body', () => {});
  const text = (decode(bytes) + decode(null)).trim();
  try {
    return JSON.parse(text || '{}');
  } catch (error) {
    throw new InputError(`body: not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
  }
}
