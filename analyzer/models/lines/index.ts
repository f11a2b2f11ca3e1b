export {
  compareLines,
  type Layout,
  type LayoutResult,
  type LinesRequest,
  type LinesResult,
} from './compare-lines.js';
