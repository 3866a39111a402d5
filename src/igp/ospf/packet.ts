/** What OSPF's five packets say, in any version. */
import type { Reader } from '../../common/bytes.js';
import type { Key } from '../../common/key-chain.js';
import type { OspfInterfaceConfig } from './config.js';
import type { LsaHeader } from './lsa.js';

/** In the order of their types on the wire, from 1. */
export const PACKET_KINDS = [
  'hello',
  'database-description',
  'link-state-request',
  'link-state-update',
  'link-state-ack',
] as const;
export type PacketKind = (typeof PACKET_KINDS)[number];

export const DESCRIPTION_FLAG = { init: 0x04, more: 0x02, master: 0x01 };
/** In both versions: a hello's body without its neighbours, and each of those. */
export const HELLO_LENGTH = { fixed: 20, neighbor: 4 };
/** In place of a designated router or a backup. */
export const NO_ROUTER = '0.0.0.0';

export interface OspfPacket {
  readonly kind: PacketKind;
  readonly routerId: string;
  readonly areaId: string;
  /** In version 3. */
  readonly instanceId?: number;
  /** As the header has it, so without a digest or a link-local signalling block. */
  readonly length: number;
  readonly body: Reader;
}

export interface OspfSender {
  readonly routerId: string;
  readonly areaId: string;
  readonly config: OspfInterfaceConfig;
  readonly destination: string;
  readonly key: Key | undefined;
  /** The cryptographic sequence number. */
  readonly sequence: bigint;
}

/** The part of a hello that the network type decides. */
export interface Ballot {
  readonly priority: number;
  readonly designatedRouter: string;
  readonly backup: string;
}

export const elects = ({ designatedRouter, backup }: Ballot): boolean =>
  designatedRouter !== NO_ROUTER || backup !== NO_ROUTER;

export interface OspfHello extends Ballot {
  /** The sender's, in version 3. */
  readonly interfaceId?: number;
  /** The sender's, in version 2. */
  readonly mask?: string;
  readonly helloInterval: number;
  readonly options: number;
  readonly deadInterval: number;
  readonly neighbors: readonly string[];
}

export interface Description {
  readonly mtu: number;
  /** For OSPF's own packets, if the address family has another MTU than they have (RFC 5838 §2.7). */
  readonly packetMtu?: number;
  readonly options: number;
  readonly flags: number;
  readonly sequence: number;
  readonly headers: readonly LsaHeader[];
}
