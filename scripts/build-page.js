// Bundles the browser code into the script and the style sheet that page/render.ts puts inline.
import { appendFileSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

const FOLDER = 'dist/page/bundle';

/** `import { z } from 'zod'` brings its messages in fifty languages, which would be half of the page. */
const englishOnly = {
  name: 'english-only',
  setup({ onLoad }) {
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

const { metafile } = await build({
  entryPoints: { page: 'page/browser/main.tsx' },
  outdir: FOLDER,
  bundle: true,
  minify: true,
  metafile: true,
  format: 'iife',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  plugins: [englishOnly],
  logLevel: 'warning',
});

// Every report is a copy of the libraries in it, so their licences travel inside the script.
const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
for (const folder of new Set(packages)) {
  // A browser hashes inline text with its line ends as line feeds, and the policy's hash must agree.
  const licence = readFileSync(`${folder}/LICENSE`, 'utf8').replaceAll('\r\n', '\n').trim();
  appendFileSync(`${FOLDER}/page.js`, `/*! ${folder.split('node_modules/').at(-1)}\n\n${licence}\n*/\n`);
}
