/** An IS-IS instance (ISO 10589, RFC 1195). Its levels are separate: nothing is leaked from one to the other. */
import { join, Reader, u16, u32 } from '../../common/bytes.js';
import type { Environment } from '../environment.js';
import type { LearnedRouter } from '../learned-routers.js';
import { prefixesOf, type LocalNode, type SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import { IgpProcess } from '../process.js';
import { MOST_ADJACENCY_SIDS, MOST_RANGES } from './advertisement.js';
import { UNUSABLE_LINK_METRIC } from './codes.js';
import type { IsisConfig, IsisInterfaceConfig } from './config.js';
import { MOST_FRAGMENTS } from './fragments.js';
import { IsisInterface } from './interface.js';
import { IsisLevel } from './level.js';
import type { IsisNetworkType } from './network-type.js';
import { nodeOf, readSystemId, scopeOf, vertexOf, type Level } from './pdu.js';
import { IsisPointToPoint } from './point-to-point.js';
import { routerOf } from './router.js';

/** Shaped like a locally administered MAC address, which is neither a device's nor made from an IPv4 address. */
const standIn = (bits: number): string => readSystemId(new Reader(join(u16(0x02ff), u32(bits))));

export class IsisProcess extends IgpProcess<IsisConfig, IsisInterface> {
  readonly levels: ReadonlyMap<Level, IsisLevel>;

  constructor(
    environment: Environment,
    config: IsisConfig,
    private readonly networkOf = (iface: IsisInterface): IsisNetworkType => new IsisPointToPoint(iface),
  ) {
    super(environment, config, { kind: 'system id', id: config.systemId, standIn });
    this.levels = new Map(config.levels.map((level) => [level, new IsisLevel(this, level)]));
  }

  get entries(): number {
    return [...this.levels.values()].reduce((sum, level) => sum + level.database.size, 0);
  }

  protected get flooding(): boolean {
    return [...this.levels.values()].some(({ circuits }) => [...circuits.values()].some(({ busy }) => busy));
  }

  accepts({ systemId, levels }: IsisConfig): boolean {
    return systemId === this.config.systemId && levels.join() === this.config.levels.join();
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

  protected advertise(node: LocalNode, changes: readonly SidChange[]): void {
    const { config } = this;
    for (const level of this.levels.values())
      level.own.advertise(
        { config, node, links: this.linksIn(level), prefixes: this.prefixesIn(level.number) },
        changes,
      );
  }

  protected originate(node: LocalNode): string | undefined {
    for (const { own } of this.levels.values()) own.originate();
    return this.faultOf(node);
  }

  protected *learn(): Iterable<void> {
    const { systemId, multiTopologyCodePoint } = this.config;
    const { routers, decodings } = this.environment;
    for (const level of this.levels.values()) {
      const scope = scopeOf(level.number);
      const links = this.linksIn(level)
        .map(([, link]) => link)
        .filter(({ metric }) => metric !== UNUSABLE_LINK_METRIC);
      routers.set(scope, this.id, { local: true, systemId, links, prefixes: [], sids: [] });
      for (const node of [...level.changedNodes]) {
        level.changedNodes.delete(node);
        const lsps = level.database.startingWith(node);
        const assemble = (): LearnedRouter | undefined => routerOf(level.number, node, lsps, multiTopologyCodePoint);
        const parts = [lsps[0]?.content, multiTopologyCodePoint, ...lsps.map(({ content }) => content)] as const;
        routers.set(scope, vertexOf(node), decodings ? decodings.ofParts(parts, assemble) : assemble());
        yield;
      }
    }
  }

  protected relearn(): void {
    for (const { database, own, changedNodes } of this.levels.values()) {
      for (const { key } of database.all()) if (!own.isOurs(key)) changedNodes.add(nodeOf(key));
    }
  }

  protected withdraw(): void {
    for (const level of this.levels.values()) level.withdraw();
  }

  private linksIn({ circuits, number }: IsisLevel): AdvertisedLinks {
    return [...circuits.keys()].flatMap(({ network }) => network.links(number));
  }

  private prefixesIn(level: Level): Map<string, number> {
    const prefixes = new Map<string, number>();
    for (const { up, levels, addresses, metrics } of this.config.interfaces) {
      for (const prefix of up && levels.includes(level) ? prefixesOf(addresses) : []) {
        prefixes.set(prefix, Math.min(metrics[level], prefixes.get(prefix) ?? Infinity));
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
    const crowded = this.config.interfaces.find(({ adjacencySids }) => adjacencySids.length > MOST_ADJACENCY_SIDS);
    return crowded && `only the first ${MOST_ADJACENCY_SIDS} adjacency SIDs of ${crowded.name} are advertised`;
  }
}
