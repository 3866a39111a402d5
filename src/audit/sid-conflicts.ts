/** Audits the SIDs of several routers as one domain, as if an IGP had carried each router's bindings to all others. */
import { isPrefix, targetAt, type SidBinding, type SidSource } from '../sr/sids/binding.js';
import type { Claim, Conflict } from '../sr/sids/conflicts.js';
import { SidDatabase } from '../sr/sids/database.js';
import { sizeOf } from '../sr/sids/label-block.js';
import { runsOf } from '../sr/sids/run.js';
import { TOPOLOGY_TARGETS } from '../sr/topology/service.js';
import type { Router } from '../agent/check/router.js';

/** The SIDs of the MRT trees are the same throughout a domain. */
const TREES: readonly string[] = Object.values(TOPOLOGY_TARGETS);

/** A router and one of its own bindings. */
export interface Origin<Member> {
  readonly router: Member;
  readonly binding: SidBinding;
}

export interface DomainConflict<Member> {
  readonly conflict: Conflict;
  readonly loser: Origin<Member>;
  readonly winner?: Origin<Member>;
  /** The router whose SRGB is too small. */
  readonly tooSmall?: Member;
}

/** Only those between routers. */
export function domainConflicts<Member extends Router>(routers: readonly Member[]): DomainConflict<Member>[] {
  const database = new SidDatabase();
  const origins = new Map<SidBinding, Origin<Member>>();
  const sources = new Map<SidSource | undefined, Member>();
  database.setSrgb(routers.map(({ srgb }) => srgb).reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a), []));
  for (const router of routers) {
    const source = { protocol: 'direct', routerId: router.routerId };
    sources.set(source, router);
    if (router.srgb.length > 0) database.setRemoteSrgb(String(sources.size), { router: source, block: router.srgb });
    for (const binding of router.bindings) {
      for (const advertised of asAdvertised(binding, router, source)) {
        origins.set(advertised, { router, binding });
        database.set(String(origins.size), advertised);
      }
    }
  }
  database.flush();
  const originOf = ({ binding }: Claim): Origin<Member> => origins.get(binding)!;
  return Array.from(database.conflicts(), (conflict) => ({
    conflict,
    loser: originOf(conflict.loser),
    winner: 'winner' in conflict ? originOf(conflict.winner) : undefined,
    tooSmall: 'router' in conflict ? sources.get(conflict.router) : undefined,
  })).filter(({ loser, winner, tooSmall }) => (winner?.router ?? tooSmall ?? loser.router) !== loser.router);
}

/** A label means something only in its router's SRGB, and the name of a segment or an adjacency only on its router. */
function asAdvertised(binding: SidBinding, { srgb, routerId }: Router, source: SidSource): SidBinding[] {
  return runsOf(binding, srgb)
    .filter((run) => run.hasIndex)
    .map(({ offset, sid, count }) => {
      const target =
        isPrefix(binding.target) || TREES.includes(binding.target)
          ? targetAt(binding, offset)
          : `${binding.target}@${routerId}`;
      return { ...binding, target, sid, count, source, absolute: false };
    });
}
