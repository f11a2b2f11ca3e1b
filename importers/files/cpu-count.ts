import { warning, type Warning } from '../../shared/warning.js';

export function unknownCpuCount(path: string): Warning {
  return warning(
    'unknown-cpu-count',
    `${path} does not say how many CPUs there are, so the CPU counts as one server and its demands are seconds of the whole machine. The saturation point holds; for response times and other hardware, give the count, as in --capacity cpu=4.`,
  );
}
