/** All that follows from a lab's file, before any node runs. */
import { Additions, type Addition } from './additions.js';
import type { AddressBlock } from './addresses.js';
import { generatedFor } from './configure.js';
import { planLab } from './file.js';
import { Horizons } from './horizon.js';
import type { LabPlan, NodePlan } from './plan.js';
import type { Field } from './yaml.js';

export class LabLayout {
  readonly plan: LabPlan;
  readonly horizons: Horizons;
  /** The texts of the files that it names. */
  readonly files: readonly string[];
  private readonly added: ReadonlyMap<NodePlan, readonly Addition[]>;

  /** `folder` is where those files are looked for. */
  constructor(
    readonly source: Field,
    addresses: AddressBlock,
    folder: string,
  ) {
    this.plan = planLab(source, addresses);
    this.horizons = new Horizons(this.plan);
    const additions = new Additions(this.plan.nodes, this.horizons, folder);
    this.added = new Map(this.plan.nodes.map((node) => [node, additions.of(node)]));
    this.files = additions.files;
  }

  editsOf(node: NodePlan): Addition[] {
    return [...generatedFor(this.plan, node), ...this.added.get(node)!];
  }
}
