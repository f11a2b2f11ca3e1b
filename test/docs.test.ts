import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { kneepoint, scratchFolder } from './support/command.js';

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
  const given = allOf(source.join('\n'), /\bwarn(?:ing)?\(\s*'([a-z-]+)'/g);
  const firstCells = allOf(read('docs/reference/warnings.md'), /^\| (`[^|]+)/gm).join();
  expect(new Set(allOf(firstCells, /`([^`]+)`/g))).toEqual(new Set(given));
});

it.each(['README.md', 'CONTRIBUTING.md', ...filesIn('docs', /\.md$/)])(
  'every link in %s leads somewhere',
  (page) => {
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
  },
);

const folder = scratchFolder();
// The demo and discovery have tests of their own.
const commands = [
  'README.md',
  'docs/first-run.md',
  'docs/guides/outlook.md',
  'docs/guides/compare.md',
].flatMap((page) => allOf(read(page), /^(?:npx )?kneepoint (queue .*|.*examples\/.*)$/gm));

it.each([...new Set(commands)])('`kneepoint %s` runs as written', async (command) => {
  const { code, stdout, stderr } = await kneepoint(
    ...command.replace(/\S+\.html/, `${folder.path}/$&`).split(' '),
  );
  // The sample release is dearer, which `compare` tells by its exit status.
  expect(code, stderr).toBe(command.startsWith('compare') ? 1 : 0);
  expect(stdout).toMatch(/\d/);
});
