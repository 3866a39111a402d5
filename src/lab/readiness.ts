import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/index.js';
import type { Resources } from '../agent/resources.js';
import type { NodePlan } from './plan.js';
import type { LabProgressReporter } from './progress.js';

const POLL_MS = 50;
/** A look at a large lab takes long enough to hold it up, so the pause after it grows with it. */
const POLL_MS_FOR_A_NODE = 1;
const NAMED = 5;
/** Once so much is missing, no more SIDs are looked up. */
const COUNTED = 1000;

/** Whether no node waits for a session, and each knows the SID of every node that links lead it to. */
export class Readiness {
  private readonly islands = new Map<NodePlan, readonly NodePlan[]>();

  constructor(
    private readonly engines: ReadonlyMap<NodePlan, Engine>,
    private readonly resources: Resources,
    private readonly progress: LabProgressReporter,
  ) {
    for (const node of engines.keys()) {
      if (this.islands.has(node)) continue;
      const reachable = new Set([node]);
      for (const each of reachable) for (const { neighbor } of each.links) reachable.add(neighbor);
      const island = [...reachable];
      for (const each of island) this.islands.set(each, island);
    }
  }

  async wait(timeout: number): Promise<void> {
    const deadline = performance.now() + timeout;
    for (;;) {
      if (this.resources.closed) {
        await this.resources.released;
        throw new Error('the lab has stopped');
      }
      const isLast = performance.now() >= deadline;
      const missing = await this.missing(isLast);
      if (missing.length === 0 && !this.resources.closed) return;
      if (isLast && missing.length > 0) {
        const cuts = [...this.engines].flatMap(([node, engine]) => cutsAt(node, engine));
        const hint = cuts.length > 0 ? `. The interface ${some(cuts)}` : '';
        throw new Error(`the lab is still waiting for ${some(missing)}${hint}`);
      }
      await sleep(Math.max(POLL_MS, this.engines.size * POLL_MS_FOR_A_NODE));
    }
  }

  /** There is a SID to look up for each pair of nodes. Unless `all` are to be named, that comes last. */
  private async missing(all: boolean): Promise<string[]> {
    const nodes = [...this.engines];
    const sessions = await Promise.all(nodes.map(([, engine]) => engine.waitingFor()));
    const settled = sessions.filter((each) => each.length === 0).length;
    const isCalm = settled === nodes.length;
    this.report(settled);
    // A node that knows a SID may have yet to compute its label.
    if (isCalm) await Promise.all(nodes.map(async ([, { paths }]) => paths.whenSettled(() => undefined)));
    const missing: string[] = [];
    const note = (node: NodePlan, items: string[]): void => {
      for (const what of items) missing.push(`${what}, on ${node.name}`);
    };
    for (const [at, [node, engine]] of nodes.entries()) {
      note(node, sessions[at]!);
      if (all ? missing.length < COUNTED : isCalm && missing.length === 0) note(node, this.unknownSids(node, engine));
    }
    return missing;
  }

  private unknownSids(node: NodePlan, { sids: { database } }: Engine): string[] {
    // One that has lost a conflict is known too.
    const isKnown = (target: string): boolean =>
      database.resolve(target) !== undefined || [...database.rows({ target })].length > 0;
    return this.islands
      .get(node)!
      .flatMap((other) => (isKnown(`${other.address}/32`) ? [] : `the SID of ${other.name}`));
  }

  private report(settled: number): void {
    let [known, total] = [0, 0];
    for (const [node, { sids }] of this.engines) {
      const { length } = this.islands.get(node)!;
      known += Math.min(sids.database.size, length);
      total += length;
    }
    this.progress.update({ settled, learned: known / total });
  }
}

/** A cut that was stored in the data directory is easy to forget. */
function cutsAt({ name, links }: NodePlan, { interfaces }: Engine): string[] {
  const cut = links.filter((end) => !interfaces.get(end.interface)?.enabled);
  return cut.map((end) => `${end.interface} is ${interfaces.get(end.interface) ? 'disabled' : 'deleted'} on ${name}`);
}

function some(items: readonly string[]): string {
  const more = items.length < COUNTED ? items.length - NAMED : 'many';
  return items.slice(0, NAMED).join('; ') + (items.length > NAMED ? `; and ${more} more` : '');
}
