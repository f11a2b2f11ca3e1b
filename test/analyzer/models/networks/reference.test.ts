import { describe, expect, it } from 'vitest';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { expectClose } from '../../../support/close.js';
import cases from './fixtures/cases.json';

describe.each(['auto', 'convolution'] as const)(
  'networks against arithmetic of 60 digits or more, by %s',
  (method) => {
    it.each(cases)('$name', ({ model, expect: expected }) => {
      const result = solveNetwork(model, { method });
      expect(result).toMatchObject({ stable: true, exact: true });
      for (const [field, values] of Object.entries(expected)) {
        const rows = field === 'jobs' ? result.stations : result.classes;
        for (const [name, value] of Object.entries(values)) {
          expectClose(rows.find((row) => row.name === name)![field], value, 1e-10, `${name} ${field}`);
        }
      }
    });
  },
);
