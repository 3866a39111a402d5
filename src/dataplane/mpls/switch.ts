/**
 * Label switching: looks up a frame's labels, and the IP packet below them, until it leaves, ends here or is dropped.
 * Every method returns why the frame was dropped, if it was. TTLs follow the uniform model of RFC 3443.
 */
import { FIRST_UNRESERVED_LABEL, type Label } from '../../common/units.js';
import { DEFAULT_TOPOLOGY, type StackItem } from '../../sr/fib.js';
import type { MplsDropReason } from './api.js';
import { entropyLabelOf, flowOfIp, flowOfLabelled, mix } from './flow.js';
import { MAX_DEPTH, RESERVED, type Frame } from './frame.js';
import type { LinkNeighbor } from '../links/link.js';
import type { LiveRoute, Stack } from './route.js';
import type { LivePath, LiveSteering } from './steering.js';
import type { LiveEntry, Table } from './table.js';

/** How often one frame may be given labels that are then looked up here. */
const MAX_TURNS = 16;
const ROUTER_ALERT = RESERVED.ROUTER_ALERT as Label;

export type SwitchVerdict = MplsDropReason | undefined;

/** Where a frame's way through the tables ends. */
export interface Outlets {
  /** Whether the entries on the way count it. */
  readonly counts: boolean;
  send(frame: Frame, neighbor: LinkNeighbor): SwitchVerdict;
  /** Its top label is a Router Alert. Returns whether it is taken. */
  alert(frame: Frame): boolean;
  /** Its top label is a GAL. */
  channel(frame: Frame): SwitchVerdict;
  /** Its last label ended here, above an IP packet. Returns whether that is taken, whatever its destination. */
  intercept(frame: Frame): boolean;
  /** Its IP packet is for this node. */
  deliver(frame: Frame): SwitchVerdict;
}

export class Switch {
  constructor(
    private readonly table: Table,
    private readonly outlets: Outlets,
  ) {}

  /** By the frame's top label. */
  lookUp(frame: Frame, turn = 0): SwitchVerdict {
    let topology = DEFAULT_TOPOLOGY;
    while (frame.height > 0) {
      const label = frame.top;
      if (label === RESERVED.GAL) return frame.height === 1 ? this.outlets.channel(frame) : 'reserved-label';
      if (label < FIRST_UNRESERVED_LABEL) {
        if (label === RESERVED.ROUTER_ALERT && this.outlets.alert(frame)) return undefined;
        if (!popReserved(frame)) return 'reserved-label';
        continue;
      }
      const entry = this.table.label(label, topology);
      if (!entry) return frame.ttl === 0 ? 'ttl-expired' : 'unknown-label';
      if (this.outlets.counts) entry.count(frame.size);
      frame.height--;
      if (!entry.endsHere) return this.follow(frame, entry, turn);
      topology = entry.topology;
    }
    if (!frame.readIp()) return 'bad-payload';
    return this.outlets.intercept(frame) ? undefined : this.route(frame, topology, turn);
  }

  /** By the destination of the IP packet that the frame has read. */
  route(frame: Frame, topology = DEFAULT_TOPOLOGY, turn = 0): SwitchVerdict {
    const { ip } = frame;
    if (this.table.isOwn(ip)) return this.outlets.deliver(frame);
    const entry = this.table.fec(ip, topology);
    // An OAM packet that nobody wanted follows no default route (RFC 8029 §2.1). A lab's nodes have FECs in 127/8.
    if (ip.isToLoopback && !entry?.inLoopback) return 'no-listener';
    if (!entry) return 'no-route';
    if (this.outlets.counts) entry.count(frame.size);
    if (entry.endsHere) return this.outlets.deliver(frame);
    // RFC 3032 §2.4.3. Taking the smaller ends a loop of FECs, whatever TTL the labels claim.
    frame.ttl = Math.min(frame.ttl, frame.depth > 0 ? Math.max(0, ip.ttl - 1) : ip.ttl);
    if (frame.ttl > 0 && frame.ttl < ip.ttl) ip.ttl = frame.ttl;
    if (frame.flow < 0) frame.flow = flowOfIp(ip);
    return this.follow(frame, entry, turn);
  }

  follow(frame: Frame, entry: LiveEntry, turn = 0): SwitchVerdict {
    if (frame.ttl === 0) return 'ttl-expired';
    if (entry.route) return this.takeRoute(frame, entry.route, turn);
    return entry.steering ? this.steer(frame, entry.steering, turn) : 'no-path';
  }

  steer(frame: Frame, steering: LiveSteering, turn = 0): SwitchVerdict {
    const path = steering.pathFor(this.hashOf(frame, ~turn));
    if (!path) return 'no-path';
    if (this.outlets.counts) {
      steering.count(frame.size);
      path.count(frame.size);
    }
    return this.takePath(frame, path, turn);
  }

  takePath(frame: Frame, { route }: LivePath, turn = 0): SwitchVerdict {
    return route ? this.takeRoute(frame, route, turn) : 'no-path';
  }

  /** Without a neighbour, the labels are looked up here. */
  takeHop(frame: Frame, labels: Stack, neighbor: LinkNeighbor | undefined, turn = 0): SwitchVerdict {
    if (!this.push(frame, labels)) return 'stack-too-deep';
    if (!neighbor) return turn < MAX_TURNS ? this.lookUp(frame, turn + 1) : 'lookup-loop';
    // RFC 6790 §4.4: a pair that a pop brings to the top has done its work.
    while (frame.height > 0 && frame.top === RESERVED.ELI) if (!popReserved(frame)) return 'reserved-label';
    // RFC 3032 §2.1.
    const alerts = frame.alerted && frame.height > 0 && frame.top !== RESERVED.ROUTER_ALERT;
    if (alerts && !this.push(frame, ROUTER_ALERT)) return 'stack-too-deep';
    if (neighbor.spreadsFlows) this.flowOf(frame);
    return this.outlets.send(frame, neighbor);
  }

  /** Returns false if there is no room. */
  push(frame: Frame, labels: Stack): boolean {
    if (typeof labels === 'number') return this.pushItem(frame, labels);
    for (let i = labels.length - 1; i >= 0; i--) if (!this.pushItem(frame, labels[i]!)) return false;
    return true;
  }

  private pushItem(frame: Frame, item: StackItem): boolean {
    if (frame.height + (item === 'entropy' ? 2 : 1) > MAX_DEPTH) return false;
    // RFC 6790 §4.2: the entropy label's TTL is zero, and its indicator's that of the label above.
    if (item === 'entropy') frame.push(entropyLabelOf(this.flowOf(frame)), 0);
    frame.push(item === 'entropy' ? RESERVED.ELI : item);
    return true;
  }

  private takeRoute(frame: Frame, route: LiveRoute, turn: number): SwitchVerdict {
    const hop = route.onlyHop ?? route.hopFor(this.hashOf(frame, turn));
    return hop ? this.takeHop(frame, hop.labels, hop.neighbor, turn) : 'no-next-hop';
  }

  private flowOf(frame: Frame): number {
    if (frame.flow < 0) frame.flow = flowOfLabelled(frame, this.table.readableDepth);
    return frame.flow;
  }

  /** Each choice that a frame meets has its own number, so that none depends on another. */
  private hashOf(frame: Frame, choice: number): number {
    return mix(this.flowOf(frame), this.table.salt + choice);
  }
}

/**
 * An explicit null anywhere in the stack (RFC 4182), a Router Alert above the bottom (RFC 3032 §2.1), or an indicator
 * with its entropy label (RFC 6790 §4.1).
 */
function popReserved(frame: Frame): boolean {
  const { top } = frame;
  if (top === RESERVED.IPV4_NULL || top === RESERVED.IPV6_NULL) frame.height--;
  else if (top === RESERVED.ROUTER_ALERT && frame.height >= 2) frame.height--;
  else if (top === RESERVED.ELI && frame.height >= 2) frame.height -= 2;
  else return false;
  frame.alerted ||= top === RESERVED.ROUTER_ALERT;
  return true;
}
