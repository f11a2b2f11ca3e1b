import { execFile } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/command.js';
import { startServe } from '../support/daemon.js';
import { startProgram, waitFor } from '../support/programs.js';
import { unitSetting } from './unit.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NOBODY = 65534;
const scratch = scratchFolder();
const installed = join(scratch.path, 'node_modules', 'kneepoint');
const command = join(scratch.path, 'node_modules', '.bin', 'kneepoint');
let packedFiles: string[];

// `npm test` passes its own settings on, among them where the project is.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
);

async function run(cwd: string, program: string, ...args: string[]) {
  const failed = (error: any) => Promise.reject(new Error(`${error.message}${error.stdout}`));
  return (await promisify(execFile)(program, args, { cwd, env }).catch(failed)).stdout;
}

/** From a copy without `dist`, which proves that packing builds, and spares the `dist` that other tests run. */
async function pack() {
  const source = join(scratch.path, 'source');
  const filter = (path: string) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync(ROOT, source, { recursive: true, filter });
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
  const [{ filename, files }] = JSON.parse(await run(source, 'npm', 'pack', '--json'));
  packedFiles = files.map(({ path }: any) => path);
  return join(source, filename);
}

beforeAll(async () => {
  chmodSync(scratch.path, 0o755);
  scratch.write('package.json', '{ "private": true, "type": "module" }');
  await run(scratch.path, 'npm', 'install', '--prefer-offline', '--no-audit', await pack());
}, 600_000);

describe('the tarball, installed outside the checkout', () => {
  it('holds the deployment files and the manual, and no sources or tests', () => {
    const deployed = readdirSync(join(ROOT, 'deploy'), { recursive: true }).map((name) => `deploy/${name}`);
    const files = deployed.filter((path) => statSync(join(ROOT, path)).isFile());
    expect(packedFiles).toEqual(expect.arrayContaining([...files, 'LICENSE', 'docs/guides/deployment.md']));
    expect(
      packedFiles.filter((path) =>
        /^(agent|analyzer|cli|importers|page|platform|shared|test|bench)\//.test(path),
      ),
    ).toEqual([]);
  });

  it('declares every package that its code imports', async () => {
    const modules = packedFiles.filter((path) => /^dist\/.*\.js$/.test(path));
    const imported = modules.flatMap((path) => [
      ...readFileSync(join(installed, path), 'utf8').matchAll(
        /(?:^import .*from |^import |\bimport\(|createRequire\(.*\)\()'(?!kneepoint)([^.'][^']*)'/gm,
      ),
    ]);
    const names = [...new Set(imported.map(([, name]) => name))];
    expect(names).toContain('libsql');
    await run(
      installed,
      process.execPath,
      '--input-type=module',
      '-e',
      `for (const name of ${JSON.stringify(names)}) await import(name)`,
    );
  });

  it("serves its page and history as an unprivileged user, and measures another user's process", async () => {
    const dataDir = join(scratch.path, 'state');
    mkdirSync(dataDir);
    chmodSync(dataDir, 0o777);
    const service = startProgram(process.execPath, [
      '-e',
      'setInterval(() => Math.random(), 1); setTimeout(process.exit, 120_000)',
    ]);
    onTestFinished(async () => void (await service.stop()));
    const asNobody = [
      'setpriv',
      `--reuid=${NOBODY}`,
      `--regid=${NOBODY}`,
      '--clear-groups',
      '--no-new-privs',
      '--bounding-set=-all',
    ];
    // The unit's own command line, with the sample config where the manual says to copy it.
    const [, , , ...unitArgs] = unitSetting('ExecStart')!
      .replace('/etc/kneepoint', join(installed, 'deploy'))
      .split(' ');
    const daemon = await startServe(
      [...unitArgs, '--data-dir', dataDir, '--interval', '0.2', '--service', `pid:${service.pid}`],
      { command, launcher: process.getuid?.() === 0 ? asNobody : [] },
    );
    onTestFinished(async () => void (await daemon.stop()));

    const page = await daemon.text('/');
    expect(page).toMatch(/^<!doctype html>/i);
    expect(page).toContain('api/v1/');
    await waitFor(async () => (await daemon.json('/api/v1/history')).points.at(-1).utilization.thread > 0);
    expect(await daemon.text('/metrics')).not.toContain('code="history-');
    expect(statSync(join(dataDir, 'history.db')).uid).not.toBe(0);
  });

  it('exports kneepoint/analyzer with its types', async () => {
    scratch.write(
      'use.ts',
      `import { outlook, solveQueue } from 'kneepoint/analyzer';
       const queue = solveQueue({ notation: 'M/M/1', arrivalRate: 1, serviceSeconds: 0.5 });
       // @ts-expect-error: fails to compile if the types have decayed to any
       queue.noSuchField;
       const share: number = outlook([], { saturation: null, time: 0 }).safeShare;
       console.log(JSON.stringify([queue.responseSeconds, share]));`,
    );
    await run(
      scratch.path,
      join(ROOT, 'node_modules/.bin/tsc'),
      '--strict',
      '--skipDefaultLibCheck',
      '--module',
      'nodenext',
      'use.ts',
    );
    expect(JSON.parse(await run(scratch.path, process.execPath, 'use.js'))).toEqual([1, 0.8]);
  }, 300_000);
});
