/** Finds the routers that have IPv6 in another topology than we do. Their SIDs are audited, but give no label. */
import { familyOf } from '../../common/address.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { LearnedRouters } from '../learned-routers.js';
import type { Lsp } from './lsp.js';
import { topologyFor, type TopologyChoice } from './topologies.js';

const ADVICE = {
  [IPV6_TOPOLOGY]:
    "runs IPv6 in topology 2 (RFC 5120) and this instance does not, so its IPv6 prefixes get no label; add IPv6 to the instance's topologies",
  [STANDARD_TOPOLOGY]:
    "runs IPv6 in the standard topology and this instance in topology 2 (RFC 5120), so its IPv6 prefixes get no label; turn multi-topology on there, or take IPv6 out of the instance's topologies",
};

export class TopologyMismatch {
  fault: string | undefined;
  /** By scope: the routers, each with its topology. */
  private readonly strays = new Map<string, Map<string, number>>();

  /** A router in transition, which has IPv6 in both, is in ours too. */
  note(scope: string, id: string, lsps: readonly Lsp[], choice: TopologyChoice): void {
    const ours = topologyFor(choice, 6);
    const theirs = ours === IPV6_TOPOLOGY ? STANDARD_TOPOLOGY : IPV6_TOPOLOGY;
    const hasPrefixIn = (wanted: number): boolean =>
      lsps.some(({ content }) =>
        content.prefixes.some(({ prefix, topology }) => topology === wanted && familyOf(prefix) === 6),
      );
    const joins = theirs === IPV6_TOPOLOGY && lsps[0]?.content.topologies.some((each) => each.id === theirs);
    if (!(joins || hasPrefixIn(theirs)) || hasPrefixIn(ours)) this.strays.get(scope)?.delete(id);
    else this.strays.set(scope, (this.strays.get(scope) ?? new Map<string, number>()).set(id, theirs));
  }

  /** Call it when the routers have settled. One router stands for all, so that the log has it once. */
  review(routers: LearnedRouters): void {
    this.fault = undefined;
    for (const [scope, strays] of this.strays) {
      for (const [id, topology] of strays) {
        if (!routers.reaches(scope, id)) continue;
        this.fault = `topology mismatch: ${routers.nameOf(id) ?? id} ${ADVICE[topology]}`;
        return;
      }
    }
  }
}
