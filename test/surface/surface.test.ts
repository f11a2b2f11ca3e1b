// What programs depend on. A change fails here until `npm run surface` accepts it; see CONTRIBUTING.md.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { expect, it } from 'vitest';
import { openApiDocument } from '../../agent/http/openapi/document.js';
import { ANALYSIS_FAMILIES } from '../../agent/metrics/analysis-families.js';
import { LIVE_FAMILIES } from '../../agent/metrics/live-families.js';
import { kneepoint, scratchFolder } from '../support/command.js';

const folder = scratchFolder();
const expectReport = (name: string, lines: string[]) =>
  expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(resolve('surface', name));

it("the library's types are the accepted ones", async () => {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve(),
      mainEntryPointFilePath: resolve('dist/analyzer/index.d.ts'),
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'NodeNext', strict: true, skipLibCheck: true, types: [] },
          files: ['dist/analyzer/index.d.ts'],
        },
      },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'library',
        reportFolder: folder.path,
        reportTempFolder: folder.path,
      },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  const report = readFileSync(join(folder.path, 'library.api.md'), 'utf8').split('\n');
  await expectReport(
    'library.txt',
    report.filter((line) => !/^\s*(\/\/|```|>|#|$)/.test(line)),
  );
});

async function flagsOf(...words: string[]): Promise<string[]> {
  const { stdout } = await kneepoint(...words, '--help');
  const usage = /^Usage: (.*)/.exec(stdout)![1]!;
  const flags = stdout.match(/^ {2}(-\w, )?--\S+( [<[]\S+)?/gm) ?? [];
  const commands = /^Commands:\n([^]*?)(\n\n|$(?!\n))/m.exec(stdout)?.[1]?.match(/(?<=^ {2})[a-z-]+/gm) ?? [];
  const lines = [usage, ...flags.sort()];
  for (const name of commands.filter((each) => each !== 'help')) lines.push(...(await flagsOf(...words, name)));
  return lines;
}

it('the commands and flags are the accepted ones', async () => {
  await expectReport('flags.txt', await flagsOf());
});

it('the routes, their parameters and their JSON fields are the accepted ones', async () => {
  const { paths, components } = openApiDocument() as any;
  const routes = Object.entries<any>(paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, { parameters = [] }]) =>
      [method.toUpperCase(), path, ...parameters.map(({ name }) => name).sort()].join(' '),
    ),
  );
  const fieldsOf = (node: any, path: string): string[] =>
    typeof node !== 'object' || node === null
      ? []
      : Object.entries(node).flatMap(([key, child]: [string, any]) =>
          key === 'properties'
            ? Object.keys(child).flatMap((name) => [`${path}.${name}`, ...fieldsOf(child[name], `${path}.${name}`)])
            : fieldsOf(child, path),
        );
  const fields = Object.entries({ ...paths, ...components?.schemas }).flatMap(([name, node]) => fieldsOf(node, name));
  await expectReport('routes.txt', [...routes, ...new Set(fields.sort())]);
});

it('the metrics are the accepted ones', async () => {
  const names = [...ANALYSIS_FAMILIES, ...LIVE_FAMILIES].map(
    ({ name, labelNames = [] }) => `kneepoint_${name}{${labelNames.join(',')}}`,
  );
  await expectReport('metrics.txt', names.sort());
});
