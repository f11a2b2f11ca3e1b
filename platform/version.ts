import { createRequire } from 'node:module';

// By the package's own name, which resolves from the sources and from dist/ alike.
const manifest = createRequire(import.meta.url)('kneepoint/package.json') as { version: string };

export const VERSION: string = manifest.version;
