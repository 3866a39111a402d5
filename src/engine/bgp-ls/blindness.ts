/** Why the sessions allow no all-clear. What is wrong within a table, the table says. */
import type { BgpLsNeighbor } from './neighbor.js';

export function sessionGaps(
  receivers: readonly BgpLsNeighbor[],
  hasRouters: boolean,
): { blind: string[]; unseen: string[] } {
  const heard = receivers.filter(({ intent }) => intent.enabled);
  const down = heard.filter(({ isUp }) => !isUp);
  if (down.length === heard.length) {
    const blind = down.map(({ intent, whyDown }) => `the BGP-LS session with ${intent.address} is down: ${whyDown}`);
    return { blind, unseen: [] };
  }
  return {
    blind: heard.flatMap((neighbor) => (neighbor.isUp ? (gapIn(neighbor, hasRouters) ?? []) : [])),
    unseen: down.map(({ intent }) => `what only the BGP-LS neighbor ${intent.address} knows: its session is down`),
  };
}

function gapIn({ intent: { address, sends }, reception }: BgpLsNeighbor, hasRouters: boolean): string | undefined {
  const name = `the BGP-LS neighbor ${address}`;
  if (!reception.isComplete) return `the first table of ${name} is not complete`;
  if (reception.loss !== undefined) return `a faulty UPDATE of ${name} has cost an entry: ${reception.loss}`;
  // One that is sent to may have nothing but what it has from us.
  return !sends && !(hasRouters && reception.entries > 0) ? `${name} tells of no router` : undefined;
}
