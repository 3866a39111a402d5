/** An area: its database, its interfaces, and the routers that can be put together from what it sees. */
import type { AreaConfig, AreaType, OspfConfig } from './config.js';
import type { OspfContext } from './context.js';
import type { OspfInterface } from './interface.js';
import { KeptLsas } from './kept-lsas.js';
import { LsaView } from './lsa-view.js';
import type { Lsa, LsaFaults, LsaName } from './lsa.js';
import { ScopeDatabase } from './scope.js';
import type { RouterDecoder } from './version.js';

export class Area<Content extends LsaFaults = LsaFaults> implements AreaConfig {
  readonly id: string;
  readonly type: AreaType;
  readonly extendedLsas: boolean | undefined;
  readonly interfaces = new Set<OspfInterface<Content>>();
  readonly scope: ScopeDatabase<Content>;
  /** RFC 2328 §3.6, RFC 3101 §1.3: a stub area and an NSSA are outside the scope of the AS. */
  readonly asScope: ScopeDatabase<Content> | undefined;
  readonly decoder: RouterDecoder<Content>;
  readonly restarts: KeptLsas<Content>;
  private isClosed = false;

  constructor(
    private readonly process: OspfContext<Content>,
    { id, type, extendedLsas }: AreaConfig,
    asScope: ScopeDatabase<Content>,
    /** The one that has this area, which the process may have yet to take. */
    config: OspfConfig,
  ) {
    [this.id, this.type, this.extendedLsas] = [id, type, extendedLsas];
    this.asScope = type === 'normal' ? asScope : undefined;
    const extent = { kind: 'area', area: this, interfaces: () => this.interfaces } as const;
    this.scope = new ScopeDatabase(process, extent, (lsa) => this.decoder.note(lsa));
    const { environment, version } = process;
    const stored = (owner: string): Lsa<Content>[] => this.view.ownedBy(owner);
    const setting = { config, area: this };
    const describesTopology = (lsType: number): boolean => version.restart.describesTopology(lsType, setting);
    const isRouterLsa = (name: LsaName): boolean => version.lsas.isRouterLsa(name);
    this.restarts = new KeptLsas(environment.clock, describesTopology, isRouterLsa, stored, (lsa) => {
      this.decoder.note(lsa);
      process.learnSoon();
    });
    this.decoder = version.createDecoder((owner) => this.restarts.ownedBy(owner), environment.decodings, setting);
    for (const lsa of this.learned()) this.decoder.note(lsa);
  }

  /** The area's own LSAs, those of the AS if they reach it, and those of its links, with those that we refused. */
  private get view(): LsaView<Content> {
    const scopes = [this.scope, this.asScope, ...[...this.interfaces].map(({ linkScope }) => linkScope)];
    const databases = scopes
      .flatMap((scope) => [scope?.database, scope?.refused.database])
      .flatMap((each) => (each?.size ? each : []));
    return new LsaView(this.process.version.lsas, databases);
  }

  /** Those that it sees and that describe another router or a LAN. */
  learned(): Lsa<Content>[] {
    return this.view.all().filter((lsa) => !this.scope.describesUs(lsa));
  }

  /** Call it when its interfaces are gone. */
  close(): void {
    this.isClosed = true;
    this.scope.close();
    this.restarts.close();
    this.process.environment.routers.removeScope(this.id);
  }

  /** Puts the routers that changed, and this one, among the learned routers, and yields after each. */
  *learn(): Iterable<void> {
    const { id, config, environment } = this.process;
    const links = [...this.interfaces].flatMap(({ network }) => network.links().map(([, link]) => link));
    const self = { local: true, routerId: config.routerId, roles: this.process.rolesIn(this) };
    environment.routers.set(this.id, id, { ...self, inStubArea: !this.asScope, links, prefixes: [], sids: [] });
    for (const change of this.decoder.changes(config)) {
      if (this.isClosed) return;
      if (change) environment.routers.set(this.id, ...change);
      yield;
    }
  }
}
