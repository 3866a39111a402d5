/**
 * The faults of a lab's network, as one node's packets meet them. They act at the sender, after it has counted the
 * packet. A faulty link gets other exits than its own, so a sound one runs none of this code. See docs/faults.md.
 */
import type { AlarmClock } from '../../common/alarm.js';
import { Signal } from '../../common/signal.js';
import type { SocketDestination } from '../io/socket.js';
import type { Exit } from '../links/carrier.js';
import type { Service, ServiceContext } from '../service.js';
import { Line, type LineDropReason, type LineOwner } from './line.js';
import { NO_FAULTS, type LineFault, type NetworkFaults } from './messages.js';

/** A link's own BFD and IGP packets have a line apart, so that their timing does not change which others are lost. */
type Stream = 'traffic' | 'control';

const keyOf = (stream: Stream, name: string, farEnd: string): string => `${stream} ${farEnd} ${name}`;

const through = (line: Line, to: SocketDestination): SocketDestination => ({
  send: (bytes, offset = 0, length = bytes.length - offset) => line.send(to, bytes, offset, length),
  get fault() {
    return to.fault;
  },
});

export class FaultService implements Service<NetworkFaults>, LineOwner {
  readonly clock: AlarmClock;
  /** A carrier or an exit is no longer what it was. */
  readonly changed = new Signal<void>();
  readonly drops = new Map<LineDropReason, number>();

  private faults = NO_FAULTS;
  private readonly links = new Map<string, Line>();
  private readonly routes = new Map<string, Line>();

  constructor(context: ServiceContext<never>) {
    this.clock = context.clock;
  }

  apply(faults: NetworkFaults): void {
    this.faults = faults;
    const links = new Map<string, LineFault>();
    for (const [name, { farEnds }] of faults.interfaces) {
      for (const [farEnd, fault] of farEnds) {
        links.set(keyOf('traffic', name, farEnd), fault);
        links.set(keyOf('control', name, farEnd), fault === 'cut' ? fault : { ...fault, seed: ~fault.seed });
      }
    }
    this.update(this.links, links);
    this.update(this.routes, faults.routes);
    this.drained();
  }

  hasCarrier(name: string): boolean {
    return !this.faults.interfaces.get(name)?.noCarrier;
  }

  /** What to use for an exit of a link, until the next `changed`. */
  exit(exit: Exit | undefined, stream: Stream, name: string, farEnd: string): Exit | undefined {
    const line = this.links.size > 0 ? this.links.get(keyOf(stream, name, farEnd)) : undefined;
    return exit && line ? { ...exit, labelled: exit.labelled.map((to) => through(line, to)) } : exit;
  }

  /** Whether `sendRouted` may do anything but send. */
  get affectsRoutes(): boolean {
    return this.routes.size > 0;
  }

  /** For a packet that the host's IP routing takes to `address`. */
  sendRouted(address: string, to: SocketDestination, bytes: Uint8Array, offset: number, length: number): void {
    const line = this.routes.size > 0 ? this.routes.get(address) : undefined;
    if (line) line.send(to, bytes, offset, length);
    else to.send(bytes, offset, length);
  }

  drop(reason: LineDropReason, count: number): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + count);
  }

  drained(): void {
    for (const lines of [this.links, this.routes]) for (const [key, line] of lines) if (line.isIdle) lines.delete(key);
    this.changed.emit();
  }

  close(): void {
    for (const line of [...this.links.values(), ...this.routes.values()]) line.close();
  }

  private update(lines: Map<string, Line>, faults: ReadonlyMap<string, LineFault>): void {
    for (const key of faults.keys()) if (!lines.has(key)) lines.set(key, new Line(this));
    for (const [key, line] of lines) line.change(faults.get(key));
  }
}

/** The peers of a service whose packets meet the faults. */
export interface WithFaults {
  readonly faults: FaultService;
}
