/** Segment lists, and what they resolve to. */
import type { Signal } from '../../common/signal.js';
import type { Label, SidIndex } from '../../common/units.js';
import type { ProtectedRoute, Protection } from '../labels/index.js';
import type { LastHop, Protocol } from '../topology/types.js';

/** A node is named by its name or its router id. Without an `algorithm`, the SID is that of SPF or else of strict SPF. */
export type Segment =
  | { readonly type: 'index'; readonly index: SidIndex }
  | { readonly type: 'prefix'; readonly prefix: string; readonly algorithm?: number }
  | { readonly type: 'node'; readonly node: string; readonly algorithm?: number }
  /** A link of the node where the segment before it ends, by its interface there or an address of either end. */
  | { readonly type: 'adjacency'; readonly link: string; readonly protected?: boolean }
  /** As the node where the segment before it ends reads it: a prefix, adjacency or binding SID. */
  | { readonly type: 'label'; readonly label: Label }
  /** A segment of this node, from ietf-spring. */
  | { readonly type: 'named'; readonly name: string }
  | { readonly type: 'srv6'; readonly sid: string };

export interface NodeIdentity {
  readonly name?: string;
  readonly routerId?: string;
  readonly systemId?: string;
}

export interface PrefixTarget {
  readonly type: 'prefix';
  readonly prefix: string;
  readonly protocol: Protocol;
  /** Only a flexible one is named. */
  readonly algorithm?: number;
}

export interface AdjacencyTarget {
  readonly type: 'adjacency';
  readonly protocol: Protocol;
  /** The SID stands for several parallel links. */
  readonly parallel: boolean;
  readonly localAddress?: string;
  readonly remoteAddress?: string;
  readonly advertising: NodeIdentity;
  readonly receiving: NodeIdentity;
}

/** What a label stands for (RFC 8287 §5). */
export type SegmentFec = PrefixTarget | AdjacencyTarget;

/** What can leave a dynamic candidate path without a solution. */
export type ConstraintName =
  | 'endpoint'
  | 'topology'
  | 'sids'
  | 'metric'
  | 'exclude-any'
  | 'include-any'
  | 'include-all'
  | 'exclude-srlg'
  | 'exclude-node'
  | 'max-metric'
  | 'max-depth'
  | 'max-sid-depth'
  | 'disjoint-from'
  | 'search-limit';

/** Why a segment list carries no traffic. */
export interface PathFailure {
  readonly reason:
    | 'no-segments'
    | 'not-ingress'
    | 'unknown-sid'
    | 'unknown-node'
    | 'unknown-adjacency'
    | 'unreachable'
    | 'no-label'
    | 'stack-too-deep'
    | 'mixed-data-planes'
    | 'binding-loop'
    | 'zero-weight'
    | 'no-path'
    | 'monitor-down';
  /** The same in words, with the segment at fault. */
  readonly detail: string;
  /** With `no-path`: those that together leave none. */
  readonly constraints?: readonly ConstraintName[];
}

export const failure = (reason: PathFailure['reason'], detail: string): PathFailure => ({ reason, detail });

export interface PathSpec {
  readonly segments: readonly Segment[];
  /** It must be a SID of this node. */
  readonly ingress?: SidIndex;
  /** Becomes the last segment, unless the list ends at its node anyway. */
  readonly egress?: SidIndex;
  /** True if left out. */
  readonly entropy?: boolean;
  /** What the backup should avoid. Left out, the path has the backup of its first segment. */
  readonly protection?: Protection;
  /** The most labels to push, if that is fewer than this node can. */
  readonly maxDepth?: number;
  /** The segments are the solution of a dynamic candidate path, or `fault` says why it has none. */
  readonly computed?: { readonly fault: PathFailure | undefined };
}

/** Each next hop has the whole stack that goes on the wire. An SRv6 list has no next hops. */
export interface ResolvedPath extends ProtectedRoute {
  /** One for each segment, top first; undefined where a label's meaning is not known here. */
  readonly fecs: readonly (SegmentFec | undefined)[];
  /** An address of the node where the path ends, if that is known: the last prefix if it is a host's, else its router id. */
  readonly endpoint?: string;
  /** The SIDs of an SRv6 list, first segment first. */
  readonly srv6?: readonly string[];
}

export type PathResolution = ResolvedPath | PathFailure;

export const failed = <Success extends object>(result: Success | PathFailure): result is PathFailure =>
  'reason' in result;

/** A segment list as a node reads it in its own label table, before it pops or swaps anything. */
export interface LabelStack {
  readonly labels: readonly Label[];
  readonly fecs: readonly (SegmentFec | undefined)[];
  readonly endpoint?: string;
}

/** What a monitor says of a path. A path without a monitor counts as up. */
export type Health = 'up' | 'down';

/** Names a tunnel or one segment list of a policy, here and as a `Path` of the forwarding table. */
export type PathId = string;

export const tunnelPathId = (tunnel: string): PathId => `tunnel:${tunnel}`;

export const policyPathId = (policy: string, candidatePath: string, segmentList: string): PathId =>
  `policy:${JSON.stringify([policy, candidatePath, segmentList])}`;

/** What monitors and LSP ping use. An answer takes all changes so far into account, unless that is long work. */
export interface PathService {
  /** Undefined if there is no such path. A monitor's verdict has no part in it. */
  resolution(id: PathId): PathResolution | undefined;
  /** The paths that appeared, vanished or now resolve differently. The forwarding table has them by then. */
  readonly changed: Signal<readonly PathId[]>;
  /** Keeps a path of the caller's own resolved and in the forwarding table. Undefined removes it. */
  setPath(id: PathId, segments: readonly Segment[] | undefined): void;
  /** Undefined means that it has no monitor. Say `down` while a commit is applied, so that a new path starts down. */
  setHealth(id: PathId, health: Health | undefined): void;
  /** The ways back that a policy's segment list names. */
  reverseOf(id: PathId): ReversePath | undefined;
  /** Resolves a list once, from this node. */
  resolve(segments: readonly Segment[]): PathResolution;
  /** The labels that the node with this name or address would look up; this node if it is left out. */
  labelStack(segments: readonly Segment[], from?: string): LabelStack | PathFailure;
  /** This node's label for a prefix. */
  prefixBinding(prefix: string, algorithm?: number): PrefixBinding | undefined;
  /** The same for each algorithm, SPF first. */
  prefixBindings(prefix: string): readonly PrefixBinding[];
  /** One of this node's incoming labels. */
  labelBinding(label: Label): LabelBinding | undefined;
  /** The links of any node that lead to this one, and this node's own. */
  adjacencies(): Iterable<AdjacencyTarget & { readonly interface?: string; readonly incoming: boolean }>;
  /** The name and ids of the node that has this router id, link address or host prefix. */
  nodeAt(address: string): NodeIdentity | undefined;
  /** This node's host prefixes that have a SID, its router id, its link addresses and its other hosts, in that order. */
  ownAddresses(): readonly string[];
  /** The router ids, link addresses and host prefixes of the network that came or went. Each change is given once. */
  takeAddressChanges(): Iterable<[address: string, isKnown: boolean]>;
  readonly reflectors: ReflectorDirectory;
  /** Something changed that `resolve`, `labelStack`, the addresses or the reflectors may depend on. */
  readonly routesChanged: Signal;
}

/** A router as the target of S-BFD probes. */
export interface ReflectingRouter {
  /** Its router id, if it has one. */
  readonly id: string;
  readonly name: string;
  /** In ascending order. */
  readonly discriminators: readonly number[];
  /** Those that it is known to have. */
  addresses(): string[];
}

export interface ReflectorDirectory {
  /** The topology does not have its discriminators. */
  self(): Pick<ReflectingRouter, 'id' | 'name'>;
  /** The other routers that have any. */
  all(): ReflectingRouter[];
  withDiscriminator(discriminator: number): ReflectingRouter[];
  /** Those that have this address: several if it is anycast. Beyond a border router, only a router id names one. */
  at(address: string): ReflectingRouter[];
}

export interface ReversePath {
  readonly bindingSid?: Label;
  readonly segments: readonly Segment[];
}

export interface PrefixBinding {
  readonly label: Label;
  readonly local: boolean;
  /** For a local prefix: what the neighbours do with its label. */
  readonly lastHop: LastHop;
  /** The sources that know the prefix. All that are in use, for a local one. */
  readonly protocols: readonly Protocol[];
}

export interface LabelBinding extends ProtectedRoute {
  readonly type: 'prefix' | 'adjacency' | 'binding' | 'topology';
  /** The prefix, interfaces, path or tree, in words. */
  readonly target: string;
  readonly index?: SidIndex;
  readonly fec?: SegmentFec;
  /** The segment of ietf-spring that has the label. */
  readonly segment?: string;
  /** The segment ends here. */
  readonly local: boolean;
}
