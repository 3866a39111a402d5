/** All that follows from a lab's file and its ledger, before any node runs. */
import { createHash } from 'node:crypto';
import { Additions, type Addition } from './additions.js';
import type { AddressBlock } from './addresses.js';
import type { Given } from './baseline.js';
import { generatedFor } from './configure.js';
import { planLab } from './file.js';
import { Horizons } from './horizon.js';
import { emptyLedger, type Ledger } from './ledger.js';
import type { Circumstances } from './options.js';
import type { LabPlan, NodePlan } from './plan.js';
import { LabReflectors } from './sbfd-monitors.js';
import type { Field } from './yaml.js';

export class LabLayout {
  readonly plan: LabPlan;
  readonly horizons: Horizons;
  /** Of what the file says, and the texts of the files that it names. */
  readonly hash: string;
  private readonly reflectors: LabReflectors;
  private readonly added: ReadonlyMap<NodePlan, readonly Addition[]>;

  /** It brings the `ledger` up to date. `texts` are the files that have been read, by path. */
  constructor(
    readonly source: Field,
    readonly addresses: AddressBlock,
    readonly circumstances: Circumstances,
    readonly ledger: Ledger = emptyLedger(),
    private readonly texts = new Map<string, string>(),
  ) {
    this.plan = planLab(source, addresses, circumstances, ledger);
    this.horizons = new Horizons(this.plan);
    this.reflectors = new LabReflectors(this.plan, this.horizons);
    const additions = new Additions(this.plan.nodes, this.horizons, circumstances.folder, texts, this.reflectors);
    this.added = new Map(this.plan.nodes.map((node) => [node, additions.of(node)]));
    this.hash = createHash('sha256')
      .update(JSON.stringify([source, additions.files]))
      .digest('hex');
  }

  /** With the files as they were. `check` sees the plan before the tunnels are read, and may give a better refusal. */
  amended(ledger: Ledger, check: (plan: LabPlan) => void): LabLayout {
    check(planLab(this.source, this.addresses, this.circumstances, structuredClone(ledger)));
    return new LabLayout(this.source, this.addresses, this.circumstances, ledger, new Map(this.texts));
  }

  reloaded(source: Field, ledger: Ledger): LabLayout {
    return new LabLayout(source, this.addresses, this.circumstances, ledger);
  }

  editsOf(node: NodePlan): Addition[] {
    return [...generatedFor(this.plan, node, this.reflectors), ...this.added.get(node)!];
  }

  givenTo(node: NodePlan): Given {
    const edits = this.editsOf(node).map(({ payload }) => payload);
    return { edits, generated: edits.length - this.added.get(node)!.length };
  }
}
