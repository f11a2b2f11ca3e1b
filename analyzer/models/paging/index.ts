export { solvePaging, type PagingRequest, type PagingResult } from './solve-paging.js';
