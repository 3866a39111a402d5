/** What an IS-IS instance has of its own: its configuration, its view and its events. */
import type { Family } from '../../../common/address.js';
import { describeLsp, describePdu, IsisLan, IsisProcess, scopeOf, systemOf } from '../../../igp/index.js';
import type {
  Environment,
  HelloTerms,
  IsisAdjacency,
  IsisConfig,
  IsisInterface,
  Level,
  LspDescription,
  ThreeWayState,
} from '../../../igp/index.js';
import { blindLevels, type FaultOf } from '../blindness.js';
import type { ProtocolEvent } from '../event-log.js';
import type { IsisEventDetails } from '../events.js';
import { IgpInstance } from '../instance.js';
import type { IsisHelloIntent, IsisIntent, IsisInterfaceIntent, IsisTopologyIntent } from '../intent.js';
import { interfaceConfig, keysFrom, nodeWideConfig } from '../process-config.js';
import type {
  IgpInterfaceStatus,
  IgpNeighborStatus,
  InterfaceStanding,
  IsisInterfaceStatus,
  IsisLevelCounters,
  IsisView,
  NeighborStanding,
} from '../status.js';

const STATES: readonly ThreeWayState[] = ['down', 'init', 'up'];
/** ISO 10589's default. A node that carries no transit traffic has 0, so that no LAN comes to depend on it. */
const USUAL_PRIORITY = 64;

export class IsisInstance extends IgpInstance<IsisIntent, IsisProcess> {
  /** Undefined unless it runs. */
  view(): IsisView | undefined {
    const { instance, process } = this;
    return (
      process && {
        instance,
        levels: process.config.levels,
        interfaces: () => Array.from(process.interfaces.values(), (iface) => this.isisStatusOf(iface)),
        counters: (level) => countersOf(process, level),
        lsps: (level, id) => lspsOf(process, level, id),
        hostnames: () => hostnamesOf(process),
        clearAdjacencies: (levels, name) => clearAdjacencies(process, levels, name),
        clearDatabase: (levels) => process.clearDatabase(levels),
      }
    );
  }

  protected scopesOf({ levels }: IsisConfig): [string, boolean][] {
    return levels.map((level) => [scopeOf(level), true]);
  }

  protected configure(): IsisConfig | string {
    const { context, intent } = this;
    const { levels, areas, lspMtu, lspLifetime, lspRefresh, restartHelper } = intent;
    const node = nodeWideConfig(context, intent);
    const systemId = intent.systemId ?? (node.routerId && systemIdOf(node.routerId));
    if (!systemId) return 'it needs a system-id, or a router-id to make one from';
    const [ipv4, ipv6] = [this.topologyOf(4), this.topologyOf(6)];
    const overload = intent.overload ?? node.overload;
    const onlyListens = overload && !context.settings.transit;
    const interfaces = intent.interfaces
      .filter(({ enabled }) => enabled)
      .map((each) => {
        const [metrics, ipv6Metrics] = [ipv4?.metrics.get(each.name) ?? each.metrics, ipv6?.metrics.get(each.name)];
        const { levels, padHellos, csnpInterval, lspPacing } = each;
        const common = interfaceConfig(context, this, each);
        return {
          ...common,
          hidesSubnets: onlyListens && common.networkType === 'broadcast' && !common.passive,
          levels,
          metrics,
          ipv6Metrics,
          lan: this.lanTermsOf(each),
          padHellos,
          csnpInterval,
          lspPacing,
        };
      });
    const keys = { 1: keysFrom(context, intent.keys[1]), 2: keysFrom(context, intent.keys[2]) };
    return {
      ...node,
      systemId,
      levels,
      areas,
      lspMtu,
      lspLifetime,
      lspRefresh,
      restartHelper,
      keys,
      overload,
      interfaces,
      ipv6Topology: ipv6 && true,
    };
  }

  protected createProcess(environment: Environment, config: IsisConfig): IsisProcess {
    return new IsisProcess(environment, config);
  }

  protected announce(event: ProtocolEvent, process: IsisProcess): void {
    const iface = 'iface' in event && event.iface ? process.interfaces.get(event.iface.name) : undefined;
    const details = this.detailsOf(event);
    if (!details) return;
    this.context.isisEvents.emit({
      ...details,
      instance: this.instance.name,
      levels: 'level' in event ? [event.level] : process.config.levels,
      iface: iface && { name: iface.name, levels: iface.config.levels, circuitId: iface.id },
    });
  }

  protected override blindSpots(process: IsisProcess, faultOf: FaultOf): string[] {
    return [...super.blindSpots(process, faultOf), ...blindLevels(process, faultOf)];
  }

  /** A neighbour on a LAN has an adjacency in each level. The one that is up, or else the higher, speaks for both. */
  protected override statusOf(iface: IsisInterface): IgpInterfaceStatus {
    const rank = ({ up, levels }: IsisAdjacency): number => (up ? 2 : 0) + levels[0]!;
    const byId = new Map<string, IgpNeighborStatus>();
    for (const adjacency of [...iface.adjacencies].sort((a, b) => rank(a) - rank(b))) {
      const [other, own] = [byId.get(adjacency.id), this.neighborStatusOf(adjacency)];
      const role = other?.role === 'dis' ? 'dis' : own.role;
      byId.set(own.id, { ...own, role, restarting: own.restarting === true || other?.restarting });
    }
    return { ...super.statusOf(iface), neighbors: [...byId.values()] };
  }

  protected standingOf({ config: { levels, metrics }, network, active }: IsisInterface): InterfaceStanding {
    const standing = { scopes: levels.map(scopeOf), metric: metrics[levels.at(-1)!] };
    if (!(network instanceof IsisLan) || !active) return standing;
    const elections = levels.map((level) => network.elections[level]);
    const lanId = elections.findLast((each) => each.lanId !== undefined)?.lanId;
    const elected = elections.some(({ won }) => won) ? 'dis' : 'other';
    const role = lanId === undefined ? 'waiting' : elected;
    return { ...standing, priority: elections.at(-1)!.priority, role, designatedRouter: lanId && systemOf(lanId) };
  }

  protected neighborStandingOf(adjacency: IsisAdjacency): NeighborStanding {
    const { iface, levels, priority, restarting } = adjacency;
    const network = this.process?.interfaces.get(iface.config.name)?.network;
    if (!(network instanceof IsisLan)) return { restarting };
    return { priority, role: network.elections[levels[0]!].dis === adjacency ? 'dis' : 'other', restarting };
  }

  private lanTermsOf({ lan }: IsisInterfaceIntent): Record<Level, HelloTerms> | undefined {
    const { context } = this;
    const usual = context.settings.transit ? USUAL_PRIORITY : 0;
    const termsOf = ({ priority = usual, keys, ...timers }: IsisHelloIntent): HelloTerms => {
      return { ...timers, priority, keys: keysFrom(context, keys) };
    };
    return lan && { 1: termsOf(lan[1]), 2: termsOf(lan[2]) };
  }

  private topologyOf(family: Family): IsisTopologyIntent | undefined {
    const { context, intent } = this;
    return intent.topologies.find(
      ({ rib, enabled }) => enabled && (typeof rib === 'string' ? context.ribs.get(rib) : rib) === family,
    );
  }

  private detailsOf(event: ProtocolEvent): IsisEventDetails | undefined {
    switch (event.type) {
      case 'interface':
        return { type: 'interface', up: event.up };
      case 'database-full':
        return event;
      case 'neighbor': {
        const { neighbor, reason } = event;
        const state = STATES.find((each) => each === neighbor.state) ?? 'down';
        return { type: 'neighbor', id: neighbor.id, hostname: this.routers.nameOf(neighbor.id), state, reason };
      }
      case 'drop': {
        const { reason, message } = event.rejection;
        return { type: 'drop', reason, message, pdu: describePdu(event.packet.bytes) };
      }
      default:
        return 'lspId' in event ? { type: event.type, lspId: event.lspId, sequence: event.sequence } : undefined;
    }
  }

  private isisStatusOf(iface: IsisInterface): IsisInterfaceStatus {
    const { adjacencies, config, counts } = iface;
    const neighbors = Array.from(adjacencies, (each) => {
      const { levels, offered, circuitId, snpa, lastUp } = each;
      const upAfter = lastUp === undefined ? undefined : lastUp - this.context.started;
      return { ...this.neighborStatusOf(each), levels, offered, circuitId, snpa, upAfter };
    });
    const packets = new Map(config.levels.map((level) => [level, structuredClone(counts[level])]));
    const elections = iface.network instanceof IsisLan ? iface.network.elections : undefined;
    const disChanges = elections && elections[1].changes + elections[2].changes;
    return {
      ...super.statusOf(iface),
      packets,
      disChanges,
      portFailures: this.ports.failuresOf(iface.name),
      neighbors,
    };
  }
}

/** The usual habit: 192.0.2.1 gives 1920.0000.2001. */
function systemIdOf(routerId: string): string {
  const digits = routerId.split('.').map((octet) => octet.padStart(3, '0'));
  return digits.join('').replace(/(.{4})(.{4})/, '$1.$2.');
}

function countersOf({ levels }: IsisProcess, level: Level): IsisLevelCounters {
  const sum = (...kinds: string[]): number =>
    kinds.reduce((total, kind) => total + (levels.get(level)?.counts.get(kind) ?? 0), 0);
  return {
    wrongAuthenticationTypes: sum('authentication-type'),
    authenticationFailures: sum('authentication-failure'),
    overflows: sum('database-full'),
    ownPurges: sum('own-lsp-purge'),
    sequenceWraps: sum('max-sequence'),
    sequenceSkips: sum('sequence-number-skipped'),
    badLsps: sum('bad-checksum', 'bad-length', 'bad-header', 'malformed-tlv'),
  };
}

function* lspsOf({ levels, environment }: IsisProcess, level: Level, id: string | undefined): Iterable<LspDescription> {
  const database = levels.get(level)?.database;
  for (const lsp of (id === undefined ? database?.all() : database?.between(id, id)) ?? [])
    yield describeLsp(lsp, environment.clock.now());
}

function hostnamesOf({ levels }: IsisProcess): Map<string, string> {
  const names = new Map<string, string>();
  for (const { key, content, purged } of [...levels.values()].flatMap(({ database }) => database.all())) {
    // RFC 5301 §3: in a pseudonode's LSP it names the LAN. A purge names whoever purged.
    const end = key.indexOf('.00-');
    if (content.hostname && !purged && end >= 0) names.set(key.slice(0, end), content.hostname);
  }
  return names;
}

function clearAdjacencies({ interfaces }: IsisProcess, levels: readonly Level[], name: string | undefined): void {
  for (const iface of interfaces.values()) {
    if ((name ?? iface.name) !== iface.name) continue;
    for (const adjacency of iface.adjacencies) {
      if (adjacency.levels.some((level) => levels.includes(level))) adjacency.reset('it was cleared by request');
    }
  }
}
