import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

const read = (path: string) => readFileSync(path, 'utf8');
const filesIn = (folder: string, ending: RegExp) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => ending.test(name))
    .map((name) => join(folder, name));
const allOf = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

it('the manual lists exactly the warnings that the code gives', () => {
  const source = ['agent', 'analyzer', 'cli', 'importers', 'platform']
    .flatMap((folder) => filesIn(folder, /\.ts$/))
    .map(read);
  const given = allOf(source.join('\n'), /\bwarning\(\s*'([a-z-]+)'/g);
  const firstCells = allOf(read('docs/reference/warnings.md'), /^\| (`[^|]+)/gm).join();
  expect(new Set(allOf(firstCells, /`([^`]+)`/g))).toEqual(new Set(given));
});

it.each(['README.md', ...filesIn('docs', /\.md$/)])('every link in %s leads somewhere', (page) => {
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = allOf(read(page), /\]\((?!https?:)([^)\s]+)\)/g).filter((link) => {
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(page), file) : page;
    return (
      !existsSync(path) ||
      (anchor &&
        !allOf(read(path), /^#+ (.*)/gm)
          .map(anchorOf)
          .includes(anchor))
    );
  });
  expect(broken).toEqual([]);
});
