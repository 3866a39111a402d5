/**
 * Test packets of tunnels and policies. Each is a UDP datagram to the discard port (RFC 863) that holds a magic
 * number, the sender's run, a sequence number, and the name of the steering.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Alarm } from '../../common/alarm.js';
import { microseconds } from '../../common/units.js';
import type { Steering } from '../../sr/fib.js';
import { int32At, matchesAt } from '../io/bytes.js';
import { UdpHeaders } from '../ip/udp-headers.js';
import type { PacketClock } from '../service.js';
import { mix } from './flow.js';
import type { Frame } from './frame.js';
import type { ProbeReport } from './messages.js';

export const PROBE_PORT = 9;
const FIRST_SOURCE_PORT = 49152;
const MAGIC = Buffer.from('SRAP');
const AT = { RUN: 4, SEQUENCE: 8, NAME: 12 };
const LONGEST_NAME = 255;

/** Sends an IP packet into a steering. */
type Send = (steering: string, bytes: Buffer, length: number) => void;

class ProbeSender {
  private readonly headers: UdpHeaders;
  private readonly bytes: Buffer;
  private readonly length: number;
  private readonly alarm: Alarm;
  private sequence = 0;
  private due: number;

  constructor(
    private readonly name: string,
    readonly spec: Required<Omit<Steering, 'candidates'>>,
    private readonly clock: PacketClock,
    private readonly send: Send,
  ) {
    this.headers = new UdpHeaders({ source: spec.source, destination: spec.endpoint, ttl: 255 });
    const { size } = this.headers;
    this.bytes = Buffer.alloc(size + AT.NAME + LONGEST_NAME);
    MAGIC.copy(this.bytes, size);
    this.bytes.writeUInt32BE(Math.floor(Math.random() * 2 ** 32), size + AT.RUN);
    this.length = AT.NAME + this.bytes.write(name, size + AT.NAME);
    this.alarm = clock.alarm(() => this.fire());
    // Many tunnels come in one commit, and should not send in one burst ever after.
    this.due = clock.now() + Math.random() * Math.min(spec.probe.interval, 100_000);
    this.wait();
  }

  close(): void {
    this.alarm.cancel();
  }

  private fire(): void {
    const { headers, bytes, length } = this;
    const { interval, flows } = this.spec.probe;
    bytes.writeUInt32BE(this.sequence >>> 0, headers.size + AT.SEQUENCE);
    headers.prepend(bytes, headers.size, length, FIRST_SOURCE_PORT + (this.sequence % flows), PROBE_PORT);
    // One that cannot leave counts too, so that the egress sees an outage as loss.
    this.sequence++;
    this.send(this.name, bytes, headers.size + length);
    // On a fixed beat, but with no burst to make up for a stall.
    this.due = Math.max(this.due + interval, this.clock.now());
    this.wait();
  }

  private wait(): void {
    this.alarm.start(microseconds(this.due - this.clock.now()));
  }
}

class ProbeRecord {
  received = 0;
  /** The sequence numbers passed, in all runs. */
  expected = 0;
  run = 0;
  latest = 0;
  /** On the packet thread's clock. */
  lastReceived = 0;
  interface = '';

  constructor(
    readonly source: string,
    readonly sourceBytes: Buffer,
    readonly nameBytes: Buffer,
    /** Another record with the same hash. */
    readonly next: ProbeRecord | undefined,
  ) {}

  count(run: number, sequence: number): void {
    const step = this.received++ === 0 || run !== this.run ? 1 : (sequence - this.latest) | 0;
    if (step <= 0) return;
    this.expected += step;
    this.run = run;
    this.latest = sequence;
  }
}

/** A name is shown in XML, so it is text without control characters. */
function isText(bytes: Buffer): boolean {
  const text = bytes.toString();
  return Buffer.from(text).equals(bytes) && !/[^\t\n\r\x20-\ufffd]/.test(text);
}

export class Probes {
  /** How many senders are told apart. */
  limit = 0;

  private readonly senders = new Map<string, ProbeSender>();
  private readonly records = new Map<number, ProbeRecord>();
  private recordCount = 0;

  constructor(
    private readonly clock: PacketClock,
    private readonly send: Send,
  ) {}

  /** A sender outlives changes of the steering's paths, so that its sequence goes on. */
  setSteering(name: string, steering: Steering | undefined): void {
    const spec = steering?.probe && { source: steering.source, endpoint: steering.endpoint, probe: steering.probe };
    const before = this.senders.get(name);
    if (isDeepStrictEqual(before?.spec, spec)) return;
    before?.close();
    if (spec) this.senders.set(name, new ProbeSender(name, spec, this.clock, this.send));
    else this.senders.delete(name);
  }

  /** For a frame with a UDP datagram. Returns whether it was a probe, and was counted. */
  receive(frame: Frame): boolean {
    const { bytes } = frame;
    const { dataOffset, dataLength, destinationPort } = frame.ip;
    if (destinationPort !== PROBE_PORT || dataLength <= AT.NAME || dataLength > AT.NAME + LONGEST_NAME) return false;
    const record = matchesAt(bytes, dataOffset, MAGIC) ? this.recordOf(frame) : undefined;
    if (!record) return false;
    record.count(int32At(bytes, dataOffset + AT.RUN), int32At(bytes, dataOffset + AT.SEQUENCE));
    record.lastReceived = this.clock.now();
    record.interface = frame.interface;
    return true;
  }

  *reports(): Generator<ProbeReport> {
    const epoch = this.clock.wallTime() - this.clock.now() / 1000;
    for (const first of this.records.values()) {
      for (let record: ProbeRecord | undefined = first; record; record = record.next) {
        const { source, received } = record;
        const lost = Math.max(0, record.expected - received);
        const lastReceived = epoch + record.lastReceived / 1000;
        yield { source, name: record.nameBytes.toString(), received, lost, lastReceived, interface: record.interface };
      }
    }
  }

  private recordOf({ bytes, ip }: Frame): ProbeRecord | undefined {
    const { sourceOffset, addressLength } = ip;
    const name = ip.dataOffset + AT.NAME;
    const end = ip.dataOffset + ip.dataLength;
    let hash = int32At(bytes, sourceOffset + addressLength - 4);
    for (let at = name; at < end; at++) hash = mix(hash, bytes[at]!);
    const first = this.records.get(hash);
    for (let record = first; record; record = record.next) {
      const { sourceBytes, nameBytes } = record;
      const sameSizes = sourceBytes.length === addressLength && nameBytes.length === end - name;
      if (sameSizes && matchesAt(bytes, sourceOffset, sourceBytes) && matchesAt(bytes, name, nameBytes)) return record;
    }
    if (this.recordCount >= this.limit) return undefined;
    const nameBytes = Buffer.from(bytes.subarray(name, end));
    if (!isText(nameBytes)) return undefined;
    const sourceBytes = Buffer.from(bytes.subarray(sourceOffset, sourceOffset + addressLength));
    const record = new ProbeRecord(ip.source(), sourceBytes, nameBytes, first);
    this.records.set(hash, record);
    this.recordCount++;
    return record;
  }
}
