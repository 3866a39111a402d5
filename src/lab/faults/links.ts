/** The faults of a lab's links. They are kept here and not in the nodes, so they outlast a node's restart. */
import type { LabLink, LinkFault } from '../../agent/link-faults.js';
import { InputError } from '../../common/errors.js';
import type { Interfaces } from '../../engine/interfaces/index.js';
import type { NodePlan } from '../plan.js';
import { findLink, keyOf, linksOf, type Direction, type LinkDirections } from './directions.js';
import { checkCut, impairmentOf } from './options.js';
import { FaultyNetwork, type StandingFault } from './network.js';

interface LinkFaultsContext {
  /** As they are now. */
  nodes(): readonly NodePlan[];
  /** Why the lab has no packet I/O, if it has none. */
  packetFault(): string | undefined;
}

export class LinkFaults {
  /** When a fault last began or ended, or the layout changed, by `performance.now()`. */
  changedAt = -Infinity;
  private readonly faults = new Map<string, StandingFault>();
  private readonly dead = new Map<string, { readonly silent: boolean }>();
  private readonly attached = new Map<string, Interfaces>();
  private runs = 0;

  constructor(private readonly context: LinkFaultsContext) {}

  /** The link is looked up again at each call, since the lab may have changed. */
  link(a: string, b: string, name?: string): LabLink {
    const find = (): LinkDirections => findLink(this.context.nodes(), a, b, name);
    find();
    return {
      cut: async (options = {}) => {
        checkCut(options);
        const link = find();
        if (!link.hasCarrier && options.silent === false) {
          const lan = link.forth.name;
          throw new InputError(`${a} and ${b} have no carrier between them; cut one of them from ${lan} instead`);
        }
        await this.add(link, options.oneWay, { cut: { silent: options.silent ?? !link.hasCarrier } });
      },
      impair: async (options) => {
        const impairment = impairmentOf(options);
        await this.add(find(), options.oneWay, { impairment, run: ++this.runs });
      },
      mend: async (options?: unknown) => {
        if (options !== undefined) throw new InputError('mend takes no options: it ends all faults of both directions');
        const { forth, back } = find();
        for (const direction of [forth, back]) this.faults.delete(keyOf(direction));
        await this.publish();
      },
    };
  }

  list(): LinkFault[] {
    return Array.from(this.faults.values(), ({ from, to, name, cut, impairment }) => ({
      ...{ from, to, name },
      ...(cut && { cut: { ...cut } }),
      ...(impairment && { impairment: { ...impairment } }),
    }));
  }

  /** For a message, as in `A to B is cut (to-B)`. */
  inWords(): string[] {
    return this.list().map(({ from, to, name, cut }) => `${from} to ${to} is ${cut ? 'cut' : 'impaired'} (${name})`);
  }

  /** At each start of a node, before it has any configuration, so that not one packet escapes. */
  attach(node: string, interfaces: Interfaces): void {
    this.attached.set(node, interfaces);
    // A node that is being added gets its faults with the new layout.
    if (!this.context.nodes().some(({ name }) => name === node)) return;
    if (this.faults.size + this.dead.size > 0) interfaces.setFaults(this.network().faultsOf(node));
  }

  /** Unless it is `silent`, the far ends of its links lose their carrier. Those on its LANs never do. */
  nodeDown(node: string, { silent }: { readonly silent: boolean }): Promise<void> {
    this.dead.set(node, { silent });
    this.attached.delete(node);
    return this.publish();
  }

  /** The links that are not cut have their carrier again. */
  nodeUp(node: string): Promise<void> {
    return this.dead.delete(node) ? this.publish() : Promise.resolve();
  }

  /** Nodes or links have come or gone. Those that have gone take their faults with them. */
  layoutChanged(): Promise<void> {
    const nodes = this.context.nodes();
    const names = new Set(nodes.map(({ name }) => name));
    const directions = new Set(nodes.flatMap(linksOf).flatMap(({ forth, back }) => [keyOf(forth), keyOf(back)]));
    for (const key of this.faults.keys()) if (!directions.has(key)) this.faults.delete(key);
    for (const byNode of [this.dead, this.attached])
      for (const name of byNode.keys()) if (!names.has(name)) byNode.delete(name);
    return this.publish();
  }

  private add(
    link: LinkDirections,
    oneWay: boolean | undefined,
    change: Omit<StandingFault, keyof Direction>,
  ): Promise<void> {
    const cause = this.context.packetFault();
    if (cause !== undefined)
      throw new InputError(`the lab's links carry no packets, so none can have a fault: ${cause}`);
    for (const direction of oneWay ? [link.forth] : [link.forth, link.back]) {
      const fault = { ...this.faults.get(keyOf(direction)), ...direction, ...change };
      if (fault.cut ?? fault.impairment) this.faults.set(keyOf(direction), fault);
      else this.faults.delete(keyOf(direction));
    }
    return this.publish();
  }

  private network(): FaultyNetwork {
    return new FaultyNetwork(this.context.nodes(), this.faults, this.dead);
  }

  /** All nodes are told before any is waited for, so that both ends of a link change together. */
  private async publish(): Promise<void> {
    this.changedAt = performance.now();
    const network = this.network();
    const told = this.context.nodes().flatMap(({ name }) => {
      const interfaces = this.attached.get(name);
      interfaces?.setFaults(network.faultsOf(name));
      return interfaces ?? [];
    });
    await Promise.all(told.map(({ faultsApplied }) => faultsApplied));
  }
}
