import { execFileSync } from 'node:child_process';

export interface OctaveRun {
  seconds: number;
  throughput: number;
}

/** The least CPU time of `call`, which must set X, with Octave's start-up and first parse left out. */
export function timeOctave(setup: string, call: string, runs: number): OctaveRun {
  const script = `warning("off", "all"); pkg load queueing; ${setup}; best = Inf;
    for run = 0:${runs}
      started = cputime(); ${call}; spent = cputime() - started;
      if run > 0, best = min(best, spent); end
    end
    printf("%.17g %.17g", best, X(1));`;
  const output = execFileSync('octave-cli', ['--quiet', '--no-init-file', '--no-history', '--eval', script], {
    encoding: 'utf8',
  });
  const [seconds, throughput] = output.trim().split(' ').map(Number);
  return { seconds: seconds!, throughput: throughput! };
}
