/** What passes between the sessions, which carry BGP-LS as bytes, and the code that knows what those mean. */
import type { Steps } from '../common/steps.js';
import type { LearnedRouter } from '../igp/index.js';
import type { Protocol } from '../sr/topology/types.js';

/** The parts of one UPDATE, for AFI 16388 and SAFI 71. The table copies what it keeps. */
export interface LinkStateUpdate {
  /** The NLRI field of MP_UNREACH_NLRI. */
  readonly withdrawn?: Buffer;
  /** The NLRI field of MP_REACH_NLRI. */
  readonly announced?: Buffer;
  /** The value of the BGP-LS attribute, of type 29. */
  readonly attribute?: Buffer;
  /** What is announced is to be taken as withdrawn: another attribute is faulty (RFC 7606), or shows a loop. */
  readonly treatAsWithdraw?: boolean;
}

/** RFC 9552 §8.2.2. After `session-reset`, nothing of the UPDATE was taken, and the session has to end. */
export interface UpdateFault {
  readonly action: 'nlri-discard' | 'attribute-discard' | 'session-reset';
  readonly detail: string;
}

/** Of one neighbour, since its table was last dropped. */
export interface TableCounters {
  /** The NLRI that are held. */
  readonly nodes: number;
  readonly links: number;
  readonly prefixes: number;
  readonly srv6Sids: number;
  /** Announcements that were passed over: of an unknown type or protocol, malformed, or past the limit. */
  readonly unknownNlri: number;
  readonly discardedNlri: number;
  readonly overLimit: number;
  readonly discardedAttributes: number;
  readonly unknownTlvs: number;
}

/** An IS-IS level or an OSPF area. It has the shape of the audit's `ViewScope`. */
export interface LinkStateScope {
  readonly name: string;
  /** A router that has not changed is the same object the next time. */
  readonly routers: ReadonlyMap<string, LearnedRouter>;
  readonly partial?: boolean;
}

/** One IGP instance, or the static topology. The audit's `ViewSource` is one. */
export interface LinkStateSource {
  readonly name: string;
  readonly protocol: Protocol;
  readonly scopes: readonly LinkStateScope[];
}

/** What all neighbours have said. It does not change. `blind` and `unseen` are sentences, as in `NetworkView`. */
export interface LinkStateView {
  readonly sources: readonly (LinkStateSource & { readonly via: 'bgp-ls' })[];
  readonly blind: readonly string[];
  readonly unseen: readonly string[];
}

/** The received direction, for all neighbours of a node. A neighbour is named as people know it. */
export interface ReceivedTable {
  /** It costs only the UPDATE's bytes. The routers follow with `settle`. */
  receive(neighbor: string, update: LinkStateUpdate): readonly UpdateFault[];
  /** Its session has ended. */
  drop(neighbor: string): void;
  /** How many routers went with its last session, of which no neighbour has told since. It follows `settle`. */
  lostWith(neighbor: string): number;
  countersOf(neighbor: string): TableCounters;
  /** Whether `settle` has work. */
  readonly isBehind: boolean;
  /** Puts the changed routers together, and gives the same view as before if there are none. Run one at a time. */
  settle(): Steps<LinkStateView>;
}

/** One NLRI, for an UPDATE of its own unless it is withdrawn. */
export interface LinkStateRoute {
  /** Equal for equal NLRI. */
  readonly key: string;
  /** With its type and length. */
  readonly nlri: Buffer;
  /** The value of the BGP-LS attribute. An empty one is not to be sent. Undefined withdraws the NLRI. */
  readonly attribute: Buffer | undefined;
  /** GoBGP 3.10 ends the session on it: a default route, or an SRv6 SID. */
  readonly isRefused?: boolean;
}

/** What the NLRI say of who has made them. */
export interface ProducerIdentity {
  /** Without it, the node descriptors have none. */
  readonly as?: number;
  /** The lowest Identifier, or else 0. */
  readonly instanceId?: number;
}

/** The sent direction, for all neighbours of a node. */
export interface SentTable {
  /** Gives what differs from the last call, in the order in which to send it. Run one at a time. */
  update(sources: readonly LinkStateSource[]): Steps<LinkStateRoute[]>;
  /** All that is announced, for a new session. */
  routes(): Iterable<LinkStateRoute>;
  readonly size: number;
  /** What could not be sent, each in a sentence. */
  omitted(): string[];
}
