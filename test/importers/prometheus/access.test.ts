import { expect, it } from 'vitest';
import { resolveAccess } from '../../../importers/prometheus/access.js';
import { scratchFolder } from '../../support/command.js';

const scratch = scratchFolder();
const basic = (pair: string) => `Basic ${Buffer.from(pair).toString('base64')}`;
const authorization = async (options: object, environment = {}) =>
  (await resolveAccess({ prometheus: 'localhost:9090', ...options }, environment)).headers.authorization;

it.each([
  ['localhost:9090', 'http://localhost:9090'],
  ['https://metrics.example/prometheus/', 'https://metrics.example/prometheus'],
  ['http://[::1]:8481/select/0/prometheus/api/v1/query_range', 'http://[::1]:8481/select/0/prometheus'],
  ['http://me:sesame@metrics.example/graph?g0.expr=up', 'http://metrics.example'],
])('the address %s is the server %s', async (prometheus, name) => {
  const access = await resolveAccess({ prometheus }, {});
  expect([access.name, access.url.href]).toEqual([name, `${name}/api/v1/query_range`]);
});

it.each(['ftp://me:sesame@host', 'http://me:sesame/x@host', 'http://me:12/sesame@host', 'http://me:sesame@'])(
  'the address %s is refused without being quoted',
  async (prometheus) => {
    const error = await resolveAccess({ prometheus }, {}).catch((thrown) => thrown);
    expect(error.message).toMatch(/^--prometheus: not an http/);
    expect(error.message).not.toContain('sesame');
  },
);

it('takes a token from a flag or a file before the environment, however the file was saved', async () => {
  const environment = { KNEEPOINT_PROMETHEUS_TOKEN: 'outer' };
  expect(await authorization({}, environment)).toBe('Bearer outer');
  expect(await authorization({ bearerToken: 'Bearer inner' }, environment)).toBe('Bearer inner');
  for (const encoding of ['utf8', 'utf16le'] as const) {
    const bearerTokenFile = scratch.write('token', Buffer.from('\ufeffinner\r\n', encoding));
    expect(await authorization({ bearerTokenFile }, environment)).toBe('Bearer inner');
  }
});

it('takes a password from the address, a flag, a file or the environment', async () => {
  expect(await authorization({ prometheus: 'http://me:a%40b@host' })).toBe(basic('me:a@b'));
  expect(await authorization({ basicAuth: 'me:a:b' })).toBe(basic('me:a:b'));
  expect(await authorization({ basicAuth: 'me', passwordFile: scratch.write('password', 'é\n') })).toBe(
    basic('me:é'),
  );
  expect(await authorization({ basicAuth: 'me' }, { KNEEPOINT_PROMETHEUS_PASSWORD: 'c' })).toBe(
    basic('me:c'),
  );
});

it('sends the tenant under the header that is named', async () => {
  const { headers } = await resolveAccess(
    { prometheus: 'host', tenant: 'a|b', tenantHeader: 'THANOS-TENANT' },
    {},
  );
  expect(headers).toEqual({ 'THANOS-TENANT': 'a|b' });
});

it.each([
  [{ bearerToken: 'a', basicAuth: 'b:c' }, 'not both'],
  [{ bearerToken: 'two\nlines' }, 'one line'],
  [{ bearerTokenFile: scratch.write('empty', '\n') }, 'is empty'],
  [{ passwordFile: 'anything' }, 'give the user too'],
  [{ caFile: scratch.write('ca', 'words') }, 'holds no certificate'],
  [{ tenant: 'a', tenantHeader: 'X: y' }, "a header's name"],
])('refuses %j', async (options, message) => {
  await expect(authorization(options)).rejects.toThrow(message);
});
