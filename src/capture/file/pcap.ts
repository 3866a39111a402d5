/** tcpdump's format (draft-ietf-opsawg-pcap). */
import { Malformed } from '../../common/bytes.js';
import { BYTE_ORDERS, LONGEST_RECORD, type ByteOrder, type FileFormat, type FrameSink } from './frame.js';

interface Variant {
  readonly ticksASecond: number;
  readonly head: number;
}

/** By the magic number. The last is that of the patched tcpdump of old Linux distributions and of some routers. */
const VARIANTS = new Map<number, Variant>([
  [0xa1b2c3d4, { ticksASecond: 1e6, head: 16 }],
  [0xa1b23c4d, { ticksASecond: 1e9, head: 16 }],
  [0xa1b2cd34, { ticksASecond: 1e6, head: 24 }],
]);
const MAJOR_VERSION = 2;
const HEADER = { snapLength: 16, linkType: 20, length: 24 };
const RECORD = { ticks: 4, captured: 8, original: 12 };
/** libpcap takes records up to this length, whatever the header says. */
const USUAL_SNAP_LENGTH = 262_144;

/** Undefined unless a file header starts there. */
export function pcapAt(bytes: Buffer, at: number, sink: FrameSink): FileFormat | undefined {
  for (const order of BYTE_ORDERS) {
    if (order.u16(bytes, at + 4) !== MAJOR_VERSION) continue;
    const variant = VARIANTS.get(order.u32(bytes, at));
    if (variant) return new Pcap(order, variant, sink);
  }
  return undefined;
}

class Pcap implements FileFormat {
  readonly head: number;
  private linkType: number | undefined;
  private longest = 0;

  constructor(
    private readonly order: ByteOrder,
    private readonly variant: Variant,
    private readonly sink: FrameSink,
  ) {
    this.head = variant.head;
  }

  lengthAt(bytes: Buffer, at: number): number {
    if (this.linkType === undefined) return HEADER.length;
    const captured = this.order.u32(bytes, at + RECORD.captured);
    // Zeros are what a crash leaves at the end of a file.
    if (captured > this.longest || captured + this.order.u32(bytes, at + RECORD.original) === 0)
      throw new Malformed(`a packet of ${captured} bytes`);
    return this.head + captured;
  }

  read(bytes: Buffer, at: number, length: number): void {
    const { order, linkType, head } = this;
    if (linkType === undefined) {
      // The upper bits tell of a frame check sequence, which lies beyond the length that each packet gives itself.
      this.linkType = order.u32(bytes, at + HEADER.linkType) & 0xffff;
      this.longest = Math.min(Math.max(order.u32(bytes, at + HEADER.snapLength), USUAL_SNAP_LENGTH), LONGEST_RECORD);
      return;
    }
    const time = order.u32(bytes, at) + order.u32(bytes, at + RECORD.ticks) / this.variant.ticksASecond;
    const cut = length - head < order.u32(bytes, at + RECORD.original);
    this.sink.frame({ time, linkType, bytes: bytes.subarray(at + head, at + length), cut });
  }
}
