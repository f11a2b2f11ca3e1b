// Progress goes to standard error: `npm pack --json` runs this script and owns standard output.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
// `npm run typecheck` checks the types; skipping that here keeps `npm start` quick.
execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: ['ignore', 2, 2] });
chmodSync('dist/cli/main.js', 0o755);
await import('./build-page.js');
