import { expect, it } from 'vitest';
import { csvLine } from '../../shared/csv.js';

it('a CSV line keeps formulas and control codes as text', () => {
  expect(csvLine(['=1+1', ' @a', 'a\x1b[2Jb\n\u202e', 'a,"b"', -1, null])).toBe(
    `'=1+1,' @a,a\ufffd[2Jb\ufffd\ufffd,"a,""b""",-1,\r\n`,
  );
});
