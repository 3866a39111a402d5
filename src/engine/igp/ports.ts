/** The main thread's end of the IGP service: which instance has which interface, and why a port does not work. */
import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../../common/clock.js';
import { portKey, type IgpPortEvent, type PortName, type PortSpec } from '../../dataplane/igp/messages.js';
import type { ServiceChannel, Dataplane } from '../../dataplane/index.js';
import { LARGEST_PACKET } from '../../dataplane/io/socket.js';
import { claimedInstanceIdOf, Rejection, type Received } from '../../igp/index.js';
import { PduQueue } from './pdu-queue.js';

/** How many packets are read before the packet thread is told. */
const RECEIPT_SIZE = 256;

export interface PortOwner {
  receive(name: string, packet: Received, farEnd?: string): void;
  /** Packets arrived that could not be handed over. */
  lose(name: string, why: Rejection, count: number): void;
  faultChanged(name: string, fault: string | undefined): void;
}

interface Port {
  /** By their instance ids. Only in OSPFv3 can there be several, or any but 0. */
  readonly owners: Map<number, PortOwner>;
  readonly spec: PortSpec;
  fault?: string;
}

type Arrival = Exclude<IgpPortEvent, { kind: 'fault' }>;

const othersOf = (port: Port | undefined, owner: PortOwner): Port['owners'] =>
  new Map([...(port?.owners ?? [])].filter(([, each]) => each !== owner));

export class IgpPorts {
  private readonly ports = new Map<string, Port>();
  private readonly channel: ServiceChannel<'igp'>;
  private readonly inbox: PduQueue<Arrival>;
  private taken = 0;

  constructor(
    private readonly dataplane: Dataplane,
    clock: Clock,
  ) {
    this.inbox = new PduQueue(clock, (arrival) => this.read(arrival));
    this.channel = dataplane.channel('igp');
    this.channel.events.on((event) => this.hear(event));
  }

  /** When the oldest packet came that has yet to be read. */
  get unreadSince(): number {
    return this.inbox.since;
  }

  stop(): void {
    this.inbox.close();
  }

  open(name: PortName, spec: PortSpec, owner: PortOwner, instanceId = 0): void {
    const before = this.ports.get(portKey(name));
    const owners = othersOf(before, owner).set(instanceId, owner);
    if (before && isDeepStrictEqual(before.spec, spec)) {
      const isNew = ![...before.owners.values()].includes(owner);
      this.ports.set(portKey(name), { ...before, owners });
      return isNew && before.fault !== undefined ? owner.faultChanged(name.interface, before.fault) : undefined;
    }
    this.ports.set(portKey(name), { owners, spec });
    this.channel.send({ kind: 'port', ...name, spec });
  }

  /** Another instance may have taken the interface over in the same commit. */
  close(name: PortName, owner: PortOwner): void {
    const before = this.ports.get(portKey(name));
    if (!before) return;
    const owners = othersOf(before, owner);
    if (owners.size > 0) return void this.ports.set(portKey(name), { ...before, owners });
    this.ports.delete(portKey(name));
    this.channel.send({ kind: 'port', ...name, spec: undefined });
  }

  send(name: PortName, bytes: Buffer, destination: string): void {
    if (this.dataplane.fault !== undefined) return;
    // A small Buffer is a view of a pool, all of which would be copied to the packet thread.
    this.channel.send({ kind: 'send', ...name, bytes: new Uint8Array(bytes), destination }, true);
  }

  faultOf(name: PortName): string | undefined {
    return this.ports.get(portKey(name))?.fault;
  }

  private hear(event: IgpPortEvent): void {
    if (event.kind !== 'fault') return this.inbox.add(event);
    const port = this.ports.get(portKey(event));
    if (!port || port.fault === event.fault) return;
    port.fault = event.fault;
    for (const owner of port.owners.values()) owner.faultChanged(event.interface, event.fault);
  }

  private read(event: Arrival): void {
    const port = this.ports.get(portKey(event));
    if (++this.taken % RECEIPT_SIZE === 0) this.channel.send({ kind: 'taken', count: RECEIPT_SIZE });
    const owners = [...(port?.owners.values() ?? [])];
    const lose = (why: Rejection, count: number): void =>
      owners.forEach((owner) => owner.lose(event.interface, why, count));
    if (event.kind === 'too-big') {
      const message = `a packet of more than ${LARGEST_PACKET} bytes; lower the MTU, or turn the neighbor's hello padding off`;
      return lose(new Rejection('too-big', message), 1);
    }
    const { bytes, source, destination, farEnd, lost } = event;
    if (lost > 0) lose(new Rejection('overrun', 'packets came too fast to be read'), lost);
    const packet = { bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), source, destination };
    // One that is for none of several instances goes to all, so that each can say what it hears.
    const addressee = owners.length > 1 ? port?.owners.get(claimedInstanceIdOf(bytes) ?? 0) : undefined;
    for (const owner of addressee ? [addressee] : owners) owner.receive(event.interface, packet, farEnd);
  }
}
