/** What the main thread and the BFD service say to each other. */
import type { Liveness, BfdParameters, ReflectorParameters, SessionStatus, SessionState } from '../../bfd/index.js';

export interface SingleHopRoute {
  readonly type: 'single-hop';
  readonly interface: string;
  readonly ifindex: number;
  readonly source: string;
  readonly destination: string;
  /** The peer's packets may come from any address (RFC 5881 §6). */
  readonly pointToPoint: boolean;
  /** The addresses in our Echo packets. Undefined if the interface has none that the peer would forward to. */
  readonly echo: { readonly source: string; readonly destination: string } | undefined;
}

export interface MultihopRoute {
  readonly type: 'multihop';
  readonly source: string;
  readonly destination: string;
  readonly txTtl: number;
  readonly rxTtl: number;
}

/** The way that a session's packets take. */
export type BfdRoute =
  | SingleHopRoute
  | MultihopRoute
  /** The control channel of an MPLS-in-UDP link. On a LAN it has the neighbour's remote address. */
  | { readonly type: 'link'; readonly interface: string; readonly farEnd?: string }
  | { readonly type: 'none'; readonly cause: string };

export interface SessionSpec {
  readonly route: BfdRoute;
  readonly parameters: BfdParameters;
  readonly unaffiliated: boolean;
  /** Makes it an S-BFD initiator, to the reflector with this discriminator. */
  readonly reflector: number | undefined;
  /** What forwarding must avoid while the session has failed: a neighbour's addresses, or with undefined the link. */
  readonly guards: { readonly interface: string; readonly addresses: readonly (string | undefined)[] } | undefined;
}

/** Creates, changes or, without a spec, deletes the session with this index. */
export interface BfdCommand {
  readonly index: number;
  /** Names the path. A new session takes the place of a deleted one on its path that is still saying AdminDown. */
  readonly key: string;
  readonly spec: SessionSpec | undefined;
}

export interface BfdTransition {
  readonly type: 'transition';
  readonly index: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly state: SessionState;
  readonly diagnostic: number;
  readonly liveness: Liveness;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
}

/** What keeps a session from sending or receiving has changed. */
interface FaultChange {
  readonly type: 'fault';
  readonly index: number;
  readonly fault: string | undefined;
}

/** The session's next report may differ from its last, in more than counters. Sent once between two reports. */
interface Outdated {
  readonly type: 'outdated';
  readonly index: number;
}

export type BfdEvent = BfdTransition | FaultChange | Outdated;

export interface ReflectorSpec {
  /** Where it listens. A link-local address has the host's interface as its zone. */
  readonly addresses: readonly string[];
  readonly parameters: ReflectorParameters;
}

/** What keeps the reflector from listening has changed. */
export interface ReflectorEvent {
  readonly fault: string | undefined;
}

export interface BfdReport {
  readonly index: number;
  readonly status: SessionStatus;
  readonly sourcePort: number | undefined;
  /** Why the Echo function cannot run, though it is configured. */
  readonly echoFault: string | undefined;
}
