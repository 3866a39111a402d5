/** What the main thread and the OAM service say to each other. */
import type { BfdParameters, SessionStatus, SessionState } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { Label } from '../../common/units.js';
import type { Datagram, FailureCause, Response, EchoRoute, Transmission, WayBack } from '../../lsp-ping/index.js';
import type { GatewayResolution } from '../mpls/api.js';

export type SourceAddresses = Readonly<Partial<Record<Family, string>>>;

export interface Settings {
  readonly sources: SourceAddresses;
  readonly responds: boolean;
  /** Addresses and prefixes. */
  readonly allowed: readonly string[];
  /** So are those of the network, which come by `address` commands. */
  readonly allowsKnown: boolean;
  readonly requestsPerSecond: number;
}

export interface SbfdMethod {
  readonly kind: 'sbfd';
  /** The reflector's. Undefined while it is not known, and nothing is sent. */
  readonly discriminator: number | undefined;
  /** The only source addresses whose answers count. Any if left out. */
  readonly answerers?: readonly string[];
}

export type Method =
  | SbfdMethod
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
  readonly route: EchoRoute | undefined;
  readonly method: Method;
  readonly parameters: BfdParameters;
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
  readonly parameters: BfdParameters;
}

/** A session without a spec is deleted. */
export type OamCommand =
  | { readonly type: 'settings'; readonly settings: Settings }
  | { readonly type: 'address'; readonly address: string; readonly isKnown: boolean }
  | { readonly type: 'request'; readonly transmission: Transmission }
  | { readonly type: 'reply'; readonly response: Response }
  | { readonly type: 'monitor'; readonly id: number; readonly spec: MonitorSpec | undefined }
  | { readonly type: 'bootstrap'; readonly id: number; readonly discriminator: number }
  | { readonly type: 'egress'; readonly id: number; readonly spec: EgressSpec | undefined };

/** A session has started or changed its state. */
export interface OamTransition {
  readonly type: 'monitor' | 'egress';
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly state: SessionState;
  readonly remoteState: SessionState;
  /** It is Up, or its S-BFD reflector answers AdminDown. */
  readonly reachesPeer: boolean;
  readonly diagnostic: number;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
  /** Set if a monitor's session has left the Up state, or no longer reaches its peer. */
  readonly cause?: FailureCause;
}

export type OamEvent =
  | { readonly type: 'request' | 'reply'; readonly datagram: Datagram }
  | { readonly type: 'unsent'; readonly ticket: string; readonly cause: string }
  | OamTransition;

export interface OamReport {
  readonly id: number;
  readonly status: SessionStatus;
  readonly sourcePort: number;
  /** What keeps the session from sending or receiving. */
  readonly fault: string | undefined;
  readonly departure?: GatewayResolution;
}

export interface Counts {
  sourceNotAllowed: number;
  rateLimited: number;
  echoesReturned: number;
}
