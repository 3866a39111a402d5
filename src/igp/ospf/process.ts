/** An OSPFv2 instance (RFC 2328) inside one area. */
import { ipv4FromNumber } from '../../common/address.js';
import type { Environment } from '../environment.js';
import type { LocalNode } from '../local-node.js';
import { IgpProcess } from '../process.js';
import { advertisementOf, MOST_ROUTER_LINKS, type Advertisement } from './v2/advertisement.js';
import { Area } from './area.js';
import { OspfInterface } from './interface.js';
import type { OspfInterfaceConfig, OspfConfig } from './config.js';
import { Lsa, ownerOf } from './lsa.js';
import { isInArea, lanOf, outsiderId, routerOf } from './v2/router.js';

function faultOf({ leftOut, notUnicast }: Advertisement): string | undefined {
  if (leftOut > 0) return `${leftOut} prefixes do not fit the ${MOST_ROUTER_LINKS} links of our router-LSA`;
  return notUnicast > 0 ? `${notUnicast} mapped prefixes lie in 224.0.0.0/3, which OSPF may not advertise` : undefined;
}

/** From the reserved 240.0.0.0/4, so that it is no router's address. */
const standIn = (bits: number): string => ipv4FromNumber(0xf0000000 + bits);

export class OspfProcess extends IgpProcess<OspfConfig, OspfInterface> {
  readonly area: Area;
  /** For each AS boundary router of another area, the border routers that lead to it. */
  private readonly borders = new Map<string, Set<string>>();

  constructor(environment: Environment, config: OspfConfig) {
    super(environment, config, { kind: 'router id', id: config.routerId, standIn });
    this.area = new Area(this);
  }

  get entries(): number {
    return this.area.database.size;
  }

  protected get flooding(): boolean {
    return this.area.own.deferred.size > 0 || this.area.neighbors().some(({ queue }) => queue.size > 0);
  }

  accepts({ routerId, areaId, areaType }: OspfConfig): boolean {
    return routerId === this.config.routerId && areaId === this.config.areaId && areaType === this.config.areaType;
  }

  clearDatabase(): void {
    const { database, own } = this.area;
    this.relearn();
    for (const iface of this.interfaces.values()) iface.reset('the database was cleared');
    for (const { key, header } of database.all()) if (!own.isOurs(header)) database.delete(key);
    this.borders.clear();
    this.learnSoon();
  }

  /** Hears of each change of an ASBR-summary-LSA. */
  noteBorder({ header: { id, router }, flushed }: Lsa): void {
    const borders = this.borders.get(id) ?? new Set();
    if (flushed) borders.delete(router);
    else borders.add(router);
    if (borders.size > 0) this.borders.set(id, borders);
    else this.borders.delete(id);
    this.area.changedOwners.add(id);
  }

  protected createInterface(id: number, config: OspfInterfaceConfig): OspfInterface {
    return new OspfInterface(this, id, config);
  }

  protected originate(node: LocalNode): string | undefined {
    const advertisement = advertisementOf(this, node);
    this.area.own.originate(advertisement);
    return faultOf(advertisement);
  }

  protected learn(): void {
    const { routerId, areaId } = this.config;
    const adjacent = [...this.interfaces.values()].filter((iface) => iface.adjacent);
    const links = adjacent.map((iface) => iface.link(iface.config.cost));
    this.environment.routers.set(areaId, this.id, { local: true, routerId, links, prefixes: [], sids: [] });
    for (const owner of this.area.changedOwners) if (owner !== routerId) this.learnOwner(owner);
    this.area.changedOwners.clear();
  }

  protected relearn(): void {
    for (const { header } of this.area.database.all()) this.area.changedOwners.add(ownerOf(header));
    for (const outsider of this.borders.keys()) this.area.changedOwners.add(outsider);
  }

  /** Sends the flushes at once, as no timer of ours will run again. */
  protected withdraw(): void {
    const { database, clock, own } = this.area;
    const flushes = own.stored().map((lsa) => new Lsa(lsa.bytesAt(Infinity), clock.now(), lsa.link));
    for (const neighbor of this.area.neighbors()) neighbor.sendUpdates(flushes.filter((lsa) => neighbor.takes(lsa)));
    database.close();
    own.close();
  }

  private learnOwner(owner: string): void {
    const { areaId, multiTopologyCodePoint } = this.config;
    const { routers } = this.environment;
    const lsas = this.area.database.startingWith(`${owner} `).filter(({ flushed }) => !flushed);
    if (owner.startsWith('lan:')) return routers.set(areaId, owner, lanOf(lsas));
    const [inArea, borders] = [isInArea(owner, lsas), this.borders.get(owner)];
    const router = inArea || borders ? routerOf(owner, lsas, multiTopologyCodePoint) : undefined;
    routers.set(areaId, owner, inArea ? router : undefined);
    // We see none of an outsider's links, so it is a leaf behind its border routers, which no path may cross.
    const links = [...(borders ?? [])].map((to) => ({ to, metric: 0 }));
    routers.set(areaId, outsiderId(owner), router && !inArea ? { ...router, links, overload: true } : undefined);
  }
}
