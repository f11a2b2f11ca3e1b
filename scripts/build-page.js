// Bundles the browser code into the script and the style sheet that agent/page/render.ts puts inline.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const BUNDLED_PACKAGES = ['preact', 'uplot'];

// Every report is a copy of these libraries, so their licences travel inside the script.
const notices = BUNDLED_PACKAGES.map(
  (name) => `/*! ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8').trim()}\n*/`,
);

await build({
  entryPoints: { page: 'agent/page/browser/main.tsx' },
  outdir: 'dist/agent/page/bundle',
  bundle: true,
  minify: true,
  format: 'iife',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  // A browser hashes inline text with its line ends as line feeds, and the policy's hash must agree.
  footer: { js: notices.join('\n').replaceAll('\r\n', '\n') },
  logLevel: 'warning',
});
