export { fitScalability, type LoadPoint, type ScalabilityFit } from './fit.js';
export type { ScalabilityLaw } from './law.js';
export { predictScalability, type ScalabilityPrediction } from './predict.js';
