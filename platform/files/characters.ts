const DIGIT = /\p{Nd}/u;

/** Unicode keeps each script's digits together and in order, so a digit's place in its run is its value. */
function digitValue(digit: string): string {
  const code = Number(digit.codePointAt(0));
  let zero = code;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/** Text with ASCII for other scripts' digits, full-width forms, special spaces and the minus sign. */
export function plainCharacters(text: string): string {
  if (/^[\t -~]*$/.test(text)) return text;
  return text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/(?![0-9])\p{Nd}/gu, digitValue)
    .replaceAll('\u2212', '-')
    .replaceAll('\u066b', '.');
}

export function withoutColours(line: string): string {
  return line.includes('\x1b')
    ? line
        .split('\x1b')
        .map((part) => part.replace(/^\[[\d;]*m/, ''))
        .join('')
    : line;
}
