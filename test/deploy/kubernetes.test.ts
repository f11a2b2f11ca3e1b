import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { scratchFolder } from '../support/command.js';
import { startServe } from '../support/daemon.js';
import { procfsWithoutProcesses } from '../support/procfs.js';
import { waitFor } from '../support/programs.js';

const scratch = scratchFolder();
const manifest = readFileSync(new URL('../../deploy/kubernetes/daemonset.yml', import.meta.url), 'utf8');
const [configMap, daemonSet] = parseAllDocuments(manifest).map((document) => document.toJS());

// No cluster runs here: this checks the manifest against the agent, not against Kubernetes.
it("the DaemonSet's arguments and config start an agent that answers its probes", async () => {
  const { containers, volumes } = daemonSet.spec.template.spec;
  const [container] = containers;
  scratch.write('kneepoint.yml', configMap.data['kneepoint.yml']);
  let args: string[] = container.args.slice(1).map((arg: string) => arg.replace('=:10117', '=127.0.0.1:0'));
  const procfs = procfsWithoutProcesses();
  onTestFinished(procfs.remove);
  for (const { name, mountPath, readOnly } of container.volumeMounts) {
    const { hostPath } = volumes.find((volume: any) => volume.name === name);
    args = args.map((arg) =>
      arg.replace(`=${mountPath}`, `=${hostPath && readOnly ? hostPath.path : scratch.path}`),
    );
  }
  const daemon = await startServe(args.map((arg) => arg.replace(/=\/proc$/, `=${procfs.path}`)));
  onTestFinished(async () => void (await daemon.stop()));
  for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
    await waitFor(async () => (await fetch(daemon.url + container[probe].httpGet.path)).ok);
  }
  expect((await daemon.metrics()).get('kneepoint_collector_up{collector="cpu"}')).toBe(1);
});
