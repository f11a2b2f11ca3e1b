import { closeSync, openSync, writeSync } from 'node:fs';

const START = Date.UTC(2026, 2, 1) / 1000;
export const CPU_SECONDS = 0.01;
const CPUS = 4;

/** Requests in one second: a daily swell that changes each minute. */
function rateAt(second: number, peak: number) {
  const minute = Math.floor(second / 60);
  return Math.round(
    peak * (0.6 + 0.3 * Math.sin((minute / 1440) * 2 * Math.PI) + 0.1 * Math.sin(minute * minute)),
  );
}

/** Writes `textAt` for each step, and returns the file's size. */
export function writeSteps(path: string, header: string, steps: number, textAt: (step: number) => string) {
  const file = openSync(path, 'w');
  let bytes = 0;
  let text = header;
  for (let step = 0; step < steps; step++) {
    text += textAt(step);
    if (text.length < 1e6 && step < steps - 1) continue;
    bytes += writeSync(file, text);
    text = '';
  }
  closeSync(file);
  return bytes;
}

export function logSecond(second: number, peak: number) {
  const [, day, month, year, clock] = new Date((START + second) * 1000).toUTCString().split(' ');
  const line = (index: number) =>
    `192.0.2.${index % 250} - - [${day}/${month}/${year}:${clock} +0000] "GET /shop/item/${(second * 31 + index) % 99_991}?ref=list HTTP/1.1" 200 ${500 + index} "https://shop.example.com/" "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0" 0.0${11 + (index % 9)}\n`;
  return Array.from({ length: rateAt(second, peak) }, (_, index) => line(index)).join('');
}

const cpuPercent = (second: number, peak: number) => 5 + (100 * CPU_SECONDS * rateAt(second, peak)) / CPUS;

export const SADF_HEADER = `web1;-1;${START};LINUX-RESTART\t(${CPUS} CPU)\n# hostname;interval;timestamp;CPU;%user;%nice;%system;%iowait;%steal;%idle\n`;

export function sadfMinute(minute: number, peak: number) {
  const busy = cpuPercent(minute * 60, peak);
  return `web1;60;${START + minute * 60 + 60};-1;${busy.toFixed(2)};0.00;0.00;0.00;0.00;${(100 - busy).toFixed(2)}\n`;
}

export const SERIES_HEADER = 'time,throughput,cpu %\n';

export function seriesSecond(second: number, peak: number) {
  return `${new Date((START + second + 1) * 1000).toISOString()},${rateAt(second, peak)},${cpuPercent(second, peak).toFixed(2)}\n`;
}
