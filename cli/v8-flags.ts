// Imported first, for its effect: Node.js documents a flag that is changed once code is running as unsafe.
import { setFlagsFromString } from 'node:v8';

// V8's defaults suit a busy server, not a daemon that wakes for a millisecond every few seconds.
// docs/methods/architecture.md gives what each flag saves.
const DAEMON_FLAGS = [
  // Keeps the young generation at its first size, where it would grow to 32 MB.
  '--semi-space-growth-factor=1',
];

if (process.argv[2] === 'serve') setFlagsFromString(DAEMON_FLAGS.join(' '));
