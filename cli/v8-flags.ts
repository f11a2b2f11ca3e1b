// Imported first, for its effect: Node.js documents a flag that is changed once code is running as unsafe.
import { setFlagsFromString } from 'node:v8';

// V8's defaults suit a busy server. A daemon that wakes for a millisecond every few seconds spends more on
// compiling and on a roomy heap than they save. docs/methods/benchmarks.md has the measurement.
const DAEMON_FLAGS = [
  '--semi-space-growth-factor=1',
  '--heap-growing-percent=25',
  // Code that runs this seldom would wait minutes for its inline caches, and lose its bytecode between refits.
  '--no-lazy-feedback-allocation',
  '--no-flush-bytecode',
  '--no-sparkplug',
  // Only hot code, such as the API's solvers, is optimized. The V8 of later releases has no such flag.
  ...(process.versions.node.startsWith('20.') ? ['--interrupt-budget=4000000'] : []),
];

if (process.argv[2] === 'serve') setFlagsFromString(DAEMON_FLAGS.join(' '));
