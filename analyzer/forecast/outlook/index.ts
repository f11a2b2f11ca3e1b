export { dailyDemands } from './demand-creep.js';
export { outlook, type OutlookEvidence, type OutlookOptions } from './outlook.js';
export { outlookSentence } from './sentence.js';
