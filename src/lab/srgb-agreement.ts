/**
 * Each node of a static lab has the others' SRGBs in its own configuration, and nothing tells it when one changes. It
 * then sends labels that mean something else to their receiver (RFC 8660 §2.10.1). This notices.
 */
import { firstOf } from '../common/lists.js';
import type { LabWarning } from '../agent/lab-changes.js';
import type { Engine } from '../engine/index.js';
import { formatBlock, sameBlock } from '../sr/sids/label-block.js';
import type { LabPlan } from './plan.js';
import type { LabWarnings } from './warnings.js';

const NAMED = 5;

/** By node: the SRGB that one node takes it to have. Its own is among them. */
type Beliefs = Map<string, string>;

export class SrgbAgreement {
  /** A node that is down keeps the last that it had. */
  private readonly beliefs = new Map<string, Beliefs>();
  /** By the node whose SRGB is disputed. `values` are those in the dispute. */
  private readonly disputes = new Map<string, { readonly values: string; readonly warning: LabWarning }>();
  private plan: LabPlan | undefined;
  /** While the lab starts or changes, since the nodes do not all take that at the same moment. */
  private isPaused = true;

  constructor(private readonly warnings: LabWarnings) {}

  get messages(): string[] {
    return Array.from(this.disputes.values(), ({ warning }) => warning.message);
  }

  /** At the node's start, and after each of its commits. */
  look(name: string, engine: Engine): void {
    if (!this.isPaused && this.plan?.igp === 'static' && this.read(name, engine, this.plan)) this.compare(this.plan);
  }

  pause(): void {
    this.isPaused = true;
  }

  resume(plan: LabPlan, engines: ReadonlyMap<string, Engine>): void {
    const planned = new Map(plan.igp === 'static' ? plan.nodes.map(({ name, srgb }) => [name, srgb]) : []);
    for (const { name, srgb } of this.plan?.nodes ?? []) {
      if (!planned.has(name)) this.beliefs.delete(name);
      // A node that is down will have heard of the change when it starts.
      if (!sameBlock(srgb, planned.get(name) ?? [])) for (const beliefs of this.beliefs.values()) beliefs.delete(name);
    }
    [this.plan, this.isPaused] = [plan, false];
    for (const [name, engine] of engines) if (planned.has(name)) this.read(name, engine, plan);
    this.compare(plan);
  }

  /** Returns whether they have changed. */
  private read(name: string, { sids, topology }: Engine, { nodes }: LabPlan): boolean {
    const beliefs = new Map<string, string>();
    for (const other of nodes) {
      const srgb = other.name === name ? sids.database.srgb : topology.staticNodes.get(other.name)?.srgb;
      if (srgb) beliefs.set(other.name, formatBlock(srgb) || 'none');
    }
    const old = this.beliefs.get(name);
    this.beliefs.set(name, beliefs);
    return old?.size !== beliefs.size || [...beliefs].some(([other, srgb]) => old.get(other) !== srgb);
  }

  private compare({ nodes, igp }: LabPlan): void {
    for (const owner of new Set([...this.beliefs.keys(), ...this.disputes.keys()])) {
      const own = this.beliefs.get(owner)?.get(owner);
      const mistaken = new Map<string, string[]>();
      for (const { name } of own === undefined ? [] : nodes) {
        const believed = this.beliefs.get(name)?.get(owner) ?? own!;
        if (believed !== own) mistaken.set(believed, [...(mistaken.get(believed) ?? []), name]);
      }
      if (mistaken.size > 0) {
        this.dispute(owner, own!, mistaken);
      } else if (this.disputes.delete(owner)) {
        this.warnings.end('srgb-mismatch', owner);
        // A node that is down and has changed is judged at its start.
        if (own === undefined && igp === 'static') continue;
        const message = `the nodes agree on the SRGB of ${owner} again${own === undefined ? '' : `: ${own}`}`;
        this.warnings.announce({ kind: 'srgb-agreed', nodes: [owner], message });
      }
    }
  }

  private dispute(owner: string, own: string, mistaken: ReadonlyMap<string, readonly string[]>): void {
    const views = Array.from(mistaken, ([srgb, names]) => `${srgb} on ${firstOf(names, NAMED)}`);
    const warning: LabWarning = {
      kind: 'srgb-mismatch',
      nodes: [owner, ...[...mistaken.values()].flat()],
      message:
        `the nodes disagree on the SRGB of ${owner}: it is ${own}, but the static topology says ${views.join(', and ')}, ` +
        `so the labels sent to ${owner} are wrong. Put \`igp: isis\` or \`igp: ospf\` in the lab's file, so that the nodes ` +
        `learn it, or edit /topology/node[name='${owner}']/srgb on each`,
    };
    const values = JSON.stringify([own, ...[...mistaken.keys()].sort()]);
    // Mending one node after another is no news.
    this.warnings.hold(warning, this.disputes.get(owner)?.values !== values);
    this.disputes.set(owner, { values, warning });
  }
}
