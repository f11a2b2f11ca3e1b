import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseNetworkModel, readNetworkModel } from '../../../importers/model-files/read-model.js';
import { solveNetwork } from '../../../analyzer/models/networks/index.js';
import { InputError } from '../../../shared/errors.js';
import { scratchFolder } from '../../support/command.js';

const folder = scratchFolder();

const MODEL = {
  classes: [
    { name: 'café', population: 5, thinkSeconds: 120 },
    { name: 'no', arrivalRate: 0.5 },
  ],
  stations: [{ name: '007', servers: 2, discipline: 'lcfs-pr', demandSeconds: { café: 0.25, no: 0.5 } }],
};
const YAML = `
Classes:
  café: { Population: 5, think_time: 2min }
  no: { arrival-rate: 30/min, population: }
STATIONS:
  - name: 007 # a name, not a number
    servers: "2"
    discipline: LCFS_PR
    demand: { café: 250 ms, no: 0.5 }
`;
const JMVA = `<?xml version="1.0" encoding="UTF-8"?>
<model><parameters>
  <classes number="2"><openclass name="R&amp;D" rate="1.0E-1"/><closedclass name="batch" population="3"/></classes>
  <stations number="3">
    <ldstation name="db" servers="1">
      <servicetimes>
        <servicetimes customerclass="R&amp;D">1.0;0.5</servicetimes>
        <servicetimes customerclass="batch">4.0;2.0;2.0</servicetimes>
      </servicetimes>
      <visits><visit customerclass="R&amp;D">2.0</visit><visit customerclass="batch">1.0</visit></visits>
    </ldstation>
    <delaystation name="users">
      <servicetimes><servicetime customerclass="batch">9.0</servicetime></servicetimes>
    </delaystation>
    <listation name="cpu" servers="4">
      <servicetimes><servicetime customerclass="batch"> 0.5 </servicetime></servicetimes>
      <visits><visit customerclass="batch">3.0</visit></visits>
    </listation>
  </stations>
</parameters></model>`;

describe('a model file', () => {
  const json = JSON.stringify(MODEL, null, '\t');

  it.each([
    ['JSON', json],
    [
      'JSON with comments and a trailing comma',
      json.replace('[', '[ // "two" of them').replace(/\]\n\}$/, '],\n}'),
    ],
    ['YAML with units and keys in any case', YAML],
    ['UTF-8 with a byte-order mark and CRLF', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
    ['JSON in a code fence, under a comment', `\`\`\`json\n// ours\n${json}\n\`\`\`\n`],
    ['UTF-16', Buffer.from(`\ufeff${json}`, 'utf16le')],
    ['Windows-1252', Buffer.from(YAML, 'latin1')],
    ['GBK in a comment alone', Buffer.from(`# \xb4\xc5\xc5\xcc${YAML}`, 'latin1')],
    ['decomposed accents', YAML.normalize('NFD')],
  ])('reads the same as %s', async (_, content) => {
    expect(await readNetworkModel(folder.write('model', content))).toEqual(MODEL);
  });

  it('may be from JMVA', async () => {
    expect(await parseNetworkModel(JMVA)).toEqual({
      classes: [
        { name: 'R&D', arrivalRate: 0.1 },
        { name: 'batch', population: 3 },
      ],
      stations: [
        {
          name: 'db',
          servers: 1,
          speeds: [1, 2, 2],
          serviceSeconds: { 'R&D': 1, batch: 4 },
          visits: { 'R&D': 2, batch: 1 },
        },
        { name: 'users', kind: 'delay', serviceSeconds: { batch: 9 } },
        { name: 'cpu', servers: 4, serviceSeconds: { batch: 0.5 }, visits: { batch: 3 } },
      ],
    });
  });

  it('may share fields through an anchor', async () => {
    const text =
      'classes: [{name: a, population: 1}]\nstations:\n- &disk {name: sda, demand: 1}\n- {<<: *disk, name: sdb}';
    expect((await parseNetworkModel(text)).stations[1]).toEqual({ name: 'sdb', demandSeconds: 1 });
  });

  const multiplying = Array.from(
    { length: 9 },
    (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`,
  );

  it.each([
    ['', 'the file is empty'],
    ['[1, 2]', 'this is not a model'],
    ['{"classes": [', 'line 1: not valid JSON'],
    [YAML.replace('servers', 'srevers'), 'stations[0]: "srevers" is not a known key'],
    [YAML.replace('250 ms', '-250ms'), 'stations[0].demandSeconds.café: must not be negative'],
    [
      YAML.replace('250 ms', '250 parsecs'),
      'stations[0].demandSeconds.café: "250 parsecs" is not a length of time',
    ],
    [YAML.replace('no: 0.5', 'no: 0,5'), 'stations[0].demandSeconds'],
    [YAML.replace('no: 0.5', '__proto__: 0.5'), 'reserved word'],
    [YAML.replace('no: 0.5', 'café: 0.5'), 'line 9: not valid YAML: "café" is given twice'],
    [`a0: &a0 x\n${multiplying.join('\n')}`, 'not valid YAML'],
    ['['.repeat(20_000), 'not valid'],
    [JMVA.slice(0, 600), 'not valid XML'],
    [JMVA.replace('4.0;2.0;2.0', '4.0;3.0;2.0'), 'same proportion'],
    [JMVA.replace('population="3"', 'population="3" priority="1"'), 'priorities'],
    ['<!DOCTYPE a [<!ENTITY b "c">]><a/>', 'ENTITY'],
    [Buffer.from(YAML.replace('007', '\xb4\xc5\xc5\xcc'), 'latin1'), '"´ÅÅÌ" is not UTF-8'],
    // The second byte of this Shift JIS character is a backslash.
    [Buffer.from('{"name": "\x83\x5c"}', 'latin1'), 'the file is not UTF-8'],
    ['<html></html>', 'not a JMVA model'],
  ])('is refused with its name and the cause (%#)', async (content, message) => {
    const path = folder.write('bad', content);
    const error = await readNetworkModel(path).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`${path}: `);
    expect(error.message).toContain(message);
  });

  it('gives an answer or a one-line error however it is damaged', async () => {
    const routed = readFileSync(new URL('../../../examples/central-server.yaml', import.meta.url), 'utf8');
    const scrap = fc.oneof(
      fc.string({ maxLength: 3 }),
      fc.constantFrom('\n', '0', '-', '&a ', '*a', '[', '{', '<', '!!', 'e99', '? ', '\0'),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), scrap), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(json, YAML, JMVA, routed), edits, async (original, changes) => {
        const text = changes.reduce(
          (soFar, [at, cut, added]) =>
            soFar.slice(0, at % soFar.length) + added + soFar.slice((at % soFar.length) + cut),
          original,
        );
        try {
          return solveNetwork(await parseNetworkModel(text), { maxSteps: 1e6 }).stations.length > 0;
        } catch (error) {
          return error instanceof InputError && !error.message.includes('\n');
        }
      }),
      { numRuns: 800 },
    );
  });
});
