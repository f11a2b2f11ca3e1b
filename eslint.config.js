import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Inner loops over typed arrays, where a check of each index would cost more than the arithmetic.
const NUMERIC_KERNELS = [
  'shared/{arithmetic,statistics}.ts',
  'analyzer/forecast/estimation/{least-squares,vectors}.ts',
  'analyzer/forecast/outlook/levels.ts',
  'analyzer/models/markov/{job-distribution,state-reduction}.ts',
  'analyzer/models/networks/{lattice,linearizer,mva,weights}.ts',
  'analyzer/models/simulation/{heap,histogram}.ts',
];

// Import directions and cycles are checked by .dependency-cruiser.js.
const pure = {
  'no-restricted-globals': ['error', 'process', 'Buffer', 'fetch', 'console', 'performance', 'setTimeout'],
  'no-restricted-properties': [
    'error',
    { object: 'Date', property: 'now', message: 'Take the time as an argument.' },
    { object: 'Math', property: 'random', message: 'Use a seeded generator.' },
  ],
};

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'PrivateIdentifier', message: 'Use the keyword private.' },
      ],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{shared,platform,analyzer,page,agent,importers,cli}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  {
    files: ['{test,bench,scripts}/**', ...NUMERIC_KERNELS],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['{shared,analyzer}/**'], rules: pure },
);
