export { outlook, type OutlookOptions } from './outlook.js';
export { outlookSentence } from './sentence.js';
