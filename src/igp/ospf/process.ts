/** An OSPF instance of any version (RFC 2328). Its areas are separate: nothing is summarised from one into another. */
import { ipv4FromNumber } from '../../common/address.js';
import type { EntrySummary } from '../database.js';
import type { Environment } from '../environment.js';
import type { LocalNode, SidChange } from '../local-node.js';
import { IgpProcess } from '../process.js';
import { Area } from './area.js';
import { OspfBroadcast } from './broadcast.js';
import type { OspfConfig, OspfInterfaceConfig } from './config.js';
import type { OspfContext } from './context.js';
import { OspfInterface } from './interface.js';
import type { LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import { OspfPointToPoint } from './point-to-point.js';
import { ScopeDatabase } from './scope.js';
import type { OspfVersion } from './version.js';

/** From the reserved 240.0.0.0/4, so that it is no router's address. */
const standIn = (bits: number): string => ipv4FromNumber(0xf0000000 + bits);

export class OspfProcess<Content extends LsaFaults = LsaFaults>
  extends IgpProcess<OspfConfig, OspfInterface<Content>>
  implements OspfContext<Content>
{
  readonly areas: ReadonlyMap<string, Area<Content>>;
  readonly asScope: ScopeDatabase<Content>;
  readonly counts = { originated: 0, received: 0 };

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
    this.areas = new Map(config.areas.map((area) => [area.id, new Area(this, area, this.asScope)]));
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

  protected get flooding(): boolean {
    return this.scopes.some(({ own }) => own.deferred.size > 0) || this.neighbors.some(({ queue }) => queue.size > 0);
  }

  accepts({ routerId, family = 6, extendedLsas = false, areas, interfaces }: OspfConfig): boolean {
    const { family: ownFamily = 6, extendedLsas: ownExtended = false } = this.config;
    const wasExtended = (area: string): boolean =>
      this.config.areas.find(({ id }) => id === area)?.extendedLsas ?? ownExtended;
    return (
      family === ownFamily &&
      extendedLsas === ownExtended &&
      areas.every((area) => (area.extendedLsas ?? extendedLsas) === wasExtended(area.id)) &&
      routerId === this.config.routerId &&
      areas.length === this.areas.size &&
      areas.every(({ id, type }) => this.areas.get(id)?.type === type) &&
      interfaces.every(({ name, areaId }) => (this.interfaces.get(name)?.area.id ?? areaId) === areaId)
    );
  }

  *summaries(): Iterable<EntrySummary> {
    for (const scope of this.scopes) yield* scope.summaries();
  }

  clearDatabase(): void {
    for (const area of this.areas.values()) for (const lsa of area.learned()) area.decoder.forget(lsa);
    for (const iface of this.interfaces.values()) iface.clear('the database was cleared');
    for (const { database, own } of this.scopes) {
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
    for (const { own } of this.scopes) own.originate(node, changes);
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

  protected relearn(): void {
    for (const area of this.areas.values()) for (const lsa of area.learned()) area.decoder.note(lsa);
  }

  /** Sends the flushes at once, as no timer of ours will run again. */
  protected withdraw(): void {
    for (const iface of this.interfaces.values()) {
      const ours = iface.ourLsas();
      for (const neighbor of iface.adjacencies) {
        if (neighbor.floods)
          neighbor.sendUpdates(
            ours.filter((lsa) => neighbor.takes(lsa)),
            Infinity,
          );
      }
    }
    for (const scope of this.scopes) scope.close();
    for (const { restarts } of this.areas.values()) restarts.close();
  }

  private get scopes(): ScopeDatabase<Content>[] {
    const ofLinks = [...this.interfaces.values()].map(({ linkScope }) => linkScope);
    return [...[...this.areas.values()].map(({ scope }) => scope), this.asScope, ...ofLinks];
  }

  private get neighbors(): Neighbor[] {
    return [...this.interfaces.values()].flatMap(({ adjacencies }) => [...adjacencies]);
  }
}
