export type Point = readonly [number, number];

type Corner = { point: Point; cost: number };

const MAX_STEPS = 400;
const TOLERANCE = 1e-9;

/** The simplex search of Nelder and Mead (1965), in two variables. */
export function minimize(cost: (point: Point) => number, start: Point): Corner {
  const at = (point: Point): Corner => {
    const value = cost(point);
    return { point, cost: Number.isNaN(value) ? Infinity : value };
  };
  const [x, y] = start;
  const corners: [Corner, Corner, Corner] = [at(start), at([x * 1.3 + 0.01, y]), at([x, y * 1.3 + 0.01])];
  const between = (a: Point, b: Point, share: number): Point => [
    a[0] + share * (b[0] - a[0]),
    a[1] + share * (b[1] - a[1]),
  ];
  for (let step = 0; step < MAX_STEPS; step++) {
    corners.sort((a, b) => a.cost - b.cost);
    const [best, middle, worst] = corners;
    if (Math.hypot(best.point[0] - worst.point[0], best.point[1] - worst.point[1]) < TOLERANCE) break;
    const centre = between(best.point, middle.point, 0.5);
    const reflected = at(between(centre, worst.point, -1));
    if (reflected.cost < middle.cost) {
      const expanded = reflected.cost < best.cost ? at(between(centre, worst.point, -2)) : reflected;
      corners[2] = expanded.cost < reflected.cost ? expanded : reflected;
      continue;
    }
    const contracted = at(between(centre, worst.point, reflected.cost < worst.cost ? -0.5 : 0.5));
    if (contracted.cost < Math.min(worst.cost, reflected.cost)) corners[2] = contracted;
    else
      for (const index of [1, 2] as const)
        corners[index] = at(between(best.point, corners[index].point, 0.5));
  }
  return corners.reduce((a, b) => (b.cost < a.cost ? b : a));
}
