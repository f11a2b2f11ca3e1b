import { prometheusContentType } from 'prom-client';
import { ANALYSIS_FAMILIES } from './analysis-families.js';
import { familyWriter, perService } from './family.js';
import { DAEMON_FAMILIES, LIVE_FAMILIES } from './live-families.js';
import type { DaemonSnapshot } from './snapshot.js';

export const EXPOSITION_TYPE: string = prometheusContentType;

const writeAnalyses = familyWriter(
  ANALYSIS_FAMILIES.map((family) => perService(family, (one) => one.analysis)),
);
const writeLive = familyWriter([
  ...LIVE_FAMILIES.map((family) => perService(family, (one) => one)),
  ...DAEMON_FAMILIES,
]);

/** Most of the series, which stay the same for as long as the analyses do. */
let cached: { from: unknown[]; text: Promise<string> } | undefined;

/** The text of `/metrics`. A series that is unknown or has departed is left out. */
export async function exposition(snapshot: DaemonSnapshot): Promise<string> {
  const from = snapshot.services.flatMap(({ name, analysis }) => [name, analysis]);
  if (cached?.from.length !== from.length || cached.from.some((part, index) => part !== from[index])) {
    cached = { from, text: writeAnalyses(snapshot) };
  }
  return (await cached.text) + (await writeLive(snapshot));
}
