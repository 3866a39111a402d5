/** An OSPF instance of any version (RFC 2328). Its areas are separate, unless it is told to be a border router. */
import type { Steps } from '../../common/steps.js';
import { ipv4FromNumber } from '../../common/address.js';
import type { RouterRoles } from '../../sr/topology/types.js';
import type { EntrySummary } from '../database.js';
import type { Environment } from '../environment.js';
import type { LearnedRouter } from '../learned-routers.js';
import type { LocalNode, SidChange } from '../local-node.js';
import { IgpProcess } from '../process.js';
import { Area } from './area.js';
import { BorderRouter } from './border/index.js';
import { OspfBroadcast } from './broadcast.js';
import type { AreaConfig, OspfConfig, OspfInterfaceConfig } from './config.js';
import type { OspfContext } from './context.js';
import { OspfInterface } from './interface.js';
import type { Lsa, LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import { OspfPointToPoint } from './point-to-point.js';
import { ScopeDatabase } from './scope.js';
import { SidPlacement } from './sid-placement.js';
import type { OspfVersion } from './version.js';

/** From the reserved 240.0.0.0/4, so that it is no router's address. */
const standIn = (bits: number): string => ipv4FromNumber(0xf0000000 + bits);

export class OspfProcess<Content extends LsaFaults = LsaFaults>
  extends IgpProcess<OspfConfig, OspfInterface<Content>>
  implements OspfContext<Content>
{
  readonly areas = new Map<string, Area<Content>>();
  readonly asScope: ScopeDatabase<Content>;
  readonly counts = { originated: 0, received: 0 };
  placement: SidPlacement;
  /** While it is meant to be a border router, and until all that it passed on is taken back. */
  border: BorderRouter | undefined;

  constructor(
    environment: Environment,
    config: OspfConfig,
    readonly version: OspfVersion<Content>,
    private readonly networkOf = (iface: OspfInterface<Content>): OspfNetworkType =>
      iface.isBroadcast ? new OspfBroadcast(iface) : new OspfPointToPoint(iface),
  ) {
    super(environment, config, { kind: 'router id', id: config.routerId, standIn });
    const interfaces = (): OspfInterface<Content>[] => [...this.interfaces.values()].filter(({ area }) => area.asScope);
    this.asScope = new ScopeDatabase(this, { kind: 'as', interfaces }, (lsa) => {
      for (const { asScope, decoder } of this.areas.values()) if (asScope) decoder.note(lsa);
    });
    this.placement = new SidPlacement(config);
  }

  get entries(): number {
    let sum = this.asScope.database.size;
    for (const { scope } of this.areas.values()) sum += scope.database.size;
    for (const { linkScope } of this.interfaces.values()) sum += linkScope.database.size;
    return sum;
  }

  get synchronizing(): boolean {
    return this.neighbors.some(({ floods, state }) => floods && state !== 'full');
  }

  override get fault(): string | undefined {
    return super.fault ?? this.border?.fault;
  }

  override get isBehind(): boolean {
    return super.isBehind || this.border?.isBehind === true || this.scopes.some(({ own }) => own.deferred.size > 0);
  }

  protected get flooding(): boolean {
    return this.neighbors.some(({ queue }) => queue.size > 0);
  }

  accepts({ routerId, family = 6, extendedLsas = false, areas }: OspfConfig): boolean {
    const { family: ownFamily = 6, extendedLsas: ownExtended = false } = this.config;
    const keepsItsLsas = ({ id, extendedLsas: wanted = extendedLsas }: AreaConfig): boolean =>
      this.config.areas.every((area) => area.id !== id || (area.extendedLsas ?? ownExtended) === wanted);
    return (
      routerId === this.config.routerId &&
      family === ownFamily &&
      extendedLsas === ownExtended &&
      areas.every(keepsItsLsas)
    );
  }

  /** Only an area that goes or changes its type, and an interface that moves, lose their neighbours. */
  override configure(config: OspfConfig): void {
    const hadAreas = this.areas.size > 0;
    for (const area of this.areas.values())
      if (!config.areas.some(({ id, type }) => id === area.id && type === area.type)) this.removeArea(area);
    for (const { name, areaId } of config.interfaces) {
      const iface = this.interfaces.get(name);
      if (iface && iface.area.id !== areaId) this.removeInterface(iface, 'the interface moved to another area');
    }
    const added = config.areas.filter(({ id }) => !this.areas.has(id));
    for (const area of added) this.areas.set(area.id, new Area(this, area, this.asScope, config));
    super.configure(config);

    const [before, border] = [this.placement, this.border];
    this.placement = new SidPlacement(config);
    if (BorderRouter.isWanted(config)) this.border ??= new BorderRouter(this, () => this.closeBorder());
    this.border?.review(this.environment.localNode());
    const needsSids = added.length > 0 || this.border !== border || !this.placement.equals(before);
    if (hadAreas && needsSids) this.environment.sidFeed.retell();
  }

  rolesIn(area: AreaConfig): RouterRoles | undefined {
    const roles = this.border?.rolesIn(area);
    // RFC 5250 §5: an opaque LSA of the AS counts only while its router can be reached as an AS boundary router.
    const floodsDomain = area.type === 'normal' && this.config.sbfd?.domainWide;
    return floodsDomain ? { ...roles, asBoundary: true } : roles;
  }

  *summaries(): Iterable<EntrySummary> {
    for (const scope of this.scopes) yield* scope.summaries();
  }

  *ownRouters(): Steps<Map<string, LearnedRouter>> {
    const routers = new Map<string, LearnedRouter>();
    for (const { id, decoder } of this.areas.values()) {
      const router = yield* decoder.ownRouter(this.config);
      if (router) routers.set(id, router);
    }
    return routers;
  }

  clearDatabase(): void {
    for (const area of this.areas.values()) for (const lsa of area.learned()) area.decoder.forget(lsa);
    for (const iface of this.interfaces.values()) iface.clear('the database was cleared');
    for (const { database, own, refused } of this.scopes) {
      refused.database?.close();
      for (const { key, header } of database.all()) if (!own.isOurs(header)) database.delete(key);
    }
    this.learnSoon();
  }

  protected createInterface(id: number, config: OspfInterfaceConfig): OspfInterface<Content> {
    const area = this.areas.get(config.areaId)!;
    const iface = new OspfInterface(this, area, id, config, this.networkOf);
    area.interfaces.add(iface);
    return iface;
  }

  /** The LSAs of its link go with it. */
  protected override removeInterface(iface: OspfInterface<Content>, reason: string): void {
    super.removeInterface(iface, reason);
    const area = this.areas.get(iface.area.id)!;
    area.interfaces.delete(iface);
    for (const lsa of iface.linkScope.database.all()) area.decoder.forget(lsa);
    iface.linkScope.close();
  }

  /** Each LSA keeps a gap of its own, so it need not wait for the process's. */
  protected advertise(node: LocalNode, changes: readonly SidChange[]): void {
    const { placement } = this;
    this.border?.review(node, changes);
    for (const { own, extent } of this.scopes) {
      if (extent.area)
        own.originate(placement.nodeIn(extent.area.id, node), placement.changesIn(extent.area.id, changes));
      else own.originate(node, changes);
    }
  }

  protected originate(): string | undefined {
    for (const { interfaces, scope } of this.areas.values())
      for (const { adjacencies } of interfaces)
        for (const { vetting } of adjacencies) vetting.release(scope.own.deferred);
    return this.scopes.find(({ own }) => own.omission !== undefined)?.own.omission;
  }

  protected *learn(): Iterable<void> {
    for (const area of this.areas.values()) yield* area.learn();
  }

  protected override learned(): void {
    const { routers } = this.environment;
    for (const { id, decoder } of this.areas.values())
      if (decoder.review((routerId) => routers.reaches(id, routerId))) this.learnSoon();
  }

  protected relearn(): void {
    for (const area of this.areas.values()) for (const lsa of area.learned()) area.decoder.note(lsa);
  }

  protected withdraw(): void {
    for (const iface of this.interfaces.values()) this.sendFlushes(iface, () => true);
    this.closeBorder();
    for (const scope of this.scopes) scope.close();
    for (const { restarts } of this.areas.values()) restarts.close();
  }

  /** At once, as no timer of ours will run for the interface again. */
  private sendFlushes(iface: OspfInterface<Content>, goes: (lsa: Lsa) => boolean): void {
    const ours = iface.ourLsas().filter(goes);
    for (const neighbor of iface.adjacencies) {
      const taken = neighbor.floods ? ours.filter((lsa) => neighbor.takes(lsa)) : [];
      neighbor.sendUpdates(taken, Infinity);
    }
  }

  /** Our LSAs of the AS stay, since a flush would spread to the other areas. */
  private removeArea(area: Area<Content>): void {
    const isOfArea = ({ header }: Lsa): boolean => this.version.lsas.scopeOf(header.type) !== 'as';
    for (const iface of area.interfaces) this.sendFlushes(iface, isOfArea);
    for (const iface of area.interfaces) this.removeInterface(iface, 'its area was removed, or has another type');
    area.close();
    this.areas.delete(area.id);
  }

  private closeBorder(): void {
    this.border?.close();
    this.border = undefined;
  }

  private get scopes(): ScopeDatabase<Content>[] {
    const ofLinks = [...this.interfaces.values()].map(({ linkScope }) => linkScope);
    return [...[...this.areas.values()].map(({ scope }) => scope), this.asScope, ...ofLinks];
  }

  private get neighbors(): Neighbor[] {
    return [...this.interfaces.values()].flatMap(({ adjacencies }) => [...adjacencies]);
  }
}
