import { type Analysis, type Estimate } from '../../shared/analysis.js';
import { InputError, quote } from '../../shared/errors.js';
import type { HistoryPoint } from '../../shared/history.js';
import type { Outlook } from '../../shared/outlook.js';
import type { FileReading } from '../../shared/reading.js';
import type { WhatIfAnswer, WhatIfQuestion } from '../../shared/what-if.js';

/** A service to ask about, whether its data lies in files, in a history or with a running agent. */
export interface Subject {
  name: string;
  /** How its files were read. */
  files?: FileReading[];
  analysis(): Promise<Analysis>;
  whatIf(question: WhatIfQuestion): Promise<WhatIfAnswer>;
  /**
   * Null for a record so short that nobody would expect a date.
   * @param saturation Takes the place of the analysis's.
   */
  outlook(safeShare: number | undefined, saturation?: Estimate): Promise<Outlook | null>;
  history(): Promise<HistoryPoint[]>;
}

/** The service that `--service` names, or the only one. */
export function pickService<Service extends { name: string }>(
  services: readonly Service[],
  name?: string,
): Service {
  const service =
    name === undefined && services.length === 1 ? services[0] : services.find((one) => one.name === name);
  if (service) return service;
  const fault =
    name === undefined
      ? 'pick one of the services with --service NAME'
      : `--service: there is no ${quote(name)}`;
  throw new InputError(`${fault}; there are ${services.map((one) => quote(one.name)).join(', ') || 'none'}`);
}
