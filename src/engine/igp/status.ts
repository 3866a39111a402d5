/** All that others see of an instance, and can ask of it. Each answer is plain data, made when it is asked for. */
import type { Family } from '../../common/address.js';
import type { IgpDropReason, LearnedRouter, Level, LsaDescription, LsaName, LspDescription } from '../../igp/index.js';
import type {
  EntrySummary,
  IgnoredList,
  NeighborState,
  OspfInterfaceState,
  PduKind,
  ThreeWayState,
} from '../../igp/index.js';
import type { AreaType, Ospfv3LsaDescription, TranslatorState } from '../../igp/index.js';
import type { FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import type { FlexAlgoAbsence } from '../../sr/topology/participation.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import type { InstanceName } from './intent.js';

/** An instance of either protocol, whether or not it runs. */
export interface InstanceView {
  readonly instance: InstanceName;
  status(): InstanceStatus;
  /** The other routers, and the LANs, to which a path leads. */
  reachable(): ReachableRouter[];
  flexAlgoStatus(): FlexAlgoStatus[];
  /** Its LSPs or LSAs, each with the name of its originator. */
  summaries(): Iterable<EntrySummary & { readonly hostname: string | undefined }>;
}

export interface InstanceStatus {
  /** Why it does not run, cannot hold or advertise all that it should, or cannot work with a neighbour. */
  readonly fault: string | undefined;
  /** Why it cannot vouch for the SIDs of its levels or its area. */
  readonly blind: readonly string[];
  /** LSPs or LSAs, ours included. */
  readonly entries: number;
  readonly multiTopologyAdvertiser: string | undefined;
  /** In OSPF. */
  readonly areas?: readonly OspfAreaStatus[];
  readonly interfaces: readonly IgpInterfaceStatus[];
}

export interface ReachableRouter {
  readonly scope: string;
  readonly id: string;
  readonly router: LearnedRouter;
  /** Those of the IPv6 topology, unless that has a scope of its own here. */
  readonly otherLinks: LearnedRouter['links'];
  /** What it advertises for segment routing, and we do not use. */
  readonly ignored: () => IgnoredList | undefined;
}

export interface NamedRouter {
  /** Its system id or router id. */
  readonly id: string;
  readonly hostname: string | undefined;
}

/** Where an instance stands with a flexible algorithm in one level or area. */
export interface FlexAlgoStanding {
  readonly scope: string;
  readonly algorithm: number;
  /** Left out if it takes part. */
  readonly absence?: { readonly reason: FlexAlgoAbsence | 'segment-routing-off'; readonly detail: string };
  readonly winner?: { readonly definition: FlexAlgoDefinition; readonly router: NamedRouter };
}

export interface FlexAlgoStatus extends FlexAlgoStanding {
  readonly participants: readonly NamedRouter[];
}

/** A router's part on a LAN. */
type LanRole = 'dis' | 'dr' | 'bdr' | 'other' | 'waiting';

/** What each protocol tells of an interface in its own way. The last three are for a LAN. */
export interface InterfaceStanding {
  /** The levels or the area that it is in. */
  readonly scopes: readonly string[];
  readonly metric: number;
  readonly priority?: number;
  readonly role?: LanRole;
  readonly designatedRouter?: string;
}

/** The same of a neighbour. The first two are for a LAN. */
export interface NeighborStanding {
  readonly priority?: number;
  readonly role?: LanRole;
  /** We keep the adjacency while it restarts. */
  readonly restarting?: boolean;
}

export interface IgpInterfaceStatus extends InterfaceStanding {
  readonly name: string;
  readonly passive: boolean;
  readonly isLan: boolean;
  readonly fault: string | undefined;
  readonly drops: ReadonlyMap<IgpDropReason, number>;
  readonly lastDrop: string | undefined;
  /** How often an adjacency came up or went down. */
  readonly adjacencyChanges: number;
  readonly neighbors: readonly IgpNeighborStatus[];
}

export interface IgpNeighborStatus<State extends string = string> extends NeighborStanding {
  readonly id: string;
  readonly hostname: string | undefined;
  readonly address: string | undefined;
  /** The levels or the area that we share. */
  readonly scopes: readonly string[];
  /** In the protocol's own words. */
  readonly state: State;
  /** It is up in IS-IS, or full in OSPF. */
  readonly adjacent: boolean;
  /** How many more seconds it may be silent. */
  readonly holdTime: number | undefined;
  /** Ours, that lead to it. */
  readonly adjacencySids: readonly AdjacencySid[];
}

/** An IS-IS instance that runs. */
export interface IsisView {
  readonly instance: InstanceName;
  readonly levels: readonly Level[];
  interfaces(): IsisInterfaceStatus[];
  counters(level: Level): IsisLevelCounters;
  /** The database of a level, or the one LSP in it that has this id. */
  lsps(level: Level, id?: string): Iterable<LspDescription>;
  /** By system id. */
  hostnames(): Map<string, string>;
  /** Ends those that serve one of the levels, on one interface or on all. */
  clearAdjacencies(levels: readonly Level[], interfaceName: string | undefined): void;
  clearDatabase(levels: readonly Level[]): void;
}

export interface IsisLevelCounters {
  readonly wrongAuthenticationTypes: number;
  readonly authenticationFailures: number;
  readonly overflows: number;
  readonly ownPurges: number;
  readonly sequenceWraps: number;
  readonly sequenceSkips: number;
  readonly badLsps: number;
}

export interface IsisInterfaceStatus extends IgpInterfaceStatus {
  /** On a LAN, in both levels together. */
  readonly disChanges: number | undefined;
  /** How often its socket could not be opened or used. */
  readonly portFailures: number;
  readonly packets: ReadonlyMap<Level, Readonly<Record<PduKind, { readonly in: number; readonly out: number }>>>;
  /** A neighbour on a LAN is here once for each level. */
  readonly neighbors: readonly IsisNeighborStatus[];
}

export interface IsisNeighborStatus extends IgpNeighborStatus<ThreeWayState> {
  /** The levels that we share, and those that it offers. */
  readonly levels: readonly Level[];
  readonly offered: readonly Level[];
  readonly circuitId: number | undefined;
  readonly snpa: string | undefined;
  /** Microseconds from the node's start until it last came up. */
  readonly upAfter: number | undefined;
}

/** An OSPF instance that runs. */
export interface OspfView {
  readonly instance: InstanceName;
  readonly routerId: string;
  readonly family: Family;
  /** How many new LSAs it has made, and how many it has taken in. */
  counters(): { readonly originated: number; readonly received: number };
  areas(): OspfAreaStatus[];
  routerCounts(areaId: string): AreaRouterCounts;
  interfaces(): OspfInterfaceStatus[];
  /** One for the AS, one for each area, and one for each interface. */
  databases(): OspfDatabaseView[];
  /** On one interface, or on all. */
  clearNeighbors(interfaceName: string | undefined): void;
  clearDatabase(): void;
}

export interface OspfAreaStatus {
  readonly id: string;
  readonly type: AreaType;
  /** We have the B bit in it. */
  readonly isBorder: boolean;
  /** How many summaries, default routes and ranges we give it. */
  readonly passedOn: number;
  /** In an NSSA. `events` counts the changes of state. */
  readonly translator: { readonly state: TranslatorState; readonly events: number } | undefined;
}

/** Of the other routers to which a path within the area leads. */
export interface AreaRouterCounts {
  readonly areaBorders: number;
  readonly asBoundaries: number;
}

/** How far the LSAs of a database are flooded. */
export type DatabaseScope =
  | { readonly kind: 'as' }
  | { readonly kind: 'area'; readonly areaId: string }
  | { readonly kind: 'link'; readonly areaId: string; readonly interfaceName: string };

/** Of the instance's version. Only one of OSPFv2 has the member `opaque`. */
export type AnyLsaDescription = LsaDescription | Ospfv3LsaDescription;

export interface OspfDatabaseView {
  readonly scope: DatabaseScope;
  /** By the type of LSA: how many there are, and the sum of their checksums. */
  totals(): Map<number, { readonly count: number; readonly checksums: number }>;
  lsas(isWanted: (name: LsaName) => boolean): Iterable<AnyLsaDescription>;
}

/** A LAN's designated router and its backup. */
export type ElectedRouters = Partial<Record<'dr' | 'bdr', { readonly routerId: string; readonly address?: string }>>;

export interface OspfInterfaceStatus extends IgpInterfaceStatus {
  /** In OSPFv3. */
  readonly interfaceId: number | undefined;
  readonly areaId: string;
  readonly state: OspfInterfaceState;
  readonly cost: number;
  /** The seconds until the next hello. */
  readonly helloTime: number | undefined;
  /** The seconds until the state Waiting ends. */
  readonly waitTime: number | undefined;
  readonly elected: ElectedRouters;
  readonly neighbors: readonly OspfNeighborStatus[];
}

interface OspfNeighborStatus extends IgpNeighborStatus<NeighborState> {
  /** How often its state has changed. */
  readonly events: number;
  /** The LSAs that it has yet to acknowledge. */
  readonly unacknowledged: number;
  /** In its own view. */
  readonly elected: ElectedRouters;
}
