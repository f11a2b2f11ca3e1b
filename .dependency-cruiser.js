// Imports run one way, as docs/methods/architecture.md draws them.
const MAY_IMPORT = {
  shared: [],
  platform: ['shared'],
  analyzer: ['shared'],
  page: ['analyzer', 'shared'],
  agent: ['page', 'analyzer', 'platform', 'shared'],
  importers: ['analyzer', 'platform', 'shared'],
  cli: ['agent', 'importers', 'page', 'analyzer', 'platform', 'shared'],
};

const forbid = (name, from, to, options) => ({ name, severity: 'error', from, to, ...options });

export default {
  forbidden: [
    forbid('cycle-between-files', {}, { circular: true }),
    forbid('cycle-between-folders', {}, { circular: true }, { scope: 'folder' }),
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
      forbid(
        `imports-of-${folder}`,
        { path: `^${folder}/` },
        { dependencyTypes: ['local'], pathNot: `^(${[folder, ...allowed].join('|')})/` },
      ),
    ),
    forbid('imports-of-laws', { path: '^analyzer/laws/' }, { path: '^analyzer/(models|forecast)/' }),
    forbid('imports-of-models', { path: '^analyzer/models/' }, { path: '^analyzer/forecast/' }),
    forbid('node-in-a-browser', { path: '^(shared|analyzer|page/browser)/' }, { dependencyTypes: ['core'] }),
  ],
  options: {
    exclude: 'node_modules',
    // An import of types alone counts too.
    tsPreCompilationDeps: true,
  },
};
