/** What a way of repairing must answer, and what it may ask. */
import type { Family } from '../../common/address.js';
import type { Backup, Destination, RepairKind, Way } from '../labels/index.js';
import type { Rib } from '../rib/index.js';
import type { ResolvedSid } from '../sids/database.js';
import type { GraphChange, SidAdjacency, Network, Spf, Vertex } from '../topology/index.js';
import { IPV6_TOPOLOGY } from '../topology/topologies.js';
import type { TiLfaInterfaces } from './ti-lfa/settings.js';

/** `nodeSidIn` for what is kept from one prefix to the next. */
export interface SharedNodeSids {
  /** Another once any that was given out has changed. Reading it is tracked. */
  readonly version: number;
  get(spf: Spf, vertex: Vertex): Destination | undefined;
}

/** Whoever reads any of it is computed again when that changes. */
export interface RepairInputs {
  readonly network: Network;
  /** It changes only with the network. */
  readonly tiLfa: TiLfaInterfaces;
  readonly nodeSids: SharedNodeSids;
  ribOf(destination: Destination): Rib;
  sidsOf(target: string): readonly ResolvedSid[];
  nodeSid(vertex: Vertex, family?: Family, algorithm?: number): Destination | undefined;
}

/** Links of ours that fail together. They all lead to `neighbor`. */
export interface Outage {
  readonly links: readonly SidAdjacency[];
  readonly neighbor: Vertex;
  /** The scope of the traffic on them, which a repair must not leave. */
  readonly spf: Spf;
}

/** A table beside the default one, in which routers look up the packets of each other's repairs. */
export interface RepairTopology {
  readonly name: string;
  /** In the forwarding table. */
  readonly number: number;
  /** Its label selects the table. */
  readonly sid: ResolvedSid;
  /** Each has the topology's label, and below it the prefix's. */
  readonly waysTo: (destination: Destination) => readonly Way[];
}

/** Its backups must be free of loops although no other router knows of the failure. It leaves out what it cannot do. */
export interface RepairStrategy {
  readonly kind: RepairKind;
  /** While true, each prefix gets a backup without being asked. */
  readonly protectsPrefixes?: boolean;
  /** A backup that heads for the prefix, and avoids the neighbour too if it can. */
  toPrefix?(outage: Outage, destination: Destination): Backup | undefined;
  /** A backup that avoids the neighbour, where a segment ends, and heads for the prefix of the segment after it. */
  pastNeighbor?(outage: Outage, next: Destination): Backup | undefined;
  /** Ways to the neighbour, whose labels are gone on arrival. */
  toNeighbor?(outage: Outage): Backup | undefined;
  topologies?(): readonly RepairTopology[];
  /**
   * Mends what it keeps of a network that has followed a change, and returns the routers to which it now has other ways.
   * Undefined has every backup computed again.
   */
  follow?(network: Network, change: GraphChange): Vertex[] | undefined;
}

/** One that follows these shortest paths: of an IPv6 prefix in the IPv6 topology, and of their algorithm (RFC 9350 §14.1). */
export const nodeSidIn = (inputs: RepairInputs, { graph }: Spf, vertex: Vertex): Destination | undefined =>
  inputs.nodeSid(vertex, graph.key.topology === IPV6_TOPOLOGY ? 6 : undefined, graph.key.algorithm || undefined);

/** A link on the same interface, as on a LAN, fails with them. */
export const survives = ({ links }: Outage, link: SidAdjacency): boolean =>
  links.every((failing) => failing.interface !== link.interface);
