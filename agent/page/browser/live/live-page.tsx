import type { VNode } from 'preact';
import type { Analysis } from '../../../../shared/analysis.js';
import { Frame } from '../parts/frame.js';
import { Problem, Warnings } from '../parts/notices.js';
import { Resources } from '../sections/resources.js';
import { usePolled } from './use-polled.js';

export function LivePage(): VNode {
  const { value, failure } = usePolled<Analysis>('api/v1/analysis', 5);
  return (
    <Frame subject={location.host}>
      {failure && <Problem>{failure.message}</Problem>}
      {value && <Warnings warnings={value.warnings} />}
      {value && <Resources analysis={value} />}
    </Frame>
  );
}
