/** Gives a node the configuration that the lab's file has for it. */
import { SYSTEM, type Datastore } from '../datastore/index.js';
import { RpcError } from '../yang/index.js';
import type { Addition } from './additions.js';
import { igpConfig } from './igp.js';
import { nodeConfig } from './node-config.js';
import type { LabPlan, NodePlan } from './plan.js';
import type { LabReflectors } from './sbfd-monitors.js';
import type { Field } from './yaml.js';

export function generatedFor(plan: LabPlan, node: NodePlan, reflectors: LabReflectors): Addition[] {
  // An IGP without links would be blind, and a node that has only BGP-LS needs none.
  const hasIgp = plan.igp !== 'static' && (!node.bgpLs || node.links.length + node.lans.length > 0);
  const configs = [nodeConfig(plan, node), hasIgp && igpConfig(plan, node), reflectors.configOf(node)];
  return configs.filter(Boolean).map((config) => ({ source: node.source, payload: { json: JSON.stringify(config) } }));
}

/** The first edit replaces whatever a start that failed has left. */
export async function configure(datastore: Datastore, node: NodePlan, edits: readonly Addition[]): Promise<void> {
  for (const [at, { source, payload }] of edits.entries()) {
    try {
      await (at === 0
        ? datastore.copy(SYSTEM, payload, 'running')
        : datastore.edit(SYSTEM, { target: 'running', payload }));
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      blame(error, source, node);
    }
  }
  // RFC 6241 §8.7: it is what the node comes back with.
  if (node.options.startup) await datastore.copy(SYSTEM, 'running', 'startup');
}

/** Throws the refusal of an edit, with the line of the file that is most likely its cause. */
export function blame(error: RpcError, source: Field, node: NodePlan): never {
  const [{ info, message, path = '' }] = error.details;
  const element = info?.find(({ name }) => name === 'bad-element')?.value;
  const name = (typeof element === 'string' ? element : /[\w.-]*$/.exec(path)![0]).replace(/.*:/, '');
  // A key without a value went as an empty container.
  const empty = message.endsWith('not "{}"') ? source.find(name, ({ scalar }) => scalar === null) : undefined;
  empty?.fail(`node ${node.name}: ${name} has no value; give it one, or remove the key`);
  return (source.find(name) ?? source).fail(`node ${node.name}: ${error.message}`);
}
