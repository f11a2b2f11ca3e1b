// What uPlot's series cannot draw: scattered dots, free areas, and marks with their names.
import type uPlot from 'uplot';
import { placeLabel, type Box } from './labels.js';
import { valueAt, type ChartSpec, type Level, type Point, type Spot, type Tone } from './spec.js';

export interface Theme {
  font: string;
  color: (name: Tone | 'card' | 'line') => string;
}

const TEXT_HEIGHT_PX = 14;
const LINE_STEP_PX = 4;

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

  private avoid([x, y]: Point, size: number): void {
    this.taken.push({ left: x - size / 2, top: y - size / 2, width: size, height: size });
  }

  private avoidData({ lines, dots }: ChartSpec): void {
    for (const point of dots?.points ?? []) this.avoid(this.place(point), 4);
    for (let left = 0; left < this.frame.width; left += LINE_STEP_PX) {
      const x = this.plot.posToVal(left, 'x');
      for (const y of lines.map((line) => valueAt(line, x)))
        if (y !== null) this.avoid(this.place([x, y]), 2);
    }
  }

  private label(text: string, at: Point, tone: Tone): void {
    const { context, frame, taken } = this;
    const [width, height] = [context.measureText(text).width, TEXT_HEIGHT_PX];
    const box = placeLabel({ at, width, height }, frame, taken);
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

  over(spec: ChartSpec): void {
    const { levels = [], spots = [], x, y } = spec;
    if (levels.length + spots.length > 0) this.avoidData(spec);
    const shown = spots.filter(({ at }) => at[0] <= x.max && at[1] <= y.max);
    for (const level of levels) this.level(level);
    for (const spot of shown) this.spot(spot);
    for (const { label, at, tone } of shown) this.label(label, this.place(at), tone);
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
    this.avoid(this.place(at), 10);
  }
}

export function paint(plot: uPlot, layer: 'under' | 'over', spec: ChartSpec, theme: Theme): void {
  plot.ctx.save();
  new Painter(plot, theme)[layer](spec);
  plot.ctx.restore();
}
