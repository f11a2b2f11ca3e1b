import { compareSync } from 'bcryptjs';
import { answerJobs } from './answer-jobs.js';

export interface PasswordJob {
  password: string;
  hash: string;
}

answerJobs(({ password, hash }: PasswordJob) => compareSync(password, hash));
