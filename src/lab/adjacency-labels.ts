/** The labels of a lab's adjacency SIDs: those that the file states, and for the rest the SRLB's in order. */
import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL, sidIndex } from '../common/units.js';
import { formatBlock, indexOf, labelAt } from '../sr/sids/label-block.js';
import type { NodePlan } from './plan.js';
import type { Field } from './yaml.js';

export class AdjacencyLabels {
  private readonly stated = new Map<NodePlan, Set<number>>();
  private readonly open: { node: NodePlan; link: Field; labels: number[] }[] = [];

  /** Of one adjacency. Unless they are stated, `settle` puts a label at the start of the list. */
  of(node: NodePlan, link: Field, stated: Field | undefined): number[] {
    const labels = stated?.oneOrMore().map((item) => this.take(node, item)) ?? [];
    if (new Set(labels).size < labels.length) stated!.fail(`${node.name} has a label twice on this link`);
    if (labels.length === 0 && node.segmentRouting) this.open.push({ node, link, labels });
    return labels;
  }

  /** Call it once every link and LAN is known. */
  settle(): void {
    const next = new Map<NodePlan, number>();
    for (const { node, link, labels } of this.open) {
      let at = next.get(node) ?? 0;
      let found: number;
      do
        found =
          labelAt(node.srlb, sidIndex(at++)) ?? link.fail(`the SRLB of ${node.name} has no label left for this link`);
      while (this.stated.get(node)?.has(found));
      next.set(node, at);
      labels.unshift(found);
    }
  }

  private take(node: NodePlan, field: Field): number {
    if (!node.segmentRouting) field.fail(`${node.name} has \`segment-routing: false\`, so it has no adjacency SIDs`);
    const value = field.integer(FIRST_UNRESERVED_LABEL, LAST_LABEL);
    if (indexOf(node.srlb, label(value)) === undefined)
      field.fail(`label ${value} is outside the SRLB of ${node.name}, ${formatBlock(node.srlb)}`);
    this.stated.set(node, (this.stated.get(node) ?? new Set<number>()).add(value));
    return value;
  }
}
