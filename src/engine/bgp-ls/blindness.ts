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
    blind: heard.flatMap((neighbor) => (neighbor.isUp ? gapIn(neighbor, hasRouters) : lossWith(neighbor)) ?? []),
    unseen: heard.flatMap((neighbor) => unseenOf(neighbor) ?? []),
  };
}

function unseenOf({ intent: { address, sends }, isUp, reception }: BgpLsNeighbor): string | undefined {
  if (!isUp) return `what only the BGP-LS neighbor ${address} knows: its session is down`;
  // One that is sent to may well give our own NLRI back.
  if (sends || !reception.hasLooped) return undefined;
  return `what the BGP-LS neighbor ${address} has sent with this node's AS in its path, or its router id as originator`;
}

function lossWith({ intent, lostRouters }: BgpLsNeighbor): string | undefined {
  if (lostRouters === 0) return undefined;
  return `the BGP-LS session with ${intent.address} is down, and no other tells of ${lostRouters} of its routers`;
}

function gapIn({ intent: { address, sends }, reception }: BgpLsNeighbor, hasRouters: boolean): string | undefined {
  const name = `the BGP-LS neighbor ${address}`;
  if (!reception.isComplete) return `the first table of ${name} is not complete`;
  if (reception.loss !== undefined) return `a faulty UPDATE of ${name} has cost an entry: ${reception.loss}`;
  // One that is sent to may have nothing but what it has from us.
  return !sends && !(hasRouters && reception.entries > 0) ? `${name} tells of no router` : undefined;
}
