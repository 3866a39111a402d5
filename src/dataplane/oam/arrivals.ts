/** How the session table sees a BFD packet that came out of a label stack, or an echo that came back. */
import type { Demultiplexer, Encapsulation, ControlPacket, Session, SessionTable } from '../../bfd/index.js';
import type { ByteSpan } from '../io/socket.js';

interface Addressed {
  readonly ttl: number;
  sourceIs(address: Uint8Array): boolean;
  source(): string;
}

/** One object serves every packet of its channel. */
export class Inlet implements Demultiplexer {
  ttl = 0;
  private header: Addressed | undefined = undefined;

  constructor(
    readonly channel: Encapsulation,
    private readonly table: SessionTable,
    private readonly find: (packet: ControlPacket, source: string | undefined) => Session | undefined,
  ) {}

  /** `header` is undefined in the associated channel. */
  receive({ bytes, offset, length }: ByteSpan, header: Addressed | undefined): void {
    this.header = header;
    this.ttl = header?.ttl ?? 0;
    this.table.receive(bytes, offset, length, this);
  }

  isFrom(address: Uint8Array): boolean {
    return this.header?.sourceIs(address) ?? false;
  }

  source(): string | undefined {
    return this.header?.source();
  }

  select(packet: ControlPacket): Session | undefined {
    return this.find(packet, this.source());
  }
}
