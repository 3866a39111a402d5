/** The view of several configurations: one domain, as if an IGP had carried each router's bindings to all others. */
import { atOnce } from '../../common/steps.js';
import { isPrefix, OWN_PROTOCOL, targetAt, type SidBinding, type SidSource } from '../../sr/sids/binding.js';
import type { Claim, Conflict } from '../../sr/sids/conflicts.js';
import { SidDatabase } from '../../sr/sids/database.js';
import { sizeOf, type LabelBlock } from '../../sr/sids/label-block.js';
import { runsOf } from '../../sr/sids/run.js';
import { TOPOLOGY_TARGETS } from '../../sr/topology/service.js';
import { sidConflicts, type SidConflict } from '../conflicts.js';

/** The SIDs of the MRT trees are the same throughout a domain. */
const TREES: readonly string[] = Object.values(TOPOLOGY_TARGETS);

export interface ConfiguredRouter {
  readonly routerId: string;
  readonly srgb: LabelBlock;
  /** Its own, and not those of the static nodes that it lists. */
  readonly bindings: readonly SidBinding[];
}

/** A router and one of its own bindings. */
export interface RouterBinding<Member> {
  readonly router: Member;
  readonly binding: SidBinding;
}

export interface DomainConflict<Member> {
  readonly conflict: Conflict;
  readonly loser: RouterBinding<Member>;
  readonly winner?: RouterBinding<Member>;
  /** The router whose SRGB is too small. */
  readonly tooSmall?: Member;
}

/** A view that can say whose each of its bindings and sources is. */
interface ConfiguredView<Member> {
  readonly sids: SidDatabase;
  readonly owners: ReadonlyMap<SidBinding, RouterBinding<Member>>;
  readonly routers: ReadonlyMap<SidSource | undefined, Member>;
}

/**
 * Only the conflicts between routers: each router's engine has judged what is wrong with it alone. It looks at `most`
 * conflicts of each kind, and tells `passedOver` how many others there are.
 */
export function auditConfigurations<Member extends ConfiguredRouter>(
  routers: readonly Member[],
  most = Infinity,
  passedOver?: (kind: SidConflict['kind'], count: number) => void,
): DomainConflict<Member>[] {
  if (routers.length < 2) return [];
  const view = viewOf(routers);
  const ownerOf = ({ binding }: Claim): RouterBinding<Member> => view.owners.get(binding)!;
  const findings = atOnce(sidConflicts(view.sids));
  for (const [kind, count] of findings.beyond(most)) passedOver?.(kind, count);
  return [...findings.some(most)]
    .filter((finding) => 'loser' in finding)
    .map((conflict) => ({
      conflict,
      loser: ownerOf(conflict.loser),
      winner: 'winner' in conflict ? ownerOf(conflict.winner) : undefined,
      tooSmall: 'router' in conflict ? view.routers.get(conflict.router) : undefined,
    }))
    .filter(({ loser, winner, tooSmall }) => (winner?.router ?? tooSmall ?? loser.router) !== loser.router);
}

function viewOf<Member extends ConfiguredRouter>(members: readonly Member[]): ConfiguredView<Member> {
  const sids = new SidDatabase();
  const owners = new Map<SidBinding, RouterBinding<Member>>();
  const routers = new Map<SidSource | undefined, Member>();
  sids.setSrgb(members.map(({ srgb }) => srgb).reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a), []));
  for (const router of members) {
    const source = { protocol: OWN_PROTOCOL, routerId: router.routerId };
    routers.set(source, router);
    if (router.srgb.length > 0) sids.setRemoteSrgb(String(routers.size), { router: source, block: router.srgb });
    for (const binding of router.bindings) {
      for (const advertised of asAdvertised(binding, router, source)) {
        owners.set(advertised, { router, binding });
        sids.set(String(owners.size), advertised);
      }
    }
  }
  return { sids, owners, routers };
}

/** A label means something only in its router's SRGB, and the name of a segment or an adjacency only on its router. */
function asAdvertised(binding: SidBinding, { srgb, routerId }: ConfiguredRouter, source: SidSource): SidBinding[] {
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
