/** An IS-IS instance (ISO 10589, RFC 1195). Its levels are separate, unless it is told to be their border router. */
import type { Steps } from '../../common/steps.js';
import { join, Reader, u16, u32 } from '../../common/bytes.js';
import { IPV6_TOPOLOGY, scopeIn, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { EntrySummary } from '../database.js';
import type { Environment } from '../environment.js';
import type { LearnedRouter } from '../learned-routers.js';
import { isHost, prefixesOf, type LocalNode, type SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import { nodeInScope } from '../participation.js';
import { IgpProcess } from '../process.js';
import { mostAdjacencySids, MOST_RANGES, type LevelStanding } from './advertisement.js';
import type { IsisSelf } from './advertiser.js';
import { IsisBorder } from './border.js';
import { UNUSABLE_LINK_METRIC } from './codes.js';
import { metricIn, type IsisConfig, type IsisInterfaceConfig } from './config.js';
import { summarizeLsp } from './describe.js';
import { MOST_FRAGMENTS } from './fragments.js';
import { IsisInterface } from './interface.js';
import { IsisLan } from './lan.js';
import { IsisLevel } from './level.js';
import type { Lsp } from './lsp.js';
import type { IsisNetworkType } from './network-type.js';
import { nodeOf, readSystemId, scopeOf, vertexOf, type Level } from './pdu.js';
import { IsisPointToPoint } from './point-to-point.js';
import { routerOf } from './router.js';
import { topologiesOf, topologyOfPrefix } from './topologies.js';
import { TopologyMismatch } from './topology-mismatch.js';

/** Shaped like a locally administered MAC address, which is neither a device's nor made from an IPv4 address. */
const standIn = (bits: number): string => readSystemId(new Reader(join(u16(0x02ff), u32(bits))));

const configuredNetwork = (iface: IsisInterface): IsisNetworkType =>
  iface.config.networkType === 'broadcast' ? new IsisLan(iface) : new IsisPointToPoint(iface);

export class IsisProcess extends IgpProcess<IsisConfig, IsisInterface> {
  readonly levels: ReadonlyMap<Level, IsisLevel>;
  private border: IsisBorder | undefined;
  private readonly mismatch = new TopologyMismatch();
  /** The topologies that have routers, which stay here when IPv6 leaves its own. */
  private readonly learnedTopologies = new Set<number>();

  constructor(
    environment: Environment,
    config: IsisConfig,
    private readonly networkOf = configuredNetwork,
  ) {
    super(environment, config, { kind: 'system id', id: config.systemId, standIn });
    this.levels = new Map(config.levels.map((level) => [level, new IsisLevel(this, level)]));
  }

  get entries(): number {
    return [...this.levels.values()].reduce((sum, level) => sum + level.database.size, 0);
  }

  protected get flooding(): boolean {
    if (this.border?.isBehind) return true;
    return [...this.levels.values()].some(({ circuits }) => [...circuits.values()].some(({ busy }) => busy));
  }

  override get caveats(): string[] {
    const { borderRouter, overload } = this.config;
    const isHeldBack = borderRouter && overload && this.levels.size > 1;
    const heldBack = isHeldBack ? 'it is set to be overloaded, so it passes nothing on between its levels' : undefined;
    return [heldBack, this.mismatch.fault].flatMap((each) => each ?? []);
  }

  override configure(config: IsisConfig): void {
    if (config.ipv6Topology !== this.config.ipv6Topology) this.relearn();
    super.configure(config);
  }

  accepts({ systemId, levels }: IsisConfig): boolean {
    return systemId === this.config.systemId && levels.join() === this.config.levels.join();
  }

  *summaries(): Iterable<EntrySummary> {
    for (const { number, database, clock } of this.levels.values())
      for (const lsp of database.all()) yield summarizeLsp(number, lsp, clock.now());
  }

  *ownRouters(): Steps<Map<string, LearnedRouter>> {
    const [routers, node] = [new Map<string, LearnedRouter>(), `${this.config.systemId}.00`];
    for (const level of this.levels.values()) {
      for (const topology of topologiesOf(this.config)) {
        const router = this.assemble(level, node, level.database.startingWith(node), topology);
        if (router) routers.set(scopeIn(scopeOf(level.number), topology), router);
        yield;
      }
    }
    return routers;
  }

  clearDatabase(levels: readonly number[] = this.config.levels): void {
    this.relearn();
    for (const { number, database, own, circuits } of this.levels.values()) {
      if (!levels.includes(number)) continue;
      const adjacencies = [...circuits.keys()].flatMap((iface) => [...iface.adjacencies]);
      for (const each of adjacencies) if (each.isUpIn(number)) each.reset('the database was cleared');
      for (const { key } of database.all()) if (!own.isOurs(key)) database.delete(key);
    }
    this.learnSoon();
  }

  protected createInterface(id: number, config: IsisInterfaceConfig): IsisInterface {
    return new IsisInterface(this, id, config, this.networkOf);
  }

  protected advertise(whole: LocalNode, changes: readonly SidChange[]): void {
    const { config } = this;
    this.updateBorder(whole);
    for (const level of this.levels.values()) {
      const node = nodeInScope(whole, scopeOf(level.number));
      const links = new Map(topologiesOf(config).map((topology) => [topology, this.linksIn(level, topology)]));
      const [standing, prefixes] = [this.standingIn(level.number), this.ownPrefixesIn(level.number, node)];
      level.own.advertise({ config, node, standing, links, ...prefixes }, changes);
    }
  }

  protected originate(node: LocalNode): string | undefined {
    for (const { own, circuits, number } of this.levels.values())
      own.originate([...circuits.keys()].flatMap(({ network }) => network.pseudonode?.(number) ?? []));
    return this.faultOf(node);
  }

  protected *learn(): Iterable<void> {
    for (const level of this.levels.values()) {
      this.setRouter(level, this.id, (topology) => this.selfIn(level, topology));
      for (const node of [...level.changedNodes]) {
        level.changedNodes.delete(node);
        const lsps = level.database.startingWith(node);
        this.setRouter(level, vertexOf(node), (topology) => this.assemble(level, node, lsps, topology));
        this.mismatch.note(scopeOf(level.number), vertexOf(node), lsps, this.config);
        yield;
      }
    }
  }

  protected override learned(): void {
    const before = this.mismatch.fault;
    this.mismatch.review(this.environment.routers);
    if (this.mismatch.fault !== before) this.environment.report({ type: 'diagnosis' });
  }

  protected relearn(): void {
    for (const { database, own, changedNodes } of this.levels.values()) {
      if (!own.sure) own.forgetLans();
      for (const { key } of database.all()) if (!own.describesUs(key)) changedNodes.add(nodeOf(key));
    }
  }

  protected withdraw(): void {
    this.border?.close();
    for (const level of this.levels.values()) level.withdraw();
  }

  /** `routerIn` says what the router is in a topology that we take part in. */
  private setRouter(
    { number }: IsisLevel,
    id: string,
    routerIn: (topology: number) => LearnedRouter | undefined,
  ): void {
    const ours = topologiesOf(this.config);
    for (const topology of ours) this.learnedTopologies.add(topology);
    for (const topology of this.learnedTopologies) {
      const router = ours.includes(topology) ? routerIn(topology) : undefined;
      this.environment.routers.set(scopeIn(scopeOf(number), topology), id, router);
    }
  }

  private assemble(
    { number }: IsisLevel,
    node: string,
    lsps: readonly Lsp[],
    topology: number,
  ): LearnedRouter | undefined {
    const {
      config,
      environment: { decodings },
    } = this;
    const { multiTopologyCodePoint: codePoint, ipv6Topology } = config;
    const assemble = (): LearnedRouter | undefined => routerOf(number, node, lsps, codePoint, config, topology);
    if (!decodings) return assemble();
    const first = lsps[0]?.content;
    // One result is kept for each first part, so each topology has its own.
    const anchor = topology === STANDARD_TOPOLOGY ? first : first?.topologies;
    return decodings.ofParts([anchor, codePoint, ipv6Topology, ...lsps.map(({ content }) => content)], assemble);
  }

  private selfIn(level: IsisLevel, topology: number): LearnedRouter {
    const usableIn = (each: number): LearnedRouter['links'] =>
      this.linksIn(level, each).flatMap(([, link]) => (link.metric === UNUSABLE_LINK_METRIC ? [] : link));
    const otherLinks = topology === STANDARD_TOPOLOGY && this.config.ipv6Topology ? usableIn(IPV6_TOPOLOGY) : undefined;
    return {
      local: true,
      systemId: this.config.systemId,
      links: usableIn(topology),
      otherLinks,
      prefixes: [],
      sids: [],
    };
  }

  /** An overloaded router must draw no traffic, and others' prefixes in its LSP would. */
  private updateBorder({ sr }: LocalNode): void {
    const [config, one, two] = [this.config.borderRouter, this.levels.get(1), this.levels.get(2)];
    if (!config || !one || !two || this.overloaded) {
      this.border?.close();
      this.border = undefined;
      return;
    }
    const terms = { config, withSids: sr !== undefined, participation: sr?.participation };
    (this.border ??= new IsisBorder(this, { 1: one, 2: two }, terms)).setTerms(terms);
  }

  private standingIn(level: Level): LevelStanding {
    const { config, overloaded: overload } = this;
    const survey = this.border?.areas;
    return {
      areas: survey && level === 2 ? survey.addresses(config.areas) : config.areas,
      topologies: topologiesOf(config).map((id) => ({
        id,
        overload,
        attached: level === 1 && survey?.isAttached(id, config.areas),
      })),
    };
  }

  /** RFC 8667 §2.1.1.2: those of the other level's interfaces go on as our own, without the R flag. */
  private ownPrefixesIn(level: Level, node: LocalNode): Pick<IsisSelf, 'prefixes' | 'leaked'> {
    const [prefixes, leaked, policy] = [this.prefixesIn(level, node), new Set<string>(), this.border?.policy];
    for (const [prefix, metric] of policy ? this.prefixesIn(level === 1 ? 2 : 1, node) : []) {
      if (prefixes.has(prefix) || (level === 1 && !policy?.admits(prefix))) continue;
      prefixes.set(prefix, metric);
      if (level === 1) leaked.add(prefix);
    }
    return { prefixes, leaked };
  }

  private linksIn({ circuits, number }: IsisLevel, topology: number): AdvertisedLinks {
    return [...circuits.keys()].flatMap((iface) => iface.linksIn(number, topology));
  }

  private prefixesIn(level: Level, { sr }: LocalNode): Map<string, number> {
    const prefixes = new Map<string, number>();
    for (const iface of this.config.interfaces) {
      for (const prefix of iface.up && iface.levels.includes(level) ? prefixesOf(iface.addresses) : []) {
        if (iface.hidesSubnets && !isHost(prefix) && !sr?.sidsOf(prefix).length) continue;
        const metric = metricIn(iface, level, topologyOfPrefix(this.config, prefix));
        prefixes.set(prefix, Math.min(metric, prefixes.get(prefix) ?? Infinity));
      }
    }
    return prefixes;
  }

  private faultOf({ sr }: LocalNode): string | undefined {
    const levels = [...this.levels.values()];
    if (levels.some((level) => !level.signer)) return 'no key is valid for sending, so no LSP is originated';
    const leftOut = Math.max(...levels.map(({ own }) => own.leftOut));
    if (leftOut > 0) return `${leftOut} prefixes or mappings do not fit the ${MOST_FRAGMENTS} fragments of our LSP`;
    if (!sr) return undefined;
    if (Math.max(sr.srgb.length, sr.srlb.length) > MOST_RANGES) {
      return `only the first ${MOST_RANGES} ranges of a label block are advertised`;
    }
    const crowded = this.config.interfaces.find(
      ({ networkType, adjacencySids, te }) =>
        networkType !== 'broadcast' && adjacencySids.length > mostAdjacencySids(te !== undefined),
    );
    return (
      crowded &&
      `only the first ${mostAdjacencySids(crowded.te !== undefined)} adjacency SIDs of ${crowded.name} are advertised`
    );
  }
}
