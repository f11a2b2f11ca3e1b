import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { defaultDataDir } from '../../../agent/history/data-dir.js';

describe.runIf(process.platform === 'linux')('the default data directory', () => {
  beforeEach(() => {
    vi.stubEnv('HOME', '/home/ops');
    vi.stubEnv('STATE_DIRECTORY', undefined);
    vi.stubEnv('XDG_STATE_HOME', undefined);
    vi.spyOn(process, 'getuid').mockReturnValue(1000);
  });
  afterEach(() => void vi.unstubAllEnvs().restoreAllMocks());

  it("is in a user's state directory", () => {
    expect(defaultDataDir()).toBe('/home/ops/.local/state/kneepoint');
    vi.stubEnv('XDG_STATE_HOME', '/state');
    expect(defaultDataDir()).toBe('/state/kneepoint');
  });

  it("is the system's for root", () => {
    vi.spyOn(process, 'getuid').mockReturnValue(0);
    expect(defaultDataDir()).toBe('/var/lib/kneepoint');
  });

  it('is the one that systemd made, unless that belongs to another program', () => {
    vi.stubEnv('STATE_DIRECTORY', '/var/lib/kneepoint-shop');
    expect(defaultDataDir()).toBe('/var/lib/kneepoint-shop');
    vi.stubEnv('STATE_DIRECTORY', '/var/lib/runner');
    expect(defaultDataDir()).toBe('/home/ops/.local/state/kneepoint');
  });
});
