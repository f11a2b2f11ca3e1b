import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Many suites start real programs; the limits only catch a hang.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000 } },
    maxWorkers: 3,
    // Code that the tests reach only through the built command or a browser does not show as covered.
    coverage: {
      include: ['{shared,platform,analyzer,page,agent,importers,cli}/**/*.{ts,tsx}'],
      reporter: ['text-summary', 'html'],
    },
  },
});
