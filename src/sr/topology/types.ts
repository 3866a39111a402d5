/** What a source, be it static configuration or an IGP, says about the network. */
import type { Family } from '../../common/address.js';
import type { Label, SidIndex } from '../../common/units.js';
import type { LastHop } from '../sids/binding.js';
import type { LabelBlock } from '../sids/label-block.js';
import type { FlexAlgoDefinition, FlexAlgoMetric, PathAttributesByUse } from './attributes.js';
import type { FlexAlgoParticipation } from './participation.js';
import type { RouteType } from './route-types.js';

export type { LastHop };

export interface AdjacencySid {
  /** One of `label` and `index` is set. An index counts in the SRGB of the router that has the link. */
  readonly label?: Label;
  readonly index?: SidIndex;
  /** The B flag: the SID is protected. */
  readonly backup?: boolean;
  /** The S or G flag: the SID stands for a set of links. */
  readonly group?: boolean;
  readonly weight?: number;
  /** On a link to a LAN: the id of the router that the SID leads to. */
  readonly lanNeighbor?: string;
}

/** One direction of a link. It is used only if the other end has a link back. */
export interface TopologyLink {
  /** The id of the other end in the same source. */
  readonly to: string;
  readonly metric: number;
  /** The interface's name on the router that has the link. Our own links must have one. */
  readonly interface?: string;
  readonly localAddress?: string;
  readonly remoteAddress?: string;
  /** On our own link: the neighbour's address in the other family, if the prefixes of that family can be sent to it. */
  readonly otherAddress?: string;
  /** On our own link: the address families whose prefixes may be sent over it. Both if left out. */
  readonly families?: readonly Family[];
  /** On our own link: it has failed, and is listed only because other routers may still count on it. */
  readonly isLost?: boolean;
  readonly adjacencySids?: readonly AdjacencySid[];
  readonly te?: PathAttributesByUse;
  /** To an OSPF AS boundary router of another area (RFC 9350 §10.2). */
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
  /** From an OSPF LAN: it leads to the designated router, as do the SIDs that name no `lanNeighbor` (RFC 8665 §7.4.2). */
  readonly designated?: boolean;
  /** On our own link to a LAN: the address of each router there, by its id. */
  readonly lanAddresses?: Readonly<Record<string, string>>;
  /** Likewise, the `otherAddress` of those that have one. */
  readonly lanOtherAddresses?: Readonly<Record<string, string>>;
  /** Likewise, which of the link's `families` each router has there. All if left out. */
  readonly lanFamilies?: Readonly<Record<string, readonly Family[]>>;
}

/** Which link an interface's name stands for. No IGP carries those names. */
export interface LinkName {
  readonly neighbor: string;
  /** An adjacency SID that tells it from parallel links. */
  readonly label?: Label;
}

/** By node, then by interface. */
export type LinkNames = ReadonlyMap<string, ReadonlyMap<string, LinkName>>;

/** Its SID is in the SID database. */
export interface AdvertisedPrefix {
  readonly prefix: string;
  readonly metric: number;
  /** Within one source, it decides before the metric. `intra-area` if left out. */
  readonly routeType?: RouteType;
  /** RFC 2328 §16.4: where an external route leads, if not to its router. */
  readonly forwardingAddress?: string;
  /** An external route of a router in another area. */
  readonly beyondArea?: boolean;
  /** RFC 3101 §2.3: an NSSA's route with the P bit, which a border router translates with this route tag. */
  readonly propagation?: { readonly tag: number };
  /** `php` if left out. */
  readonly lastHop?: LastHop;
  /** It has no SID of its own, and its router does not say whether it has the prefix or only passes it on. */
  readonly ownerUnknown?: boolean;
  /** The N flag: the prefix identifies this router. If left out, host prefixes that no other router has do. */
  readonly node?: boolean;
  /** It comes from another area, level or protocol, so this router is not where its segment ends. */
  readonly readvertised?: boolean;
  /** RFC 9088 §3. The router's capability if left out. */
  readonly entropyCapable?: boolean;
  /** RFC 9350 §8 and §9. */
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

export const DEFAULT_MAX_SID_DEPTH = 16;

export interface Capabilities {
  /** RFC 8662 §5: how many labels the router can push. */
  readonly maxSidDepth?: number;
  /** RFC 8662 §4: how deep it looks for an entropy label. */
  readonly readableLabelDepth?: number;
  readonly entropyCapable?: boolean;
  /** It carries no transit traffic. */
  readonly overload?: boolean;
  /** Set if it forwards on the red and blue trees: its GADAG root selection priority (RFC 7812 §8.3). */
  readonly mrtPriority?: number;
}

/** The bits of an OSPF router-LSA (RFC 2328 A.4.2, RFC 3101 appendix B). In IS-IS level 1, a router of both levels has B. */
export interface RouterRoles {
  /** B, E, V and Nt. */
  readonly areaBorder?: boolean;
  readonly asBoundary?: boolean;
  readonly virtualLinkEnd?: boolean;
  readonly translator?: boolean;
  /** In IS-IS level 1: it is of both levels and its ATT bit is clear, so it draws no default route (RFC 1195 §3.2). */
  readonly detached?: boolean;
}

/** A router, or the pseudonode of a LAN. Routers of different sources are one router if their router ids are equal. */
export interface Router extends Capabilities {
  /** This agent. Its capabilities, SRGB and prefixes come from its configuration, so only the links are read. */
  readonly local?: boolean;
  readonly pseudonode?: boolean;
  /** In this scope. Left out if it has none. */
  readonly roles?: RouterRoles;
  /** Of this agent: the scope is a stub area or an NSSA, which the external routes of the AS do not enter. */
  readonly inStubArea?: boolean;
  /** An OSPF AS boundary router of another area, which this one knows only from summaries. */
  readonly beyondArea?: boolean;
  readonly routerId?: string;
  /** The IS-IS system id, as in 0000.0000.0001. */
  readonly systemId?: string;
  readonly name?: string;
  /** Left out or empty if it does not do segment routing. */
  readonly srgb?: LabelBlock;
  readonly srlb?: LabelBlock;
  /** Those that it takes part in, as it names them. This and the next are not read of this agent. */
  readonly algorithms?: readonly number[];
  /** The definitions that it advertises in this scope. */
  readonly flexAlgos?: readonly FlexAlgoDefinition[];
  /** RFC 7883, RFC 7884. */
  readonly sbfdDiscriminators?: readonly number[];
  /** Those of routers in another IS-IS level, whose capabilities it passes on (RFC 7981 §3). */
  readonly leakedDiscriminators?: readonly { readonly routerId: string; readonly discriminators: readonly number[] }[];
  readonly links: readonly TopologyLink[];
  readonly prefixes: readonly AdvertisedPrefix[];
}

/** Without `prefixes`, the router keeps those that it has. */
export type RouterUpdate = Omit<Router, 'prefixes'> & Partial<Pick<Router, 'prefixes'>>;

/** `ospf` is OSPFv2. */
export type Protocol = 'static' | 'isis' | 'ospf' | 'ospfv3';

/**
 * Static configuration, or an IGP instance. Setting a router again costs only what differs. Paths follow a moment later.
 * A `scope` is `level-1`, `level-2`, or an OSPF area's id, or a name that topologies.ts makes from one. A router has
 * one id in all scopes of its source.
 */
export interface TopologySource {
  setRouter(id: string, router: RouterUpdate, scope?: string): void;
  /** One prefix of a router that is set, at a cost that does not grow with its others. Undefined withdraws it. */
  setPrefix(id: string, prefix: string, advertised: AdvertisedPrefix | undefined, scope?: string): void;
  removeRouter(id: string, scope?: string): void;
  readonly flexAlgos: FlexAlgoParticipation;
  /** Removes all of its routers. */
  close(): void;
}
