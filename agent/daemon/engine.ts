// V8's defaults suit a busy server. A daemon that wakes for a millisecond every few seconds pays megabytes
// for compilers and a roomy heap, and gains nothing. Only heuristics are changed here: V8 does not survive
// a late change to how its collector marks or sweeps, nor a flag that implies one, such as --predictable.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const SMALL_YOUNG_HEAP = '--semi-space-growth-factor=1 --no-parallel-scavenge --no-minor-gc-task';
/** Our code runs so seldom that V8 would wait minutes to cache its lookups, and drop a refit's bytecode between two. */
const SELDOM_RUN_CODE = '--no-lazy-feedback-allocation --no-flush-bytecode';
const NO_COMPILERS = '--no-sparkplug --no-maglev --no-opt';
const TIGHT_HEAP = '--heap-growing-percent=15';
const ROOMY_HEAP = '--heap-growing-percent=60 --semi-space-growth-factor=2';
/** Past this many resources a tight heap is collected every few samples, and the cost outgrows the host. */
const MAX_RESOURCES_FOR_TIGHT_HEAP = 200;
const FAST = '--sparkplug --opt --heap-growing-percent=0';

let isFrugal = false;
let heapFlags = TIGHT_HEAP;
let hurried = 0;

/** For the whole process, so only `serve` calls it, before it loads the rest. */
export function runFrugally(): void {
  isFrugal = true;
  setFlagsFromString(`${SMALL_YOUNG_HEAP} ${SELDOM_RUN_CODE} ${NO_COMPILERS} ${heapFlags}`);
}

/** Trades memory for CPU time on a large host, for the rest of the process's life. */
export function makeRoomFor(resources: number): void {
  if (!isFrugal || resources <= MAX_RESOURCES_FOR_TIGHT_HEAP || heapFlags === ROOMY_HEAP) return;
  heapFlags = ROOMY_HEAP;
  if (hurried === 0) setFlagsFromString(heapFlags);
}

/** After a burst of work. Left alone, V8 keeps the pages for minutes. */
export function releaseMemory(): void {
  if (!isFrugal) return;
  setFlagsFromString('--expose-gc --optimize-for-size');
  (runInNewContext('gc') as () => void)();
  setFlagsFromString('--no-expose-gc --no-optimize-for-size');
}

/** Gives heavy work the compilers, until the returned function is called. */
export function hurry(): () => void {
  if (!isFrugal) return () => {};
  if (hurried++ === 0) setFlagsFromString(FAST);
  return () => {
    if (--hurried === 0) setFlagsFromString(`${NO_COMPILERS} ${heapFlags}`);
  };
}
