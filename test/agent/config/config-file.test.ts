import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../../agent/config/load.js';
import { SERVE_OPTIONS } from '../../../agent/config/options.js';
import { settingsByService } from '../../../agent/config/services.js';
import { settingsWith } from '../../../agent/config/settings.js';
import { InputError } from '../../../shared/errors.js';
import { scratchFolder } from '../../support/command.js';

const folder = scratchFolder();
const load = (content: string | Uint8Array, flags = {}) =>
  loadSettings(flags, folder.write('c.yml', content));

const EVERY_KEY = `completions: log:access.log
completions-metric: http_requests_total{code!~"5.."}
class-label: route
completions-timeout: 2s
service: name:café
capacity:
  - disk:sda=16000iops
  - disk:sda=250MB/s
discover: yes
discover-interval: 1m
interval: 10
window: 15m
collector: systeminformation
path.procfs: /host/proc
path.sysfs: /host/sys
data-dir: state
retention: 30d
safe-share: 70%
web.listen-address: :9999
web.config.file: web.yml
web.allowed-host: [One.example, two.example:443]
log.level: warn
`;
const EVERY_SETTING = {
  completions: `log:${join(folder.path, 'access.log')}`,
  completionsMetric: 'http_requests_total{code!~"5.."}',
  classLabel: 'route',
  completionsTimeoutSeconds: 2,
  service: 'name:café',
  capacities: { 'disk:sda': { operationsPerSecond: 16_000, bytesPerSecond: 250e6 } },
  discover: true,
  discoverIntervalSeconds: 60,
  intervalSeconds: 10,
  windowSeconds: 900,
  collector: 'systeminformation',
  procfs: '/host/proc',
  sysfs: '/host/sys',
  dataDir: join(folder.path, 'state'),
  retentionSeconds: 30 * 86_400,
  safeShare: 0.7,
  listenAddress: { host: '', port: 9999 },
  webConfigFile: join(folder.path, 'web.yml'),
  allowedHosts: ['one.example', 'two.example'],
  logLevel: 'warn',
};

describe('a config file', () => {
  it('has a key for every flag, and its paths start beside it', async () => {
    for (const { name } of SERVE_OPTIONS) expect(EVERY_KEY).toContain(`${name}:`);
    expect(await load(EVERY_KEY)).toEqual(EVERY_SETTING);
  });

  const rekeyed = (change: (key: string) => string) => EVERY_KEY.replace(/^[\w.-]+(?=:)/gm, change);
  it.each([
    ['a byte-order mark and CRLF', `\ufeff${EVERY_KEY.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${EVERY_KEY}`, 'utf16le')],
    ['Windows-1252', Buffer.from(EVERY_KEY, 'latin1')],
    ['no-break spaces', EVERY_KEY.replaceAll(' ', '\u00a0')],
    ['keys in capitals', rekeyed((key) => key.toUpperCase().replace(/\W/g, '_'))],
    ['keys in camel case', rekeyed((key) => key.replace(/\W(.)/g, (_, letter) => letter.toUpperCase()))],
    ['keys with their dashes', rekeyed((key) => `--${key}`)],
  ])('reads the same with %s', async (_, content) => {
    expect(await load(content)).toEqual(EVERY_SETTING);
  });

  it('takes sections for dotted keys, and a map of capacities', async () => {
    const content = `web:\n  listen_address: "[::1]:0"\n  config:\n    file: /w.yml\ncapacities:\n  network:eth0: 1Gbit\n  disk:sda: [100iops, 1MB/s]\n`;
    expect(await load(content)).toEqual({
      listenAddress: { host: '::1', port: 0 },
      webConfigFile: '/w.yml',
      capacities: {
        'network:eth0:rx': { bytesPerSecond: 125e6 },
        'network:eth0:tx': { bytesPerSecond: 125e6 },
        'disk:sda': { operationsPerSecond: 100, bytesPerSecond: 1e6 },
      },
    });
  });

  it("gives each of several services its own settings, the host's devices and a folder", async () => {
    const given = await load(`data-dir: /d
service: unit:old
completions: http://old/metrics
completions-metric: old_total
capacity: [disk:a=5iops, pool:old=3]
services:
  shop: &shop
    completions: log:access.log
    capacity: pool:http=200
  ../up:
    <<: *shop
    service: name:up
`);
    const { default: old, shop, '../up': up } = Object.fromEntries(settingsByService(settingsWith(given)));
    expect(old).toMatchObject({
      dataDir: '/d',
      completionsMetric: 'old_total',
      capacities: { 'pool:old': {} },
    });
    expect(shop).toMatchObject({ dataDir: '/d/services/shop', completions: `log:${folder.path}/access.log` });
    expect([shop!.service, shop!.completionsMetric]).toEqual([undefined, undefined]);
    expect(Object.keys(shop!.capacities)).toEqual(['disk:a', 'pool:http']);
    expect(up).toMatchObject({
      dataDir: '/d/services/%2E.%2Fup',
      service: 'name:up',
      completions: shop!.completions,
    });
  });

  it.each(['', 'services:\n', '# nothing yet\n', '---\n', 'service:\nweb:\ninterval: ~\n'])(
    'may say nothing: %j',
    async (content) => {
      expect(await load(content)).toEqual({ capacities: {} });
    },
  );

  it('loses to flags, and its capacities only resource by resource', async () => {
    const flags = { intervalSeconds: 1, capacities: { cpu: { servers: 2 } } };
    expect(await load('interval: 9s\nwindow: 1m\ncapacity: [cpu=8, disk:a=5iops]', flags)).toEqual({
      intervalSeconds: 1,
      windowSeconds: 60,
      capacities: { cpu: { servers: 2 }, 'disk:a': { operationsPerSecond: 5 } },
    });
  });

  it.each([
    ['window: 5m\nintervall: 5s', /line 2: intervall: not a known key; did you mean "interval"/],
    ['\n\ninterval: soon', /line 3: interval: "soon" is not a length of time/],
    ['interval: 0', /line 1: interval: "0" is not between 50 ms and 1 h/],
    ['capacity:\n  - cpu=2\n  - disk:a=fast', /line 3: capacity: "disk:a=fast"/],
    ['safe-share: 80', /line 1: safe-share: "80" is not a share/],
    ['data-dir: a\ndataDir: b', /line 2: dataDir: data-dir is given twice/],
    ['window: 1m\nwindow: 2m', /line 2: window: given twice/],
    ['service: [a, b]', /line 1: service is given twice; .*"services:"/],
    ['services: [a, b]', /line 1: services: expected each service's name as a key/],
    ['services:\n  completions: tcp', /line 2: completions: belongs below a service's name/],
    ['services:\n  a:\n    interval: 1s', /line 3: interval: not a known key; the keys are completions/],
    ['services:\n  a: {}\n  a: {}', /line 3: a: given twice/],
    ['services:\n  "": {}', /line 2: a service's name is 1 to 80 bytes/],
    ['service: pid:1\nservices: {default: {}}', /already describe the service "default"/],
    ['class-label: a\nservices: {a: {}}', /--class-label belongs to one service/],
    ['discover: true\ncapacity: pool:a=3', /--capacity "pool:a" belongs to one service/],
    ['web:\n\tlisten-address: :1', /line 2: not valid YAML \(tab as indent\)/],
    ['web.listen-address: 10117', /"10117" is not HOST:PORT/],
    ['__proto__: {a: b}', /line 1: __proto__: not a known key/],
    ['web: &a\n  config: *a', /nested too deeply/],
    ['interval: 1m\nwindow: 10s', /--window \(10 s\) is shorter than --interval/],
  ])('names the cause and the line of %j', async (content, message) => {
    await expect(load(content)).rejects.toThrow(message);
  });

  const times = (count: number, part: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => part(index)).join('');
  it.each([
    ['services', `services:\n${times(101, (index) => `  s${index}: {}\n`)}`, /limit of 100/],
    ['keys', times(90_000, (index) => `k${index}: 1\n`), /more than 40,000 lines, keys and items/],
    ['keys on one line', `{${times(90_000, (index) => `k${index},`)}}`, /more than 40,000/],
    ['brackets', '['.repeat(500_000), /more than 40,000/],
    ['aliases', `a: &a b\nc: [${'*a,'.repeat(5000)}]`, /line 2: more than 200 aliases/],
  ])('is refused when it has very many %s', async (_, content, message) => {
    await expect(load(content)).rejects.toThrow(message);
  });

  it('may declare thousands of limits', async () => {
    const { capacities } = await load(`capacity:\n${times(3000, (index) => `  disk:d${index}: 5iops\n`)}`);
    expect(Object.keys(capacities!)).toHaveLength(3000);
  });

  it.each([
    'completions: "http://me:hunter2@host/metrics',
    'completions=http://me:hunter2@host/metrics',
    'http://me:hunter2@host/metrics: yes',
    'completion: http://me:hunter2@host/metrics',
    'completions: [http://me:hunter2@host/metrics]',
  ])('keeps the password of %j out of its error', async (content) => {
    const error = await load(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).not.toContain('hunter2');
  });

  it('gives settings or a one-line error, however it is mangled', async () => {
    const piece = fc.oneof(
      fc.constantFrom(...':-[]{}&*!|>?#"\'\n\t%', '&a ', '*a', '!!set ', '---\n'),
      fc.string(),
    );
    const edits = fc.array(fc.tuple(fc.nat(EVERY_KEY.length), fc.nat(20), piece), { maxLength: 4 });
    const property = fc.asyncProperty(edits, async (changes) => {
      let text = EVERY_KEY;
      for (const [at, cut, put] of changes) text = text.slice(0, at) + put + text.slice(at + cut);
      await load(text).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).not.toContain('\n');
      });
    });
    await fc.assert(property, { numRuns: 400 });
  });
});
