/** What the main thread and the OAM service say to each other. */
import type { Parameters, SessionStatus, State } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { Label } from '../../common/units.js';
import type { Datagram, FailureCause, Response, Route, Transmission, WayBack } from '../../lsp-ping/index.js';
import type { Resolution } from '../mpls/api.js';

export type Sources = Readonly<Partial<Record<Family, string>>>;

export interface Settings {
  readonly sources: Sources;
  readonly responds: boolean;
  /** Addresses and prefixes. */
  readonly allowed: readonly string[];
  readonly requestsPerSecond: number;
}

export type Method =
  | { readonly kind: 'bfd'; readonly withoutIp: boolean }
  | {
      readonly kind: 'echo';
      readonly minimumTtl: number;
      /** The labels of the way back, below those of the route. */
      readonly inner: readonly Label[];
    };

export interface MonitorSpec {
  readonly source: string;
  /** Undefined while the path does not resolve. */
  readonly route: Route | undefined;
  readonly method: Method;
  readonly parameters: Parameters;
  /** The path of the forwarding table that carries traffic only while the session is Up. */
  readonly guards: string | undefined;
}

export interface EgressSpec {
  readonly source: string;
  readonly ingress: string;
  readonly ingressDiscriminator: number;
  /** The path is one of IP or SRv6, so its packets come to a socket and not out of a label stack. */
  readonly routed: boolean;
  readonly wayBack: WayBack;
  readonly parameters: Parameters;
}

/** A session without a spec is deleted. */
export type Command =
  | { readonly type: 'settings'; readonly settings: Settings }
  | { readonly type: 'request'; readonly transmission: Transmission }
  | { readonly type: 'reply'; readonly response: Response }
  | { readonly type: 'monitor'; readonly id: number; readonly spec: MonitorSpec | undefined }
  | { readonly type: 'bootstrap'; readonly id: number; readonly discriminator: number }
  | { readonly type: 'egress'; readonly id: number; readonly spec: EgressSpec | undefined };

/** A session has started or changed its state. */
export interface Transition {
  readonly type: 'monitor' | 'egress';
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly state: State;
  readonly remoteState: State;
  readonly diagnostic: number;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
  /** Set if a monitor's session has left the Up state. */
  readonly cause?: FailureCause;
}

export type Event =
  | { readonly type: 'request' | 'reply'; readonly datagram: Datagram }
  | { readonly type: 'unsent'; readonly ticket: string; readonly cause: string }
  | Transition;

export interface Report {
  readonly id: number;
  readonly status: SessionStatus;
  readonly sourcePort: number;
  /** What keeps the session from sending or receiving. */
  readonly fault: string | undefined;
  readonly departure?: Resolution;
}

export interface Counts {
  sourceNotAllowed: number;
  rateLimited: number;
  echoesReturned: number;
}
