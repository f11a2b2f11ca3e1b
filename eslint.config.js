import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const climbingTo = (...folders) => ({
  regex: `^(\\.\\./)+(${folders.join('|')})/`,
  message: 'Imports run one way: cli, agent, analyzer, shared.',
});
const nodeModules = { regex: '^node:', message: 'This code also runs in a browser, and does no I/O.' };
const forbid = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });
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
      // With noUncheckedIndexedAccess, numeric code needs `!` on indexes that its loops keep in range.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{shared,platform,analyzer,page,agent,importers,cli}/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['shared/**'],
    rules: { ...pure, ...forbid(climbingTo('analyzer', 'agent', 'cli', 'test', 'bench'), nodeModules) },
  },
  {
    files: ['analyzer/**'],
    rules: { ...pure, ...forbid(climbingTo('agent', 'cli', 'test', 'bench'), nodeModules) },
  },
  { files: ['agent/**'], rules: forbid(climbingTo('cli', 'test', 'bench')) },
  { files: ['cli/**'], rules: forbid(climbingTo('test', 'bench')) },
);
