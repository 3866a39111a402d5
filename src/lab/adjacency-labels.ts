/** The labels of a lab's adjacency SIDs: those that the file states, and for the rest the SRLB's in order. */
import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL, sidIndex } from '../common/units.js';
import { formatBlock, indexOf, labelAt } from '../sr/sids/label-block.js';
import type { NodeEntry } from './ledger.js';
import type { NodePlan } from './plan.js';
import type { Field } from './yaml.js';

interface OpenAdjacency {
  readonly name: string;
  readonly link: Field;
  readonly labels: number[];
}

export class AdjacencyLabels {
  private readonly stated = new Map<NodePlan, Map<number, Field>>();
  private readonly open = new Map<NodePlan, OpenAdjacency[]>();

  /** Of one adjacency, whose `name` lasts. Unless they are stated, `settle` puts a label at the start of the list. */
  of(node: NodePlan, name: string, link: Field, stated: Field | undefined): number[] {
    const labels = stated?.oneOrMore().map((item) => this.take(node, item)) ?? [];
    if (new Set(labels).size < labels.length) stated!.fail(`${node.name} has a label twice on this link`);
    if (!this.open.has(node)) this.open.set(node, []);
    if (labels.length === 0 && node.segmentRouting) this.open.get(node)!.push({ name, link, labels });
    return labels;
  }

  /** Call it once every link and LAN is known. An adjacency keeps its label for as long as the SRLB has that. */
  settle(node: NodePlan, entry: NodeEntry): void {
    const [open = [], stated] = [this.open.get(node), this.stated.get(node)];
    const kept = new Map(entry.labels?.filter(([, value]) => indexOf(node.srlb, label(value)) !== undefined));
    const taken = new Set(open.map(({ name }) => kept.get(name)));
    let at = 0;
    const next = (link: Field): number => {
      for (;;) {
        const found =
          labelAt(node.srlb, sidIndex(at++)) ?? link.fail(`the SRLB of ${node.name} has no label left for this link`);
        if (!stated?.has(found) && !taken.has(found)) return found;
      }
    };
    entry.labels = open.map(({ name, link, labels }) => {
      const found = kept.get(name) ?? next(link);
      stated?.get(found)?.fail(`${node.name} already uses label ${found} on ${name}, and it stays; choose another`);
      labels.unshift(found);
      return [name, found];
    });
  }

  private take(node: NodePlan, field: Field): number {
    if (!node.segmentRouting) field.fail(`${node.name} has \`segment-routing: false\`, so it has no adjacency SIDs`);
    const value = field.integer(FIRST_UNRESERVED_LABEL, LAST_LABEL);
    if (indexOf(node.srlb, label(value)) === undefined)
      field.fail(`label ${value} is outside the SRLB of ${node.name}, ${formatBlock(node.srlb)}`);
    this.stated.set(node, (this.stated.get(node) ?? new Map<number, Field>()).set(value, field));
    return value;
  }
}
