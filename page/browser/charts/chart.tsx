import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Prose } from '../parts/prose.js';
import { createPlot, shapeOf, type Plot, type Pointer } from './plot.js';
import { Figures, Tooltip } from './readout.js';
import type { Picture } from './spec.js';

const darkScheme = matchMedia('screen and (prefers-color-scheme: dark)');

/** A canvas keeps the colours that it was drawn with, so it must hear of a change. */
function useIsDark(): boolean {
  const [isDark, setDark] = useState(darkScheme.matches);
  useEffect(() => {
    const follow = () => setDark(darkScheme.matches);
    follow();
    darkScheme.addEventListener('change', follow);
    return () => darkScheme.removeEventListener('change', follow);
  }, []);
  return isDark;
}

function Canvas({ spec, summary }: Omit<Picture, 'title'>): VNode {
  const element = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot>(null);
  const [pointer, setPointer] = useState<Pointer | null>(null);
  useLayoutEffect(() => plot.current?.update(spec), [spec]);
  useLayoutEffect(() => {
    if (!element.current) return;
    const created = (plot.current = createPlot(element.current, spec, setPointer));
    return () => created.destroy();
  }, []);
  return (
    <div class="canvas" role="img" aria-label={summary}>
      <div ref={element} />
      {pointer && <Tooltip spec={spec} pointer={pointer} />}
    </div>
  );
}

export function Chart({ title, summary, spec }: Picture): VNode {
  const isDark = useIsDark();
  const { dots, lines, area, x } = spec;
  const listed = lines.filter(({ label }) => label !== title);
  return (
    <figure aria-label={title}>
      <div class="chart-head">
        <h3>{title}</h3>
        <div class="legend" aria-hidden="true">
          {dots && <span class={`key dot ${dots.tone}`}>{dots.label}</span>}
          {listed.map(({ label, tone, isDashed }) => (
            <span class={`key line ${tone} ${isDashed ? 'dashed' : ''}`}>{label}</span>
          ))}
          {area && <span class={`key area ${area.tone}`}>{area.label}</span>}
        </div>
      </div>
      <Canvas key={`${isDark}${shapeOf(spec)}`} spec={spec} summary={summary} />
      {x.unit !== 'time' && <p class="note axis-title">{x.title}</p>}
      <p class="note" aria-hidden="true">
        <Prose text={summary} />
      </p>
      <Figures spec={spec} />
    </figure>
  );
}
