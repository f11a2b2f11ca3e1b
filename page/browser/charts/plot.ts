import uPlot from 'uplot';
import { plotAxes } from './axes.js';
import { paint, type Theme } from './paint.js';
import type { Axis, ChartSpec, Line } from './spec.js';

export interface Plot {
  /** Takes a spec of the same shape. */
  update(spec: ChartSpec): void;
  destroy(): void;
}

/** Where the pointer is: its x value, and pixels from the chart's left edge. */
export interface Pointer {
  x: number;
  left: number;
  isInRightHalf: boolean;
}

/** Specs of one shape differ only in their figures, so one plot can draw them in turn. */
export function shapeOf({ x, y, lines }: ChartSpec): string {
  return JSON.stringify([x.unit, y.unit, lines.map((line) => [line.tone, line.isDashed, line.isFilled])]);
}

function readTheme(element: HTMLElement): Theme {
  const style = getComputedStyle(element);
  return { font: `12px ${style.fontFamily}`, color: (name) => style.getPropertyValue(`--${name}`).trim() };
}

function seriesOf({ tone, isDashed, isFilled }: Line, theme: Theme): uPlot.Series {
  return {
    stroke: theme.color(tone),
    fill: isFilled ? `${theme.color(tone)}1c` : undefined,
    width: isDashed ? 1.25 : 1.75,
    dash: isDashed ? [5 * devicePixelRatio, 4 * devicePixelRatio] : undefined,
    pxAlign: 0,
    // A point between two gaps has no line to show it.
    points: { show: false, size: 4, fill: theme.color(tone), filter: lonePoints },
  };
}

function lonePoints(plot: uPlot, series: number): number[] {
  const known = Array.from(plot.data[series] ?? [], (y, index) => ({ y, index })).filter(
    ({ y }) => y !== undefined,
  );
  return known
    .filter(({ y }, at) => y !== null && known[at - 1]?.y == null && known[at + 1]?.y == null)
    .map(({ index }) => index);
}

function dataOf({ x, lines }: ChartSpec): uPlot.AlignedData {
  const tables = lines.map(({ points }): uPlot.AlignedData => [
    points.map(([at]) => at),
    points.map(([, y]) => y),
  ]);
  // The axis's ends as a table of no series: uPlot draws nothing, not even axes, without an x.
  return uPlot.join([[[x.min ?? 0, x.max]], ...tables]);
}

export function createPlot(
  element: HTMLElement,
  first: ChartSpec,
  onPointer: (pointer: Pointer | null) => void,
): Plot {
  let spec = first;
  const theme = readTheme(element);
  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const rangeOf = ({ min = 0, max }: Axis): uPlot.Range.MinMax => [min, max];
  const reportPointer = ({ cursor: { left = -1 }, over }: uPlot) =>
    onPointer(
      left < 0
        ? null
        : {
            x: plot.posToVal(left, 'x'),
            left: left + over.offsetLeft,
            isInRightHalf: left > over.clientWidth / 2,
          },
    );
  const options: uPlot.Options = {
    ...size(),
    padding: [8, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, setScale: false } },
    tzDate: (time) => uPlot.tzDate(new Date(time * 1000), 'Etc/UTC'),
    scales: {
      x: { time: spec.x.unit === 'time', range: () => rangeOf(spec.x) },
      y: { range: () => rangeOf(spec.y) },
    },
    axes: plotAxes([spec.x.unit, spec.y.unit], {
      font: theme.font,
      text: theme.color('muted'),
      grid: theme.color('line'),
    }),
    series: [{}, ...spec.lines.map((line) => seriesOf(line, theme))],
    hooks: {
      drawAxes: [(drawn) => paint(drawn, 'under', spec, theme)],
      draw: [(drawn) => paint(drawn, 'over', spec, theme)],
      setCursor: [reportPointer],
    },
  };
  const plot = new uPlot(options, dataOf(spec), element);
  const resizes = new ResizeObserver(() => plot.setSize(size()));
  resizes.observe(element);
  return {
    update(next) {
      spec = next;
      plot.setData(dataOf(spec));
    },
    destroy() {
      resizes.disconnect();
      plot.destroy();
    },
  };
}
