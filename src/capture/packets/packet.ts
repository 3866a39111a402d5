/** What is looked for in a frame. */
import type { Received } from '../../igp/unattached.js';

/** From its own header on. In OSPFv3 it has the addresses that its checksum covers. */
export interface IgpPacket extends Received {
  readonly protocol: 'isis' | 'ospf';
  readonly time: number;
  /** Why its end may be missing. */
  readonly short?: 'cut' | 'fragments';
}

/** Why a packet that is or may be an IGP's could not be read. */
export type LossKind = 'cut' | 'fragments' | 'encrypted' | 'link-type' | 'dropped' | 'faulty';

export interface PacketSink {
  packet(packet: IgpPacket): void;
  lose(kind: LossKind, detail?: string): void;
}

/** What the layers of one frame share. */
export type Arrival = Pick<IgpPacket, 'time' | 'short'>;
