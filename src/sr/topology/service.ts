/** What an IGP needs of the paths, besides a topology source. */
import type { Signal } from '../../common/signal.js';
import type { TiLfaSettings } from '../repair/ti-lfa/settings.js';
import type { BestRouteListener, RouteFollowing } from '../rib/best-route.js';
import type { AffinityNames } from './affinities.js';
import type { PathAttributes } from './attributes.js';
import type { AdjacencySid, Capabilities, Protocol, TopologySource } from './types.js';

/** The adjacency-sid container of RFC 9020's igp-interface grouping. */
export interface AdjacencySettings {
  readonly sids: readonly {
    readonly value: number;
    readonly absolute: boolean;
    readonly protected: boolean;
    readonly weight?: number;
    /** On a LAN: the id, or an address, of the router that it leads to. */
    readonly neighbor?: string;
  }[];
  readonly groups: readonly number[];
  /** `advertise-protection` is `dual`. */
  readonly dual: boolean;
  /** The link has a backup. Only our own model can say so. */
  readonly protected?: boolean;
  /** For the links that this client reports there. It protects the SIDs that are allocated, and not those of `sids`. */
  readonly tiLfa?: TiLfaSettings;
  /** They are an IGP's, so they lead nowhere while it has no adjacency on the link. */
  readonly learned?: boolean;
  /** True if the link is a LAN, and false if it may have one far end. Left out by who only adds to another's link. */
  readonly lan?: boolean;
}

export interface LanNeighbor {
  readonly id: string;
  readonly addresses: readonly string[];
}

/** The targets of the multi-topology SIDs in the SID database. */
export const TOPOLOGY_TARGETS = { red: 'topology:red', blue: 'topology:blue' } as const;

export interface MultiTopologySids {
  readonly red: number;
  readonly blue: number;
}

export interface TopologyService {
  /** `name` is shown to the user, and must be unique. */
  source(name: string, protocol: Protocol): TopologySource;
  /** Tells of the best routes of the source with this name. */
  followRoutes(sourceName: string, listener: BestRouteListener): RouteFollowing;
  /** Who is on a LAN, as one client of its SIDs sees it. Undefined if the interface is none. Call it from a task. */
  setLan(client: string, interfaceName: string, neighbors: readonly LanNeighbor[] | undefined): void;
  readonly affinities: Pick<AffinityNames, 'changed' | 'wordsOf' | 'nameOf'>;
  /** To advertise. */
  readonly local: {
    readonly name: string | undefined;
    readonly capabilities: Capabilities;
    /** Those configured here, if any. Learned ones go straight into the SID database. */
    readonly multiTopologySids: MultiTopologySids | undefined;
    /** Those of an interface that has settings. On the client's LAN, each has a `lanNeighbor`. */
    adjacencySids(client: string, interfaceName: string): readonly AdjacencySid[];
    /** Those that are configured for an interface. */
    linkAttributes(interfaceName: string): PathAttributes | undefined;
    /** Why an adjacency SID that its settings ask for is missing. */
    adjacencyFault(client: string, interfaceName: string): string | undefined;
  };
  /** Something in `local` changed. */
  readonly localChanged: Signal;
}
