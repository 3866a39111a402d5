import type { Timing } from '../bfd/parameters.js';
import type { KeyChain } from '../common/key-chain.js';
import type { PathAttributes } from '../sr/topology/attributes.js';
import type { AdjacencySid } from '../sr/topology/types.js';

export interface IgpInterfaceConfig {
  readonly name: string;
  /** It is enabled, and the link works. */
  readonly up: boolean;
  /** Its prefixes are advertised, but it has no neighbour. */
  readonly passive: boolean;
  readonly loopback: boolean;
  /** Left out, it is point-to-point until a neighbour shows that it is not. */
  readonly networkType?: 'point-to-point' | 'broadcast';
  /** As `address/length`. */
  readonly addresses: readonly string[];
  /** A neighbour can only be sent to by an address that it tells us, as on Ethernet. */
  readonly needsAddress?: boolean;
  /** Whether its host prefixes identify this node (RFC 7794 §2.1, RFC 7684 §2.1). Left out, their SIDs decide. */
  readonly nodeFlag?: boolean;
  /** Our own, in lower case with colons, as in `Received.source`. A two-ended MPLS-in-UDP link has none. */
  readonly mac?: string;
  readonly mtu: number;
  /** These three are in seconds. */
  readonly helloInterval: number;
  readonly holdTime: number;
  readonly retransmitInterval: number;
  /** For hellos in IS-IS, and for every packet in OSPF. Left out, nothing is signed or checked. */
  readonly keys?: KeyChain;
  readonly bfd?: Timing;
  /** A session starts when a neighbour is heard. One that has lost us to BFD takes us back only when the session is up. */
  readonly eagerBfd?: boolean;
  readonly adjacencySids: readonly AdjacencySid[];
  readonly te?: PathAttributes;
}
