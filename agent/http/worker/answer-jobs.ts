import { parentPort } from 'node:worker_threads';
import { InputError } from '../../../shared/errors.js';

/** An error loses its class between threads, so a refusal travels as its parts. */
export type Outcome<Result> = { result: Result } | { refusal: string; code: string } | { failure: unknown };

/** The worker's side of `WorkerClient`. */
export function answerJobs<Job, Result>(work: (job: Job) => Result | Promise<Result>): void {
  const post = (outcome: Outcome<Result>): void => parentPort?.postMessage(outcome);
  parentPort?.on('message', async (job: Job) => {
    try {
      post({ result: await work(job) });
    } catch (error) {
      post(error instanceof InputError ? { refusal: error.message, code: error.code } : { failure: error });
    }
  });
}
