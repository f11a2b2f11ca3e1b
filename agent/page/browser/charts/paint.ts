// What uPlot's series cannot draw: scattered dots, free areas, and marks with their names.
import type uPlot from 'uplot';
import type { ChartSpec, Level, Point, Spot, Tone } from './spec.js';

export interface Theme {
  font: string;
  color: (name: Tone | 'card' | 'line') => string;
}

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const TEXT_HEIGHT_PX = 14;
const LABEL_GAP_PX = 7;

function overlap(one: Box, other: Box): number {
  const across = Math.min(one.left + one.width, other.left + other.width) - Math.max(one.left, other.left);
  const down = Math.min(one.top + one.height, other.top + other.height) - Math.max(one.top, other.top);
  return Math.max(0, across) * Math.max(0, down);
}

/** Paints in CSS pixels from the plot area's top left corner. */
class Painter {
  private readonly context: CanvasRenderingContext2D;
  private readonly frame: Box;
  private readonly taken: Box[] = [];

  constructor(
    private readonly plot: uPlot,
    private readonly theme: Theme,
  ) {
    const { ctx, bbox } = plot;
    const scale = ctx.canvas.width / plot.width;
    this.context = ctx;
    this.frame = { left: 0, top: 0, width: bbox.width / scale, height: bbox.height / scale };
    ctx.setTransform(scale, 0, 0, scale, bbox.left, bbox.top);
    ctx.setLineDash([]);
    Object.assign(ctx, { font: `500 ${theme.font}`, textAlign: 'left', textBaseline: 'middle' });
  }

  private place([x, y]: Point): [number, number] {
    return [this.plot.valToPos(x, 'x'), this.plot.valToPos(y, 'y')];
  }

  private circle(at: Point, radius: number): void {
    this.context.beginPath();
    this.context.arc(...this.place(at), radius, 0, 2 * Math.PI);
    this.context.fill();
  }

  /** At the first corner around the point that is inside the frame and clear of other marks. */
  private label(text: string, [x, y]: Point, tone: Tone): void {
    const { context, frame, taken } = this;
    const [width, height] = [context.measureText(text).width, TEXT_HEIGHT_PX];
    const boxes = [y - height - 4, y + 4, y - 2 * height - 6].flatMap((top) =>
      [x - width - LABEL_GAP_PX, x + LABEL_GAP_PX].map((left) => ({ left, top, width, height })),
    );
    const hidden = (box: Box) =>
      Math.round(
        taken.reduce((sum, other) => sum + overlap(box, other), width * height - overlap(box, frame)),
      );
    const box = boxes.reduce((best, each) => (hidden(each) < hidden(best) ? each : best));
    taken.push(box);
    Object.assign(context, { strokeStyle: this.theme.color('card'), lineWidth: 4, lineJoin: 'round' });
    context.fillStyle = this.theme.color(tone);
    context.strokeText(text, box.left, box.top + height / 2);
    context.fillText(text, box.left, box.top + height / 2);
  }

  under({ area, dots }: ChartSpec): void {
    const { context, frame } = this;
    context.beginPath();
    context.rect(0, 0, frame.width, frame.height);
    context.clip();
    if (area) {
      Object.assign(context, { fillStyle: this.theme.color(area.tone), globalAlpha: 0.13 });
      context.beginPath();
      for (const point of area.points) context.lineTo(...this.place(point));
      context.fill();
    }
    if (dots) {
      Object.assign(context, { fillStyle: this.theme.color(dots.tone), globalAlpha: 0.55 });
      for (const point of dots.points) this.circle(point, 2.75);
    }
  }

  over({ levels = [], spots = [], x, y }: ChartSpec): void {
    const shown = spots.filter(({ at }) => at[0] <= x.max && at[1] <= y.max);
    for (const level of levels) this.level(level);
    for (const spot of shown) this.spot(spot);
    for (const { label, at, tone } of shown) if (label) this.label(label, this.place(at), tone);
    for (const { label, y, tone } of levels) this.label(label, [0, this.plot.valToPos(y, 'y') + 1], tone);
  }

  private level({ y, tone }: Level): void {
    const top = this.plot.valToPos(y, 'y');
    this.context.fillStyle = this.theme.color(tone);
    for (let left = 0; left < this.frame.width - 4; left += 8) this.context.fillRect(left, top - 0.5, 4, 1);
  }

  private spot({ at, tone, isHollow }: Spot): void {
    const [ground, color] = [this.theme.color('card'), this.theme.color(tone)];
    [ground, color, isHollow ? ground : color].forEach((fill, ring) => {
      this.context.fillStyle = fill;
      this.circle(at, 7 - 2 * ring);
    });
    const [x, y] = this.place(at);
    this.taken.push({ left: x - 5, top: y - 4, width: 10, height: 8 });
  }
}

export function paint(plot: uPlot, layer: 'under' | 'over', spec: ChartSpec, theme: Theme): void {
  plot.ctx.save();
  new Painter(plot, theme)[layer](spec);
  plot.ctx.restore();
}
