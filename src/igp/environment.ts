import type { BfdClients } from '../bfd/client.js';
import type { Clock } from '../common/clock.js';
import type { Circuit, NeighborStatus } from './circuit.js';
import type { LearnedRouters } from './learned-routers.js';
import type { LocalNode } from './local-node.js';
import type { Rejection } from './rejection.js';

/** A packet of the protocol, without what carried it. */
export interface Received {
  readonly bytes: Buffer;
  /** The sender's MAC address in IS-IS, and its IP address in OSPF. An MPLS-in-UDP link has neither. */
  readonly source?: string;
}

export type SpeakerEvent =
  | { readonly type: 'circuit'; readonly circuit: Circuit; readonly up: boolean }
  | { readonly type: 'neighbor'; readonly circuit: Circuit; readonly neighbor: NeighborStatus; readonly reason: string }
  | { readonly type: 'drop'; readonly circuit: Circuit; readonly rejection: Rejection; readonly packet: Received }
  | { readonly type: 'database-full'; readonly full: boolean }
  /** A fault of the speaker or of a circuit, or what it is blind to, may have changed. */
  | { readonly type: 'diagnosis' }
  | {
      readonly type: 'lsp-generation' | 'own-lsp-purge' | 'sequence-number-skipped' | 'max-sequence' | 'lsp-too-large';
      readonly level: number;
      readonly lspId: string;
      readonly sequence: number;
      readonly circuit?: Circuit;
    };

/** All that a speaker knows of the world. */
export interface Environment {
  readonly clock: Clock;
  readonly bfd: BfdClients;
  /** Where it puts the routers that it learns. */
  readonly routers: LearnedRouters;
  /** The most LSPs or LSAs to hold. */
  readonly capacity: number;
  /** From 0 up to 1, for jitter. */
  random(): number;
  send(circuit: string, bytes: Buffer): void;
  /** Asked each time our LSPs or LSAs are made. */
  localNode(): LocalNode;
  report(event: SpeakerEvent): void;
}
