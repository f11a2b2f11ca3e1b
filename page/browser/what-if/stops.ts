/** Round numbers from 0 to at least `top`, 40 to 100 of them. */
export function evenStops(top: number): number[] {
  const power = 10 ** Math.floor(Math.log10(top / 100));
  const step = power * ([1, 2, 5].find((multiple) => power * multiple * 100 >= top * (1 - 1e-9)) ?? 10);
  return Array.from({ length: Math.ceil(top / step - 1e-9) + 1 }, (_stop, index) => tidy(index * step));
}

/** Without the noise that binary fractions leave: 0.3 for 0.30000000000000004. */
export function tidy(value: number): number {
  return Number(value.toPrecision(12));
}

/** The usual questions, which the even stops of a nearly idle service would step over. */
export const FACTOR_STOPS = [0.5, 1, 1.5, 2, 3];
export const COUNT_STOPS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128];
export const SPEED_STOPS = [
  0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 6, 10,
];
export const VISIT_STOPS = [
  0, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 4,
];
export const THINK_STOPS = [0, 0.1, 0.2, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 60];
