import type { Received } from '../environment.js';
import type { AdvertisedLinks, NetworkType } from '../network-type.js';
import type { IsisAdjacency } from './adjacency.js';
import type { Level, Pdu } from './pdu.js';
import type { Pseudonode } from './pseudonodes.js';

/** What ISO 10589 says in one way of point-to-point circuits (§8.2), and in another of broadcast ones (§8.4). */
export interface IsisNetworkType extends NetworkType {
  /** §7.3.15: whether an LSP is answered with a PSNP, and sent again until one comes. If not, CSNPs mend a loss. */
  readonly acknowledges: boolean;
  /** Rejects the hellos of another network type. */
  checkPduType(type: number): void;
  sendHellos(): void;
  /** Makes, moves and ends adjacencies. The hello has been authenticated. */
  receiveHello(pdu: Pdu, packet: Received): void;
  /** Whom an LSP or a sequence number PDU came from. */
  senderOf(packet: Received, level: Level): IsisAdjacency | undefined;
  destination(level: Level): string;
  /** Whether it is our part to describe the database here. */
  sendsCsnps(level: Level): boolean;
  /** What our LSP says of the circuit, and where our own paths start. */
  links(level: Level): AdvertisedLinks;

  // Only a LAN has the rest.
  /** Takes each PDU first. False if it is meant for other routers. */
  concerns?(pdu: Pdu, packet: Received): boolean;
  /** Nothing was wrong with it. */
  accepted?(pdu: Pdu, packet: Received): void;
  /** What we have to say for the LAN, if we are its DIS. */
  pseudonode?(level: Level): Pseudonode | undefined;
  /** The routers that we are adjacent to may be an island on the LAN. */
  isCutOff?(level: Level): boolean;
  adjacencyMoved?(adjacency: IsisAdjacency): void;
  /** An LSP says something new. */
  lspChanged?(level: Level, key: string): void;
  /** Stops its timers. The adjacencies have ended. */
  halt?(): void;
}
