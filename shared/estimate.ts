import type { Estimate } from './analysis.js';

export function scaleEstimate({ estimate, low, high }: Estimate, factor: number): Estimate {
  return { estimate: estimate * factor, low: low * factor, high: high * factor };
}
