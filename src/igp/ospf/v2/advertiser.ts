/** Which LSAs we originate in OSPFv2, and whether a router-LSA with our id looks like one of them. */
import { createHash } from 'node:crypto';
import { ipv4FromNumber } from '../../../common/address.js';
import type { ReceivedCopy } from '../../identity.js';
import { isOnOurLinks } from '../../local-node.js';
import type { OspfConfig } from '../config.js';
import type { FloodingScope } from '../lsa.js';
import type { Advertiser, OwnLsa, Self } from '../version.js';
import { advertisementOf, MOST_ADJACENCY_SIDS, MOST_ROUTER_LINKS, type OspfAdvertisement } from './advertisement.js';
import { LINK_TYPE, LS_TYPE, MAX_LINK_METRIC, OPAQUE_TYPE } from './codes.js';
import type { LsaContent } from './lsa-content.js';
import { lanId, type Ospfv2Lsa } from './lsas.js';
import { OPTION } from './options.js';

export class Ospfv2Advertiser implements Advertiser<LsaContent> {
  /** The opaque id of each item of the advertisement. */
  private ids = new Map<string, number>();

  constructor(private readonly scope: FloodingScope) {}

  advertise(self: Self): { lsas: OwnLsa[]; omission?: string } {
    if (this.scope !== 'area') return { lsas: [] };
    const advertisement = advertisementOf(self);
    const { routerId: router } = self.config;
    const lsas: OwnLsa[] = [{ name: { type: LS_TYPE.router, id: router, router }, body: advertisement.router }];
    const ids = new Map<string, number>();
    const taken = new Set(this.ids.values());
    for (const [item, { opaqueType, body }] of advertisement.opaque) {
      // RFC 7770 §2.1: the capabilities are in instance 0.
      const opaqueId = this.ids.get(item) ?? (opaqueType === OPAQUE_TYPE.information ? 0 : freeId(item, taken));
      ids.set(item, opaqueId);
      taken.add(opaqueId);
      lsas.push({
        name: { type: LS_TYPE.areaOpaque, id: ipv4FromNumber(opaqueType * 2 ** 24 + opaqueId), router },
        body,
      });
    }
    this.ids = ids;
    return { lsas, omission: omissionOf(advertisement, self) };
  }

  examine(copy: Ospfv2Lsa, config: OspfConfig): Pick<ReceivedCopy, 'foreign' | 'lans'> {
    const transits = copy.content.router?.links.filter(({ type }) => type === LINK_TYPE.transit) ?? [];
    const lans = transits.filter(({ id, data }) => id === data).map(({ id }) => lanId(id));
    return { foreign: isForeign(copy, config), lans };
  }
}

function omissionOf({ leftOut, notUnicast }: OspfAdvertisement, { interfaces, node }: Self): string | undefined {
  if (leftOut > 0) return `${leftOut} prefixes do not fit the ${MOST_ROUTER_LINKS} links of our router-LSA`;
  if (notUnicast > 0) return `${notUnicast} mapped prefixes lie in 224.0.0.0/3, which OSPF may not advertise`;
  const crowded = node.sr && interfaces.find(({ config }) => config.adjacencySids.length > MOST_ADJACENCY_SIDS);
  return crowded && `only the first ${MOST_ADJACENCY_SIDS} adjacency SIDs of ${crowded.name} are advertised`;
}

/** No agent made it; or one did that carries transit traffic, on numbered links none of which is ours. */
function isForeign({ header, content: { router } }: Ospfv2Lsa, { interfaces }: OspfConfig): boolean {
  const links = router?.links.filter(({ type }) => type !== LINK_TYPE.stub) ?? [];
  if (((header.options ?? 0) & ~OPTION.E) !== OPTION.O || router?.bits) return true;
  if (links.some(({ type }) => type !== LINK_TYPE.pointToPoint)) return true;
  if (links.every(({ metric }) => metric === MAX_LINK_METRIC)) return false;
  // An unnumbered link has its interface's index here.
  const numbered = links.filter(({ data }) => !data.startsWith('0.'));
  return numbered.length > 0 && !numbered.some(({ data }) => isOnOurLinks(interfaces, data));
}

/** From a hash, so that after a restart an LSA is about the same thing as before. */
function freeId(item: string, taken: ReadonlySet<number>): number {
  let id = createHash('sha256').update(item).digest().readUIntBE(0, 3);
  while (id === 0 || taken.has(id)) id = (id + 1) & 0xffffff;
  return id;
}
