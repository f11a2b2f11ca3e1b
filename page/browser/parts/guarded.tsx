import type { ComponentChildren, VNode } from 'preact';
import { useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { messageOf } from '../../../shared/errors.js';
import { plain } from '../words.js';
import { Problem } from './notices.js';

/** A part that fails costs only itself, and is tried again when its data change. */
export function Guarded({ name, children }: { name: string; children: ComponentChildren }): VNode {
  const [error, reset] = useErrorBoundary();
  const tried = useRef(children);
  useLayoutEffect(() => {
    if (error && tried.current !== children) reset();
    tried.current = children;
  });
  if (!error) return <>{children}</>;
  return (
    <Problem>
      {name} could not be shown: {plain(messageOf(error))}
    </Problem>
  );
}
