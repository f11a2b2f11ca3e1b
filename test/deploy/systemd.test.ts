import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { describeWith } from '../support/programs.js';
import { UNIT_PATH, unitSetting } from './unit.js';

const analyze = (...args: string[]) =>
  spawnSync('systemd-analyze', [...args, UNIT_PATH], { encoding: 'utf8' });

describeWith(['systemd-analyze'], 'the systemd unit', () => {
  it('verifies without a word', () => {
    expect(analyze('verify')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  it('has an exposure of at most 2 out of 10', () => {
    const { status, stdout } = analyze('security', '--offline=true', '--threshold=20');
    expect(status, stdout).toBe(0);
  });

  it("does not hide the host's processes, interfaces or cgroups", () => {
    const hiding = [
      'PrivateNetwork',
      'PrivatePIDs',
      'InaccessiblePaths',
      'TemporaryFileSystem',
      'RootDirectory',
    ];
    expect(hiding.filter(unitSetting)).toEqual([]);
    expect(['ProtectProc', 'ProcSubset', 'ProtectControlGroups'].map(unitSetting)).toEqual([
      'default',
      'all',
      'yes',
    ]);
  });
});
