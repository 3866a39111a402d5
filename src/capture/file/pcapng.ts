/** One section of Wireshark's format (draft-ietf-opsawg-pcapng). Blocks of other types are passed over. */
import { Malformed } from '../../common/bytes.js';
import { BYTE_ORDERS, LONGEST_RECORD, type ByteOrder, type FileFormat, type FrameSink } from './frame.js';

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, statistics: 5, enhancedPacket: 6 };
/** What a body has before its packet or its options. */
const FIXED_LENGTHS = new Map([
  [BLOCK.section, 16],
  [BLOCK.interface, 8],
  [BLOCK.oldPacket, 20],
  [BLOCK.simplePacket, 4],
  [BLOCK.statistics, 12],
  [BLOCK.enhancedPacket, 20],
]);
/** The type and the length before a body, and the length again after it. */
const FRAMING = { before: 8, after: 4 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const MAJOR_VERSION = 1;
const INTERFACE_OPTION = { resolution: 9, offset: 14 };
/** isb_ifdrop and isb_osdrop. */
const DROP_OPTIONS = [5, 7];
const MOST_INTERFACES = 65_536;

interface CapturingInterface {
  readonly linkType: number;
  readonly snapLength: number;
  ticksASecond: number;
  /** In seconds. */
  offset: number;
  dropped: number;
}

/** Undefined unless a section starts there. */
export function pcapngAt(bytes: Buffer, at: number, sink: FrameSink): FileFormat | undefined {
  if (bytes.readUInt32BE(at) !== BLOCK.section) return undefined;
  const order = BYTE_ORDERS.find((each) => each.u32(bytes, at + FRAMING.before) === BYTE_ORDER_MAGIC);
  return order && new Section(order, sink);
}

class Section implements FileFormat {
  readonly head = FRAMING.before + FRAMING.after;
  private readonly interfaces: CapturingInterface[] = [];
  /** That of the last packet which had one. */
  private time = 0;

  constructor(
    private readonly order: ByteOrder,
    private readonly sink: FrameSink,
  ) {}

  lengthAt(bytes: Buffer, at: number): number {
    const [type, length] = [this.order.u32(bytes, at), this.order.u32(bytes, at + 4)];
    if (length < this.head + (FIXED_LENGTHS.get(type) ?? 0) || length % 4 !== 0 || length > LONGEST_RECORD)
      throw new Malformed(`a block of ${length} bytes`);
    return length;
  }

  read(bytes: Buffer, at: number, length: number): void {
    const { order } = this;
    const [start, end] = [at + FRAMING.before, at + length - FRAMING.after];
    if (order.u32(bytes, end) !== length) throw new Malformed('a block with two different lengths');
    switch (order.u32(bytes, at)) {
      case BLOCK.enhancedPacket:
        return this.readPacket(order.u32(bytes, start), bytes, start, end);
      case BLOCK.oldPacket:
        return this.readPacket(order.u16(bytes, start), bytes, start, end);
      case BLOCK.simplePacket:
        return this.readSimplePacket(bytes.subarray(start, end));
      case BLOCK.interface:
        return this.readInterface(bytes.subarray(start, end));
      case BLOCK.statistics:
        return this.readStatistics(bytes.subarray(start, end));
      case BLOCK.section: {
        const version = order.u16(bytes, start + 4);
        if (version !== MAJOR_VERSION) throw new Malformed(`a section of version ${version}`);
      }
    }
  }

  private readPacket(id: number, bytes: Buffer, start: number, end: number): void {
    const { order } = this;
    const { linkType, ticksASecond, offset } = this.interfaceOf(id);
    const [captured, first] = [order.u32(bytes, start + 12), start + 20];
    if (first + captured > end) throw new Malformed('a packet that is longer than its block');
    this.time = offset + (order.u32(bytes, start + 4) * 2 ** 32 + order.u32(bytes, start + 8)) / ticksASecond;
    const cut = captured < order.u32(bytes, start + 16);
    this.sink.frame({ time: this.time, linkType, bytes: bytes.subarray(first, first + captured), cut });
  }

  private readSimplePacket(body: Buffer): void {
    const [{ linkType, snapLength }, original] = [this.interfaceOf(0), this.order.u32(body, 0)];
    const bytes = body.subarray(4, 4 + Math.min(original, snapLength || original));
    this.sink.frame({ time: this.time, linkType, bytes, cut: bytes.length < original });
  }

  private readInterface(body: Buffer): void {
    const { order, interfaces } = this;
    if (interfaces.length === MOST_INTERFACES) throw new Malformed(`more than ${MOST_INTERFACES} interfaces`);
    const [linkType, snapLength] = [order.u16(body, 0), order.u32(body, 4)];
    const iface = { linkType, snapLength, ticksASecond: 1e6, offset: 0, dropped: 0 };
    for (const [code, value] of this.optionsOf(body, BLOCK.interface)) {
      if (code === INTERFACE_OPTION.offset && value.length === 8) iface.offset = order.i64(value, 0);
      if (code === INTERFACE_OPTION.resolution && value.length === 1)
        iface.ticksASecond = (value[0]! & 0x80 ? 2 : 10) ** (value[0]! & 0x7f);
    }
    interfaces.push(iface);
  }

  /** Its counters run from the start of the capture. */
  private readStatistics(body: Buffer): void {
    const iface = this.interfaces[this.order.u32(body, 0)];
    let dropped = 0;
    for (const [code, value] of this.optionsOf(body, BLOCK.statistics))
      if (DROP_OPTIONS.includes(code) && value.length === 8) dropped += this.order.i64(value, 0);
    if (!iface || dropped <= iface.dropped) return;
    this.sink.dropped(dropped - iface.dropped);
    iface.dropped = dropped;
  }

  private interfaceOf(id: number): CapturingInterface {
    const iface = this.interfaces[id];
    if (!iface) throw new Malformed(`a packet of interface ${id}, which is not described`);
    return iface;
  }

  private *optionsOf(body: Buffer, type: number): Iterable<[code: number, value: Buffer]> {
    for (let at = FIXED_LENGTHS.get(type)!; at + 4 <= body.length;) {
      const [code, length] = [this.order.u16(body, at), this.order.u16(body, at + 2)];
      if (code === 0) return;
      yield [code, body.subarray(at + 4, at + 4 + length)];
      at += 4 + length + (-length & 3);
    }
  }
}
