// Imported for its effect, the earlier the better: loading a few dozen modules is enough to wake V8's
// optimizing compiler, whose megabytes then stay with the daemon.
import { runFrugally } from '../agent/daemon/engine.js';

if (process.argv[2] === 'serve') runFrugally();
