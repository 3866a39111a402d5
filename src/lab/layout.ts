/** All that follows from a lab's file, before any node runs. */
import { Additions, type Addition } from './additions.js';
import type { AddressBlock } from './addresses.js';
import { generatedFor } from './configure.js';
import { planLab } from './file.js';
import { Horizons } from './horizon.js';
import type { Circumstances } from './options.js';
import type { LabPlan, NodePlan } from './plan.js';
import type { Field } from './yaml.js';

export class LabLayout {
  readonly plan: LabPlan;
  readonly horizons: Horizons;
  /** The texts of the files that it names. */
  readonly files: readonly string[];
  private readonly added: ReadonlyMap<NodePlan, readonly Addition[]>;

  constructor(
    readonly source: Field,
    addresses: AddressBlock,
    circumstances: Circumstances,
  ) {
    this.plan = planLab(source, addresses, circumstances);
    this.horizons = new Horizons(this.plan);
    const additions = new Additions(this.plan.nodes, this.horizons, circumstances.folder);
    this.added = new Map(this.plan.nodes.map((node) => [node, additions.of(node)]));
    this.files = additions.files;
  }

  editsOf(node: NodePlan): Addition[] {
    return [...generatedFor(this.plan, node), ...this.added.get(node)!];
  }
}
