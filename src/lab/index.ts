/**
 * A lab: a YAML file becomes a plan (file.ts), the plan becomes each node's configuration (node-config.ts and
 * additions.ts), and the nodes run as full agents that share this process and its threads. changes/ has
 * what alters a lab later. See docs/labs.md.
 */
import path from 'node:path';
import { startThreads, type Threads } from '../agent/node.js';
import { warnOfUnknown } from '../agent/options.js';
import { Resources } from '../agent/resources.js';
import type { Lab, LabOptions } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { generatePassword, SharedPassword } from '../management/accounts/index.js';
import { AddressBlock } from './addresses.js';
import { Followers } from './changes/followers.js';
import { LabChanger } from './changes/index.js';
import { LabDirectory } from './directory.js';
import { LabLayout } from './layout.js';
import { Members } from './members.js';
import { asksForFaults, dataDirOf } from './options.js';
import { LabProgressReporter } from './progress.js';
import { Readiness, timeoutOf } from './readiness.js';
import { LabService, type LabHost } from './service.js';
import { SrgbAgreement } from './srgb-agreement.js';
import { LabWarnings } from './warnings.js';
import { parseYaml, type Field } from './yaml.js';

/** Resolves when every node takes sessions; `ready` waits for the network. A mistake in the file is an InputError. */
export function startLab(options: LabOptions): Promise<Lab> {
  return hostLab(options);
}

export function hostLab(options: LabOptions, host?: LabHost): Promise<Lab> {
  return Resources.acquire((resources) => runLab(resources, startThreads(resources, options.log), options, host));
}

export async function runLab(
  resources: Resources,
  threads: Threads,
  { file, yaml, onProgress, onWarning, control, inventory, ...options }: LabOptions,
  host?: LabHost,
): Promise<Lab> {
  if ((file === undefined) === (yaml === undefined)) throw new InputError('give a lab either a file or yaml');
  const readSource = (text: string | undefined): Field =>
    text === undefined ? parseYaml(readTextFile(file!), file!) : parseYaml(text, 'yaml');
  warnOfUnknown('a lab', options, ['file', 'yaml', 'inventory', 'onProgress', 'onWarning']);
  const source = readSource(yaml);
  const circumstances = { folder: path.dirname(file ?? '.'), given: options };
  const kept = dataDirOf(source, circumstances);
  const dataDir = kept ?? resources.temporaryDirectory();
  const directory = new LabDirectory(dataDir, kept === undefined);
  // It closes after the nodes, so that commands find the lab for as long as it holds its ports.
  const service = resources.own(
    new LabService({
      control: asksForFaults(source) ? (control ?? true) : control,
      inventory,
      file,
      dataDir,
      host,
      log: options.log,
      isTemporary: kept === undefined,
      isClosing: () => resources.closed,
    }),
  );
  const addresses = resources.own(
    threads.packet.fault === undefined
      ? await AddressBlock.claim(directory.block)
      : AddressBlock.unclaimed(directory.block),
  );
  const layout = new LabLayout(source, addresses, circumstances, directory.ledger);
  const warnings = new LabWarnings(options.log, onWarning);
  const srgbs = new SrgbAgreement(warnings);
  const followers = new Followers(directory, warnings, srgbs);

  const generatedPassword = directory.isNew && !options.adminPassword ? generatePassword() : undefined;
  const password = options.adminPassword ?? generatedPassword;
  const sharedPassword = password === undefined ? undefined : new SharedPassword(password);
  const failed = (cause: Error): void => void resources.release(cause);
  const localKey = (await import('../ssh/keys.js')).generateKeyPair('ed25519');
  const changed = (): void => service.refresh();
  const prepare = followers.prepare.bind(followers);
  const members = resources.own(
    new Members(layout, { threads, directory, options, sharedPassword, localKey, prepare, warnings, failed, changed }),
  );
  const progress = new LabProgressReporter(layout.plan.nodes.length, onProgress);
  const changer = resources.own(
    new LabChanger({
      ...{ resources, directory, members, followers, warnings, srgbs, log: options.log },
      readSource: (text) => ((text ?? file) === undefined ? members.layout.source : readSource(text)),
    }),
  );
  await changer.start(() => members.startAll((member) => member.start().then(() => progress.nodeStarted())));
  const readiness = new Readiness(members, resources, progress, srgbs);

  const lab: Lab = {
    ...changer.methods,
    get nodes() {
      return Array.from(members, ({ handle }) => handle);
    },
    generatedPassword,
    stopped: resources.released,
    node: (name) => members.named(name).handle,
    link: (a, b, name) => members.linkFaults.link(a, b, name),
    faults: () =>
      Promise.resolve({ links: members.linkFaults.list(), nodes: members.down(), rpcs: members.injected() }),
    ready: (given) => readiness.wait(timeoutOf(given)),
    close: () => resources.release(),
  };
  await service.open(lab, { password, privateKey: localKey.private });
  return lab;
}
