// /proc/net/dev, as in proc(5).
import { badLine, COUNTER, parsingOnce } from './lines.js';

export const NET_DEV_PATH = 'proc/net/dev';

export interface LinkCounters {
  rxBytes: number;
  rxPackets: number;
  txBytes: number;
  txPackets: number;
}

// The greedy name ends at the last colon: names may hold colons, and no space need follow.
const LINK_LINE = new RegExp(
  String.raw`^ *(\S+): *${COUNTER} +${COUNTER}(?: +\d+){6} +${COUNTER} +${COUNTER}(?: +\d+){6}`,
);

/** By interface name. */
export const parseNetDev = parsingOnce((text: string): Map<string, LinkCounters> => {
  const links = new Map<string, LinkCounters>();
  for (const line of text.split('\n')) {
    const [, name, rxBytes, rxPackets, txBytes, txPackets] = LINK_LINE.exec(line) ?? [];
    if (name !== undefined) {
      links.set(name, {
        rxBytes: Number(rxBytes),
        rxPackets: Number(rxPackets),
        txBytes: Number(txBytes),
        txPackets: Number(txPackets),
      });
    } else if (!/^(?:Inter-\|| *face +\||\s*$)/.test(line)) {
      throw badLine(NET_DEV_PATH, line);
    }
  }
  return links;
});
