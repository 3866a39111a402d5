import type { BfdClients } from '../bfd/client.js';
import type { Clock } from '../common/clock.js';
import type { Tasks } from '../common/task.js';
import type { FollowRoutes } from '../sr/rib/best-route.js';
import type { Decodings } from './decodings.js';
import type { IgpInterfaceConfig } from './interface-config.js';
import type { LearnedRouters } from './learned-routers.js';
import type { LocalNode, SidFeed } from './local-node.js';
import type { Rejection } from './rejection.js';

/** A packet of the protocol, without what carried it. */
export interface Received {
  readonly bytes: Buffer;
  /** The sender's MAC address in IS-IS, and its IP address in OSPF. An MPLS-in-UDP link has neither. */
  readonly source?: string;
  /** In OSPFv3 on the host's interface, where the checksum covers it. */
  readonly destination?: string;
}

export interface InterfaceStatus {
  readonly name: string;
  /** Unique in its process. */
  readonly id: number;
  readonly config: IgpInterfaceConfig;
}

export interface NeighborStatus {
  readonly id: string;
  /** At most one of each family that we have too, IPv4 first. */
  readonly addresses: readonly string[];
  /** In the protocol's own words. */
  readonly state: string;
  /** The state is Up in IS-IS, or Full in OSPF. */
  readonly up: boolean;
}

/** How far our help with a neighbour's graceful restart has come. */
export type RestartOutcome = 'refused' | 'in-progress' | 'completed' | 'timed-out' | 'topology-changed';

/** RFC 3101 §3.1. Our NSSATranslatorRole is Candidate, so it is never `enabled`. */
export type TranslatorState = 'elected' | 'disabled';

export type IgpEvent =
  | { readonly type: 'interface'; readonly iface: InterfaceStatus; readonly up: boolean }
  | {
      readonly type: 'neighbor';
      readonly iface: InterfaceStatus;
      readonly neighbor: NeighborStatus;
      readonly reason: string;
    }
  | { readonly type: 'drop'; readonly iface: InterfaceStatus; readonly rejection: Rejection; readonly packet: Received }
  /** An OSPF interface without a configured type has followed its neighbours. */
  | { readonly type: 'network-type'; readonly iface: InterfaceStatus; readonly isLan: boolean; readonly cause: string }
  | {
      readonly type: 'election';
      readonly iface: InterfaceStatus;
      readonly designated?: string;
      readonly backup?: string;
      /** In IS-IS: the level, and whether we have won though our priority is 0. */
      readonly scope?: string;
      readonly byDefault?: boolean;
    }
  | {
      readonly type: 'restart';
      readonly iface: InterfaceStatus;
      readonly neighbor: NeighborStatus;
      readonly outcome: RestartOutcome;
      /** What is left of the grace period, while it is in progress. */
      readonly seconds?: number;
      readonly cause: string;
    }
  | { readonly type: 'database-full'; readonly full: boolean }
  | { readonly type: 'translator'; readonly area: string; readonly state: TranslatorState }
  /** A fault of the process or of an interface, or what it is blind to, may have changed. */
  | { readonly type: 'diagnosis' }
  | {
      readonly type: 'lsp-generation' | 'own-lsp-purge' | 'sequence-number-skipped' | 'max-sequence' | 'lsp-too-large';
      readonly level: number;
      readonly lspId: string;
      readonly sequence: number;
      readonly iface?: InterfaceStatus;
    };

/** All that a process knows of the world. */
export interface Environment {
  readonly clock: Clock;
  readonly tasks: Tasks;
  readonly bfd: BfdClients;
  /** Where it puts the routers that it learns. */
  readonly routers: LearnedRouters;
  /** The most LSPs or LSAs to hold. */
  readonly capacity: number;
  /** In a lab, what all nodes share. */
  readonly decodings?: Decodings;
  readonly sidFeed: SidFeed;
  /** The routes that are computed from `routers`. A border router reads them through a `RouteFeed`. */
  readonly followRoutes: FollowRoutes;
  /** When the oldest packet came that has yet to be handed to the process; Infinity if there is none. */
  unreadSince(): number;
  /** From 0 up to 1, for jitter. */
  random(): number;
  /** `destination` is a group of groups.ts, or the `source` of a neighbour's packet. */
  send(iface: string, bytes: Buffer, destination: string): void;
  /** Asked each time our LSPs or LSAs are made. */
  localNode(): LocalNode;
  report(event: IgpEvent): void;
}
