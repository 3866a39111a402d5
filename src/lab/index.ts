/**
 * A lab: a YAML file becomes a plan (file.ts), the plan becomes each node's configuration (node-config.ts and
 * additions.ts), and the nodes run as full agents that share this process and its threads. See docs/labs.md.
 */
import path from 'node:path';
import { InputError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { SYSTEM, type Datastore } from '../datastore/index.js';
import { RpcError } from '../yang/index.js';
import { generatePassword, SharedPassword } from '../management/accounts/index.js';
import type { AuditPool } from '../engine/audit/index.js';
import type { Engine } from '../engine/index.js';
import { Decodings } from '../igp/decodings.js';
import { startNode, startThreads, type Threads } from '../agent/node.js';
import { Resources } from '../agent/resources.js';
import type { Lab, LabNode, LabOptions } from '../agent/types.js';
import { Additions, type Addition } from './additions.js';
import { AddressBlock } from './addresses.js';
import { LabDirectory } from './directory.js';
import { planLab } from './file.js';
import { Horizons } from './horizon.js';
import { igpConfig } from './igp.js';
import { linkNamesOf } from './links.js';
import { nodeConfig } from './node-config.js';
import type { LabPlan, NodePlan } from './plan.js';
import { LabProgressReporter } from './progress.js';
import { Readiness } from './readiness.js';
import { parseYaml } from './yaml.js';

/** Enough to keep the threads and the disk busy. With more, the first node would be done no sooner than the last. */
const STARTING_AT_ONCE = 8;

/** Resolves when every node takes sessions; `ready` waits for the network. A mistake in the file is an InputError. */
export function startLab(options: LabOptions): Promise<Lab> {
  return Resources.acquire((resources) => runLab(resources, startThreads(resources, options.log), options));
}

export async function runLab(
  resources: Resources,
  threads: Threads,
  { file, yaml, onProgress, ...options }: LabOptions,
): Promise<Lab> {
  if ((file === undefined) === (yaml === undefined)) throw new InputError('give a lab either a file or yaml');
  const source = parseYaml(yaml ?? readTextFile(file!), file ?? 'yaml');
  const directory = new LabDirectory(options.dataDir ?? resources.temporaryDirectory());
  const addresses = resources.own(
    threads.packet.fault === undefined
      ? await AddressBlock.claim(directory.block)
      : AddressBlock.unclaimed(directory.block),
  );
  const plan = planLab(source, addresses);
  const horizons = new Horizons(plan);
  const additions = new Additions(plan.nodes, horizons, path.dirname(file ?? '.'));
  const added = plan.nodes.map((node) => additions.of(node));
  const markConfigured = directory.claim(plan.nodes, addresses.number, [source, additions.files]);

  const generatedPassword = directory.isNew && !options.adminPassword ? generatePassword() : undefined;
  const password = options.adminPassword ?? generatedPassword;
  const sharedPassword = password === undefined ? undefined : new SharedPassword(password);
  const linkNames = plan.igp === 'static' ? undefined : linkNamesOf(plan.nodes);
  const decodings = plan.igp === 'static' ? undefined : new Decodings();
  let audits: AuditPool | undefined;
  const enlist = ({ igps, topology, audit }: Engine): void => {
    audits = audit.join(audits);
    // The IGPs wait, or the first nodes would compute their routes again for each that joins.
    igps.join(decodings);
    if (linkNames) topology.shareLinkNames(linkNames);
  };
  const progress = new LabProgressReporter(plan.nodes.length, onProgress);
  // Each node has its own, so that all stop side by side.
  const own = plan.nodes.map(() => new Resources());
  resources.own({ close: () => Promise.all(own.map((each) => each.release())) });
  const engines = new Map<NodePlan, Engine>();
  const start = async (node: NodePlan, at: number): Promise<LabNode> => {
    const needsConfiguration = directory.needsConfiguration(node);
    const { agent, datastore, engine } = await startNode(own[at]!, threads, {
      ...options,
      name: node.name,
      dataDir: directory.of(node),
      listen: `127.0.0.1:${node.port}`,
      models: plan.models,
      sharedPassword,
      enlist,
      log: options.log?.child({ node: node.name }),
    });
    void agent.stopped.then((cause) => resources.release(cause));
    engines.set(node, engine);
    if (needsConfiguration) await configure(datastore, node, [...generatedFor(plan, node), ...added[at]!]);
    progress.nodeStarted();
    const { address, hostKeys, dataDir } = agent;
    return {
      name: node.name,
      routerId: node.routerId,
      address,
      hostKeys,
      dataDir,
      connect: (patience) => agent.connect(patience),
    };
  };
  const nodes = await startAll(plan.nodes, start);
  markConfigured();
  for (const { igps } of engines.values()) igps.release();
  const inOrder = new Map(plan.nodes.map((node) => [node, engines.get(node)!]));
  const readiness = new Readiness(inOrder, horizons, resources, progress);

  return {
    nodes,
    generatedPassword,
    stopped: resources.released,
    node(name) {
      const node = nodes.find((each) => each.name === name);
      if (!node) throw new InputError(`the lab has no node ${JSON.stringify(name)}`);
      return node;
    },
    ready: (timeout = 30_000) => readiness.wait(timeout),
    close: () => resources.release(),
  };
}

function generatedFor(plan: LabPlan, node: NodePlan): Addition[] {
  // An IGP without links would be blind, and a node that has only BGP-LS needs none.
  const hasIgp = plan.igp !== 'static' && (!node.bgpLs || node.links.length + node.lans.length > 0);
  const configs = [nodeConfig(plan, node), ...(hasIgp ? [igpConfig(plan, node)] : [])];
  return configs.map((config) => ({ source: node.source, payload: { json: JSON.stringify(config) } }));
}

/** The first edit replaces whatever a start that failed has left. */
async function configure(datastore: Datastore, node: NodePlan, edits: readonly Addition[]): Promise<void> {
  for (const [at, { source, payload }] of edits.entries()) {
    try {
      await (at === 0
        ? datastore.copy(SYSTEM, payload, 'running')
        : datastore.edit(SYSTEM, { target: 'running', payload }));
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const [{ info, message, path = '' }] = error.details;
      const element = info?.find(({ name }) => name === 'bad-element')?.value;
      const name = (typeof element === 'string' ? element : /[\w.-]*$/.exec(path)![0]).replace(/.*:/, '');
      // A key without a value went as an empty container.
      const empty = message.endsWith('not "{}"') ? source.find(name, ({ scalar }) => scalar === null) : undefined;
      empty?.fail(`node ${node.name}: ${name} has no value; give it one, or remove the key`);
      (source.find(name) ?? source).fail(`node ${node.name}: ${error.message}`);
    }
  }
}

/** After a failure it lets the starts that are under way finish, so that all there is to release is known. */
async function startAll(
  plans: readonly NodePlan[],
  start: (node: NodePlan, at: number) => Promise<LabNode>,
): Promise<LabNode[]> {
  const nodes: LabNode[] = [];
  const failures = new Map<number, unknown>();
  const waiting = plans.entries();
  const lane = async (): Promise<void> => {
    for (const [at, node] of waiting) {
      if (failures.size > 0) return;
      try {
        nodes[at] = await start(node, at);
      } catch (error) {
        failures.set(at, error);
      }
    }
  };
  await Promise.all(Array.from({ length: STARTING_AT_ONCE }, lane));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return nodes;
}
