import { prometheusContentType } from 'prom-client';
import type { Analysis } from '../../shared/analysis.js';
import { ANALYSIS_FAMILIES } from './analysis-families.js';
import { familyWriter } from './family.js';
import { LIVE_FAMILIES } from './live-families.js';
import type { Snapshot } from './snapshot.js';

export const EXPOSITION_TYPE: string = prometheusContentType;

const writeAnalysis = familyWriter(ANALYSIS_FAMILIES);
const writeLive = familyWriter(LIVE_FAMILIES);

/** Most of the series, which stay the same for as long as the analysis does. */
let cached: { analysis: Analysis; text: Promise<string> } | undefined;

/** The text of `/metrics`. A series that is unknown or has departed is left out. */
export async function exposition(snapshot: Snapshot): Promise<string> {
  const { analysis } = snapshot;
  if (cached?.analysis !== analysis) cached = { analysis, text: writeAnalysis(analysis) };
  return (await cached.text) + (await writeLive(snapshot));
}
