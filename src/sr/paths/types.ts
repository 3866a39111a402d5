/** Segment lists, and what they resolve to. */
import type { Label, SidIndex } from '../../common/units.js';
import type { Protocol } from '../topology/types.js';

/** A node is named by its name or its router id. */
export type Segment =
  | { readonly type: 'index'; readonly index: SidIndex }
  | { readonly type: 'prefix'; readonly prefix: string }
  | { readonly type: 'node'; readonly node: string }
  /** A link of the node where the segment before it ends, by its interface there or an address of either end. */
  | { readonly type: 'adjacency'; readonly link: string; readonly protected?: boolean }
  /** As the node where the segment before it ends reads it: a prefix, adjacency or binding SID. */
  | { readonly type: 'label'; readonly label: Label }
  /** A segment of this node, from ietf-spring. */
  | { readonly type: 'named'; readonly name: string }
  | { readonly type: 'srv6'; readonly sid: string };

export interface NodeIdentity {
  readonly routerId?: string;
  readonly systemId?: string;
}

/** What a label stands for (RFC 8287 §5). */
export type Fec =
  | { readonly type: 'prefix'; readonly prefix: string; readonly protocol: Protocol }
  | {
      readonly type: 'adjacency';
      readonly protocol: Protocol;
      /** The SID stands for several parallel links. */
      readonly parallel: boolean;
      readonly localAddress?: string;
      readonly remoteAddress?: string;
      readonly advertising: NodeIdentity;
      readonly receiving: NodeIdentity;
    };

/** Why a segment list carries no traffic. */
export interface Failure {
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
    | 'zero-weight'
    | 'monitor-down';
  /** The same in words, with the segment at fault. */
  readonly detail: string;
}

export type Protection = 'node' | 'link';

export interface Hop {
  readonly interface: string;
  /** The neighbour's address on the link, or else its router id. */
  readonly address?: string;
  /** What goes on the wire, top first. Each ELI (7) is followed by a place for the entropy label. */
  readonly labels: readonly Label[];
  readonly weight: number;
  /** Where the packets go when this link fails. */
  readonly backup?: readonly Hop[];
  readonly protection?: Protection;
}

export interface ResolvedPath {
  /** Equal-cost first hops. None for an SRv6 list. */
  readonly hops: readonly Hop[];
  /** One for each segment, top first; undefined where a label's meaning is not known here. */
  readonly fecs: readonly (Fec | undefined)[];
  /** An address of the node where the path ends, if that is known: the last prefix if it is a host's, else its router id. */
  readonly endpoint?: string;
  /** The SIDs of an SRv6 list, first segment first. */
  readonly srv6?: readonly string[];
}

export type Resolution = ResolvedPath | Failure;

export const failed = <Success extends object>(result: Success | Failure): result is Failure => 'reason' in result;

/** A segment list as a node reads it in its own label table, before it pops or swaps anything. */
export interface LabelStack {
  readonly labels: readonly Label[];
  readonly fecs: readonly (Fec | undefined)[];
  readonly endpoint?: string;
}

/** What a monitor says of a path. A path without a monitor counts as up. */
export type Health = 'up' | 'down';

/** Names a tunnel or one segment list of a policy, here and on the packet thread. */
export type PathId = string;

export const tunnelPathId = (tunnel: string): PathId => `tunnel:${tunnel}`;

export const policyPathId = (policy: string, candidatePath: string, segmentList: string): PathId =>
  `policy:${JSON.stringify([policy, candidatePath, segmentList])}`;
