const ENGLISH = 'january february march april may june july august september october november december';
const LANGUAGES =
  'de de-AT fr es pt it nl sv nb da fi is pl cs sk hu ro tr el ru uk bg et lv ca eu id ms vi ar ar-MA ar-SY he hi bn mr ta te kn ml gu pa th sq mt ga cy';

let otherNames: string[][] | undefined;

function monthNames(language: string, month: 'long' | 'short'): string[] {
  const format = new Intl.DateTimeFormat(language, { day: 'numeric', month, calendar: 'gregory' });
  return Array.from({ length: 12 }, (_, index) => {
    const parts = format.formatToParts(Date.UTC(2001, index, 15));
    return parts.find(({ type }) => type === 'month')?.value.toLowerCase() ?? '';
  });
}

function monthsStartingWith(word: string, names: string[]): number[] {
  return word.length < 3 ? [] : names.flatMap((name, index) => (name.startsWith(word) ? [index + 1] : []));
}

/** 1 to 12 for the month that one of these lower-case words names or abbreviates, else null. */
export function monthAmong(words: readonly string[]): number | null {
  // The last one, since a weekday comes first and may look like a month ("mar" is also Tuesday).
  const english = words.flatMap((word) => monthsStartingWith(word, ENGLISH.split(' '))).at(-1);
  if (english && (words.length === 1 || words[0] !== 'mar')) return english;
  otherNames ??= LANGUAGES.split(' ').flatMap((language) => [
    monthNames(language, 'long'),
    monthNames(language, 'short'),
  ]);
  for (const word of words.toReversed()) {
    const [month, another] = new Set(otherNames.flatMap((names) => monthsStartingWith(word, names)));
    if (month && !another) return month;
  }
  return english ?? null;
}
