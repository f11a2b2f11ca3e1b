import { describe, expect, it } from 'vitest';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { expectClose } from '../../../support/close.js';
import cases from './fixtures/cases.json';

describe('queues against 80-digit arithmetic', () => {
  it.each(cases)('$name', ({ notation, arrivalRate, serviceSeconds, expect: expected }) => {
    const result = solveQueue({ notation, arrivalRate, serviceSeconds });
    expect(result).toMatchObject({ stable: true, exact: true });
    for (const [field, value] of Object.entries(expected)) expectClose(result[field], value, 1e-10, field);
  });
});
