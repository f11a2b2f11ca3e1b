import { secondsInUnit } from '../../shared/units.js';
import { plainCharacters } from './characters.js';

/** A name as lower-case words: `CPUUtilization (%)` is `cpu utilization %`, and `req/s` is `req per s`. */
export function wordsOf(name: string): string {
  return plainCharacters(name.slice(0, 300))
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]{2})([A-Z][a-z]{2})/g, '$1 $2')
    .toLowerCase()
    .replace(/\bi\/o\b/g, 'io')
    .replace(/\/(?=\s*(\d+ ?)?(s|secs?|seconds?|m|mins?|minutes?|h|hr|hours?|d|days?)\b)/g, ' per ')
    .replaceAll('%', ' % ')
    .replace(/[^\p{L}\p{N}%]+/gu, ' ')
    .trim();
}

/** The unit of time among a name's words. In "latency (ms) per minute", the minute is what each mean covers. */
export function timeUnitAmong(words: string): string | undefined {
  return words
    .replace(/\b(per (\d+ )?|\d+ )\S+/g, '')
    .split(' ')
    .findLast((word) => word !== 'min' && secondsInUnit(word) !== null);
}
