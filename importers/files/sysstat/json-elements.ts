import type { Input } from '../input/input.js';

const MAX_ELEMENT_LENGTH = 32_000_000;
const TOKEN = /"(?:[^"\\]|\\.)*(?:"|$)|[{}[\]]/g;

interface ElementVisitor {
  /** An element of a "statistics" array. */
  element(value: unknown, lineNumber: number): void;
  /** The text around those arrays, in pieces. */
  outside(text: string): void;
}

/**
 * Streams the reports out of sysstat's JSON. A day of them is large, and an iostat that was
 * killed never closes its brackets, so the document is not parsed whole.
 */
export async function eachStatistic(input: Input, visitor: ElementVisitor): Promise<void> {
  let isInArray = false;
  let lastString = '';
  let depth = 0;
  let element = '';
  const finish = (lineNumber: number): void => {
    let value: unknown;
    try {
      value = JSON.parse(element);
    } catch {
      return input.skip(lineNumber, 'the report that ends here is not JSON');
    }
    visitor.element(value, lineNumber);
  };
  await input.eachLine((line, lineNumber) => {
    let start = 0;
    for (const { 0: token, index } of line.matchAll(TOKEN)) {
      if (!isInArray) {
        isInArray = token === '[' && lastString === '"statistics"';
        lastString = token;
        if (isInArray) visitor.outside(line.slice(start, index));
      } else if (token === '{' || token === '[') {
        if (depth++ === 0) [element, start] = ['', index];
      } else if (token === '}' || token === ']') {
        if (depth === 0) [isInArray, start] = [false, index];
        else if (--depth === 0) {
          element += line.slice(start, index + 1);
          finish(lineNumber);
        }
      }
    }
    if (!isInArray) visitor.outside(line.slice(start));
    else if (depth > 0) element += line.slice(start);
    if (element.length > MAX_ELEMENT_LENGTH)
      throw input.error('a report is over 32 MB long', lineNumber, 'too-large');
  });
  if (depth > 0) input.warnCutShort();
}
