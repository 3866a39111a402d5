import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../engine/index.js';
import type { Resources } from '../agent/resources.js';
import type { NodePlan } from './plan.js';

const POLL_MS = 50;
const NAMED = 5;

/** Waits until no node waits for a session, and each knows the SID of every node that links lead it to. */
export async function untilReady(
  engines: ReadonlyMap<NodePlan, Engine>,
  timeout: number,
  resources: Resources,
): Promise<void> {
  const deadline = performance.now() + timeout;
  for (;;) {
    if (resources.closed) {
      await resources.released;
      throw new Error('the lab has stopped');
    }
    const missing = (await Promise.all([...engines].map(([node, engine]) => missingAt(node, engine)))).flat();
    if (missing.length === 0) return;
    if (performance.now() >= deadline) {
      const cuts = [...engines].flatMap(([node, engine]) => cutsAt(node, engine));
      const hint = cuts.length > 0 ? `. The interface ${some(cuts)}` : '';
      throw new Error(`the lab is still waiting for ${some(missing)}${hint}`);
    }
    await sleep(POLL_MS);
  }
}

async function missingAt(node: NodePlan, engine: Engine): Promise<string[]> {
  const reachable = new Set([node]);
  for (const each of reachable) for (const { neighbor } of each.links) reachable.add(neighbor);
  const isKnown = ({ address }: NodePlan): boolean =>
    [...engine.sids.database.rows({ target: `${address}/32` })].length > 0;
  const sids = [...reachable].filter((other) => !isKnown(other)).map(({ name }) => `the SID of ${name}`);
  return [...(await engine.waitingFor()), ...sids].map((what) => `${what}, on ${node.name}`);
}

/** A cut that was stored in the data directory is easy to forget. */
function cutsAt({ name, links }: NodePlan, { interfaces }: Engine): string[] {
  const cut = links.filter((end) => !interfaces.get(end.interface)?.enabled);
  return cut.map((end) => `${end.interface} is ${interfaces.get(end.interface) ? 'disabled' : 'deleted'} on ${name}`);
}

function some(items: readonly string[]): string {
  return items.slice(0, NAMED).join('; ') + (items.length > NAMED ? `; and ${items.length - NAMED} more` : '');
}
