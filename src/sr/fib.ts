/** The forwarding table as plain data: what the control plane computes, and the packet thread executes. */
import type { Label, Microseconds } from '../common/units.js';

/** The tables of labels and of FECs exist once for each topology. Other numbers are the control plane's to choose. */
export const DEFAULT_TOPOLOGY = 0;

/** `entropy` stands for the pair <ELI, EL> (RFC 6790), whose value comes from the packet's flow. */
export type StackItem = Label | 'entropy';

export interface NextHop {
  /** Without an interface, the labels are pushed and then looked up in this node's own table. */
  readonly interface?: string;
  /** The neighbour, on an Ethernet link that may have several. Without it, the link's configured neighbour. */
  readonly address?: string;
  /** To push, top first. In a label's entry they replace that label: none is a pop, one a swap. */
  readonly labels: readonly StackItem[];
  /** Its share of the flows; 1 if left out. */
  readonly weight?: number;
}

/** Flows are shared among the next hops whose link is up. The moment none is, the backups take over. */
export interface Route {
  readonly nextHops: readonly NextHop[];
  readonly backups?: readonly NextHop[];
}

export type LabelEntry =
  | ({ readonly action: 'forward' } & Route)
  /**
   * The label ends here. What it exposes, a label or an IP packet, is looked up in `topology`, so a multi-topology SID
   * is a pop whose topology's next hops push it again. What that topology lacks is looked up in the default one only
   * if it ends here too.
   */
  | { readonly action: 'pop'; readonly topology?: number }
  /** A binding SID: popped, and the packet goes into the steering of this name. */
  | { readonly action: 'steer'; readonly steering: string };

/** A `local` prefix of the default topology ends here, in whichever topology its packets come. */
export type FecEntry = Exclude<LabelEntry, { action: 'pop' }> | { readonly action: 'local' };

/** One resolved segment list. OAM packets can be sent on it whether it is alive or not. */
export interface Path extends Route {
  /** It carries traffic only while its monitor on the packet thread says that it is alive. */
  readonly monitored?: boolean;
}

/** A tunnel's one path, or a policy's candidate path with its weighted segment lists. */
export interface FibCandidate {
  readonly name: string;
  readonly paths: readonly { readonly path: string; readonly weight?: number }[];
}

/**
 * A tunnel with those that protect it, or a policy. When it is installed, the first candidate with a usable path
 * carries the traffic. When that one fails, the packet thread moves to the first that is usable then, and stays there:
 * reverting is the control plane's decision, which it makes by installing the steering again.
 */
export interface Steering {
  readonly candidates: readonly FibCandidate[];
  /** The addresses of the ingress and the egress, of one family, for the packets that this node makes for it. */
  readonly source: string;
  readonly endpoint: string;
  /** Test packets, which the egress counts. They take turns among `flows` source ports. */
  readonly probe?: { readonly interval: Microseconds; readonly flows: number };
}

export const tunnelSteering = (name: string): string => `tunnel:${name}`;
export const policySteering = (name: string): string => `policy:${name}`;

export interface NodeSettings {
  /** An exposed IP packet for one of these ends here. The first of a family is the source of an application's packets. */
  readonly addresses: readonly string[];
  /** How many labels this node can read to balance load (RFC 8662 §4). */
  readonly readableDepth: number;
}

/** An undefined entry removes. Names may be used before they are installed, and counters survive a replacement. */
export type FibChange =
  | { readonly kind: 'node'; readonly entry: NodeSettings }
  | { readonly kind: 'label'; readonly label: Label; readonly topology?: number; readonly entry?: LabelEntry }
  | { readonly kind: 'fec'; readonly prefix: string; readonly topology?: number; readonly entry?: FecEntry }
  | { readonly kind: 'path'; readonly name: string; readonly entry?: Path }
  | { readonly kind: 'steering'; readonly name: string; readonly entry?: Steering };

export interface Traffic {
  readonly packets: number;
  readonly octets: number;
}

/** Which entry to count: a change without its entry. */
export type FibKey =
  | { readonly kind: 'label'; readonly label: Label; readonly topology?: number }
  | { readonly kind: 'fec'; readonly prefix: string; readonly topology?: number }
  | { readonly kind: 'path' | 'steering'; readonly name: string };

/** Another candidate, or none, now carries a steering's traffic: after a failure, or because it was installed again. */
export interface Switchover {
  readonly steering: string;
  readonly candidate: string | undefined;
}

/** The forwarding plane as the control plane sees it. It costs no thread until the node has a link. */
export interface Fib {
  update(changes: Iterable<FibChange>): void;
  /** Parallel to `keys`; zeros for what is not installed. */
  traffic(keys: readonly FibKey[]): Promise<Traffic[]>;
}
