/** One interface of the node: its carrier, its neighbours, and whether they can be used. */
import { NO_CARRIER } from '../faults/messages.js';
import type { FaultService } from '../faults/service.js';
import type { SendRefusal, ByteSpan } from '../io/socket.js';
import { Registry } from '../registry.js';
import type { Carrier, CarrierOwner, Exit } from './carrier.js';
import type { InterfaceSpec, LinkCounters, LinkReport } from './messages.js';

/** What the rest of the forwarding plane does for its links. */
export interface LinkListener {
  receiveLabelled(link: Link, packet: ByteSpan, farEnd: string): void;
  receiveUnlabelled(link: Link, packet: ByteSpan): void;
  receiveFromHost(link: Link, packet: ByteSpan): void;
  drop(reason: 'not-a-neighbor' | 'link-disabled' | 'link-cut' | 'too-big' | 'send-failed', link?: Link): void;
  /** A neighbour has become usable, or is no longer. */
  neighborsChanged(): void;
}

export class LinkNeighbor {
  /** Undefined while nothing can be sent. */
  exit: Exit | undefined = undefined;
  /** It has an exit, and no BFD session speaks against it. */
  usable = false;
  spreadsFlows = false;

  constructor(
    readonly link: Link,
    /** Empty for the link's configured neighbour. */
    readonly address: string,
  ) {}
}

const noCounters = (): LinkCounters => ({
  inPackets: 0,
  inOctets: 0,
  inDiscards: 0,
  inErrors: 0,
  outPackets: 0,
  outOctets: 0,
  outDiscards: 0,
  outErrors: 0,
});

/** It exists while it is configured, named by a next hop, or blocked by a BFD session. */
export class Link implements CarrierOwner {
  spec: InterfaceSpec | undefined = undefined;
  carrier: Carrier | undefined = undefined;
  enabled = false;
  counters = noCounters();
  /** How many failed BFD sessions speak against each address; the empty one stands for the whole link. */
  readonly blocked = new Map<string, number>();
  readonly neighbors = new Registry((address) => new LinkNeighbor(this, address));
  readonly defaultNeighbor = this.neighbors.hold('');
  private readonly control = new LinkNeighbor(this, '');
  /** It is enabled, and has its carrier. */
  private receives = false;

  readonly refused: SendRefusal = (reason) => {
    this.counters[reason === 'too-big' ? 'outDiscards' : 'outErrors']++;
    this.listener.drop(reason);
  };

  constructor(
    readonly name: string,
    private readonly listener: LinkListener,
    private readonly faults: FaultService,
    private readonly refreshed: (link: Link) => void,
  ) {}

  /** Why it cannot be used. */
  get fault(): string | undefined {
    const { carrier } = this;
    return carrier && (carrier.fault ?? (this.faults.hasCarrier(this.name) ? undefined : NO_CARRIER));
  }

  /** One that the table or the configuration names. */
  neighborAt(address = ''): LinkNeighbor | undefined {
    const isDefault = this.carrier?.pointToPoint || address === this.carrier?.defaultAddress;
    return isDefault ? this.defaultNeighbor : this.neighbors.get(address);
  }

  /** For the link's own control packets, which no BFD session holds back. The result lasts until the next call. */
  controlNeighbor(address: string): LinkNeighbor {
    const { carrier, control } = this;
    if (!carrier?.control) return this.defaultNeighbor;
    control.exit = this.works ? this.impaired(carrier.control(address), 'control', address) : undefined;
    return control;
  }

  report(): LinkReport {
    return { name: this.name, counters: { ...this.counters }, neighbors: this.carrier?.neighbors?.() ?? [] };
  }

  resetCounters(): void {
    this.counters = noCounters();
  }

  /** Something that the carrier depends on has changed. */
  update(): void {
    this.carrier?.update?.([...this.neighbors.all()].map(({ address }) => address));
    this.refresh();
  }

  refresh(): void {
    this.receives = this.enabled && this.faults.hasCarrier(this.name);
    const { carrier, blocked, works } = this;
    let changed = false;
    for (const neighbor of this.neighbors.all()) {
      const address = carrier?.farEndAt?.(neighbor.address) ?? (neighbor.address || (carrier?.defaultAddress ?? ''));
      const failed = carrier?.pointToPoint ? blocked.size > 0 : blocked.has('') || blocked.has(address);
      const wasUsable = neighbor.usable;
      neighbor.exit = works ? this.impaired(carrier?.exit(neighbor.address), 'traffic', neighbor.address) : undefined;
      neighbor.usable = neighbor.exit !== undefined && !failed;
      neighbor.spreadsFlows = neighbor.exit !== undefined && neighbor.exit.labelled.length > 1;
      changed ||= neighbor.usable !== wasUsable;
    }
    if (changed) this.listener.neighborsChanged();
    this.refreshed(this);
  }

  receiveLabelled(packet: ByteSpan, farEnd = ''): void {
    if (this.admits(packet)) this.listener.receiveLabelled(this, packet, farEnd);
  }

  receiveFromHost(packet: ByteSpan): void {
    if (this.admits(packet)) this.listener.receiveFromHost(this, packet);
  }

  receiveUnlabelled(packet: ByteSpan): void {
    if (this.receives) this.listener.receiveUnlabelled(this, packet);
  }

  receiveFromStranger(): void {
    this.listener.drop('not-a-neighbor', this);
  }

  countReceived(size: number): void {
    this.counters.inPackets++;
    this.counters.inOctets += size;
  }

  private get works(): boolean {
    return this.receives && this.carrier !== undefined && this.carrier.fault === undefined;
  }

  private impaired(exit: Exit | undefined, stream: 'traffic' | 'control', address: string): Exit | undefined {
    const { carrier } = this;
    return this.faults.exit(exit, stream, this.name, carrier?.pointToPoint ? '' : (carrier?.farEndAt?.(address) ?? ''));
  }

  private admits({ length }: ByteSpan): boolean {
    if (this.receives) this.countReceived(length);
    else this.listener.drop(this.enabled ? 'link-cut' : 'link-disabled', this);
    return this.receives;
  }
}
