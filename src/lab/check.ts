/** `lab --check`: what a start would refuse, found without a socket, a write or a plugin's code. */
import fs from 'node:fs';
import path from 'node:path';
import { tryNode } from '../agent/check/node.js';
import { startThreads } from '../agent/node.js';
import { Resources } from '../agent/resources.js';
import type { AgentOptions } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import { readFailure, readTextFile } from '../common/text-file.js';
import { storedModelSet } from '../datastore/index.js';
import { AddressBlock } from './addresses.js';
import type { Given } from './baseline.js';
import { tryChange } from './changes/followers.js';
import { configure } from './configure.js';
import { LabDirectory } from './directory.js';
import { LabLayout } from './layout.js';
import { dataDirOf } from './options.js';
import type { NodePlan } from './plan.js';
import { parseYaml } from './yaml.js';

export interface LabCheck {
  readonly nodes: readonly string[];
  /** The first of each node that has any. Nodes that have the same one share an entry. */
  readonly faults: readonly { readonly nodes: readonly string[]; readonly message: string }[];
  /** They exist, but have not been run. */
  readonly plugins: readonly string[];
}

/** A fault that keeps the file from being planned is an InputError. */
export function checkLab(file: string, given: AgentOptions): Promise<LabCheck> {
  return Resources.acquire(async (resources) => {
    const source = parseYaml(readTextFile(file), file);
    const circumstances = { folder: path.dirname(file), given };
    const dataDir = dataDirOf(source, circumstances);
    const directory = dataDir === undefined ? undefined : new LabDirectory(dataDir, false);
    const layout = new LabLayout(source, AddressBlock.unclaimed(directory?.block), circumstances, directory?.ledger);
    directory?.confirm(layout);
    const threads = startThreads(resources, undefined);
    const faults = new Map<string, string[]>();
    const plugins = new Set<string>();
    for (const node of layout.plan.nodes) {
      const options = { ...node.options, models: node.models, log: given.log };
      try {
        for (const plugin of options.plugins ?? []) if (typeof plugin === 'string') plugins.add(readable(plugin));
        const stored = directory && storedOf(directory, node, layout);
        await tryNode(threads, { ...options, dataDir: stored?.dataDir }, (datastore) =>
          stored ? tryChange(datastore, node, layout, stored.given) : configure(datastore, node, layout.editsOf(node)),
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        faults.set(error.message, [...(faults.get(error.message) ?? []), node.name]);
      }
    }
    await resources.release();
    return {
      nodes: layout.plan.nodes.map(({ name }) => name),
      faults: Array.from(faults, ([message, nodes]) => ({ nodes, message })),
      plugins: [...plugins],
    };
  });
}

/** Where a node has its configuration and what the lab gave it, unless a start would configure it anew. */
function storedOf(
  directory: LabDirectory,
  node: NodePlan,
  layout: LabLayout,
): { dataDir: string; given: Given } | undefined {
  const dataDir = directory.of(node);
  if (directory.isNew || !storedModelSet(dataDir)) return undefined;
  const { applied } = directory.baselineOf(node).read() ?? { applied: layout.givenTo(node) };
  return applied && { dataDir, given: applied };
}

function readable(plugin: string): string {
  try {
    fs.readFileSync(plugin);
    return plugin;
  } catch (error) {
    throw new InputError(`the plugin ${readFailure(plugin, error).message}`);
  }
}
