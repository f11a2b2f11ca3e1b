/** Whether a load fills its capacity. Rounding leaves 49 x (1 / 49) just under 1, which is no steady state. */
export function saturates(load: number): boolean {
  return load >= 1 - 1e-14;
}
