/** What a commit asks of the topology and the paths. */
import type { Timing } from '../../bfd/parameters.js';
import type { Microseconds } from '../../common/units.js';
import type { Color } from '../../sr/repair/mrt/index.js';
import type { PolicyConfig } from '../../sr/paths/policies.js';
import type { FecTarget } from '../../sr/paths/prefixes.js';
import type { TunnelConfig } from '../../sr/paths/tunnels.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import type { Affinity } from '../../sr/topology/affinities.js';
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { AdjacencySid, LastHop, LinkName } from '../../sr/topology/types.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

/** Asks for the adjacency SIDs of an interface. */
export interface AdjacencyRequest {
  /** Who configures it, such as a protocol instance. Several may configure one interface, and share its SIDs. */
  readonly client: string;
  readonly interface: string;
  /** Undefined withdraws them. Settings without `sids` get a label from the SRLB. */
  readonly settings: AdjacencySettings | undefined;
  readonly origin: Origin;
}

/** The client that the links of the local node are. */
export const LINK_CLIENT = 'link';

/** What this node and a static node can both say of themselves. */
export interface NodeTraits {
  readonly entropyCapable?: boolean;
  readonly readableLabelDepth?: number;
  readonly overload?: boolean;
  /** RFC 7812 §8.3. */
  readonly gadagRootPriority?: number;
}

export interface LocalNodeIntent extends NodeTraits {
  readonly name?: string;
  readonly maxSidDepth?: number;
  /** RFC 8333. */
  readonly convergenceDelay?: Microseconds;
}

/** The attributes of one direction of a link. */
export interface TeIntent {
  readonly teMetric?: number;
  /** In microseconds. */
  readonly delay?: number;
  readonly affinities?: readonly Affinity[];
  readonly srlgs?: readonly number[];
}

export interface LocalLink {
  /** The name of a static node or LAN. Without one, the link is there for its SIDs or its BFD session. */
  readonly neighbor: string | undefined;
  readonly metric: number;
  readonly bfd: Timing | undefined;
}

export interface StaticLink {
  readonly interface: string;
  /** A node's name or, for this node, also its router id. */
  readonly neighbor: string;
  readonly metric: number;
  readonly address: string | undefined;
  readonly adjacencySids: readonly AdjacencySid[];
  readonly te?: TeIntent;
}

export interface StaticNode extends NodeTraits {
  readonly routerId: string;
  readonly srgb: LabelBlock;
  readonly mrtCapable: boolean;
  readonly sbfdDiscriminators?: readonly number[];
  readonly links: readonly StaticLink[];
  readonly origin: Origin;
}

export interface StaticLan {
  /** The address of each, by its name. */
  readonly members: ReadonlyMap<string, string>;
  readonly origin: Origin;
}

export interface StaticPrefix {
  readonly index?: number;
  readonly metric: number;
  readonly lastHop: LastHop;
}

export interface MrtIntent {
  readonly enabled: boolean;
  /** The SID of each tree. */
  readonly trees: Readonly<Record<Color, { readonly sid: number | undefined; readonly origin: Origin }>>;
}

/** A member that is undefined stays as it is. */
export interface TopologyIntent {
  readonly local?: LocalNodeIntent;
  readonly mrt?: MrtIntent;
  /** By interface. */
  readonly links: Changes<LocalLink>;
  /** By interface. */
  readonly attributes?: Changes<TeIntent>;
  /** The bit of each name. */
  readonly affinities?: Changes<number>;
  readonly adjacencies: readonly AdjacencyRequest[];
  readonly nodes: Changes<StaticNode>;
  readonly lans?: Changes<StaticLan>;
  /** By node. Those of a node that is deleted are deleted here too. */
  readonly prefixes: ReadonlyMap<string, Changes<StaticPrefix>>;
  readonly linkNames: readonly { readonly node: string; readonly name: string; readonly link: LinkName | undefined }[];
  /** Where an SRLB belongs, to tell the user of adjacency SIDs that have no label for want of one. */
  readonly srlbOrigin?: Origin;
}

/** A tunnel or a policy. One that is deleted has no `config`. */
export interface PathChange<Config> {
  readonly name: string;
  readonly config: Config | undefined;
  readonly origin: Origin;
}

export interface FecMapping {
  readonly prefix: string;
  readonly target: FecTarget;
}

/** There are two lists, each with keys of its own. For a prefix that is in both, the overriding one counts. */
export interface FecMappingsIntent {
  readonly base: Changes<FecMapping>;
  readonly overriding: Changes<FecMapping>;
}

export interface PathsIntent {
  readonly tunnels: readonly PathChange<TunnelConfig>[];
  readonly policies: readonly PathChange<PolicyConfig>[];
  readonly mappings: FecMappingsIntent;
}
