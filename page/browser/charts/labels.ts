import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import type { Point } from './spec.js';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const GAP_PX = 7;
/** A label cut off by the frame is worse than one that crosses a line. */
const OUTSIDE_WEIGHT = 4;

function overlap(one: Box, other: Box): number {
  const across = Math.min(one.left + one.width, other.left + other.width) - Math.max(one.left, other.left);
  const down = Math.min(one.top + one.height, other.top + other.height) - Math.max(one.top, other.top);
  return Math.max(0, across) * Math.max(0, down);
}

/** The place around a point that is most inside the frame and covers least of what is drawn. In pixels. */
export function placeLabel(
  { at: [x, y], width, height }: { at: Point; width: number; height: number },
  frame: Box,
  taken: readonly Box[],
): Box {
  const [before, centred, after] = [x - width - GAP_PX, x - width / 2, x + GAP_PX];
  const corners = [
    [before, y - height - 3],
    [after, y - height - 3],
    [centred, y - height - GAP_PX],
    [after, y + 3],
    [before, y + 3],
    [centred, y + GAP_PX],
    [centred, y - 2 * height - GAP_PX],
  ] as const;
  const boxes = corners.map(([left, top]) => ({ left, top, width, height }));
  const costs = boxes.map((box) => {
    const outside = OUTSIDE_WEIGHT * (width * height - overlap(box, frame));
    return Math.round(outside + sumOf(taken, (other) => overlap(box, other)));
  });
  return boxes[costs.indexOf(Math.min(...costs))] ?? itemAt(boxes, 0);
}
