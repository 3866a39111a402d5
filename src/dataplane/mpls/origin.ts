/** The packets that other services send, and where they would go. */
import type { Label } from '../../common/units.js';
import { copyBytes, writeInt32 } from '../io/bytes.js';
import { LARGEST_PACKET } from '../io/socket.js';
import type { Departure, GatewayResolution, Via } from './api.js';
import { mix } from './flow.js';
import { ACH_FIRST_BYTE, ACH_SIZE, Frame, FULL_TTL, labelOf, RESERVED } from './frame.js';
import type { Links } from '../links/index.js';
import type { SteeringTable } from './steering.js';
import { Switch, type Outlets, type SwitchVerdict } from './switch.js';
import type { Table } from './table.js';

/** The class of network control, as in DSCP CS6. */
const CONTROL_CLASS = 6;

/** The class selector of a packet's DSCP (RFC 2474 §4.2.2) becomes the traffic class of its labels. */
export function classify(frame: Frame): void {
  frame.trafficClass = frame.ip.tos >> 5;
}

/** Copies a payload into a frame: an IP packet, or one that goes below a GAL and a channel header. */
export function fill(
  frame: Frame,
  channel: number | undefined,
  from: Uint8Array,
  offset: number,
  length: number,
): SwitchVerdict {
  const header = channel === undefined ? 0 : ACH_SIZE;
  if (header + length > LARGEST_PACKET) return 'too-big';
  frame.startEmpty(header + length);
  copyBytes(from, offset, length, frame.bytes, frame.offset + header);
  if (channel === undefined) {
    if (!frame.readIp()) return 'bad-payload';
    classify(frame);
  } else {
    writeInt32(frame.bytes, frame.offset, (ACH_FIRST_BYTE << 24) | channel);
    frame.trafficClass = CONTROL_CLASS;
    frame.push(RESERVED.GAL, 1);
  }
  return undefined;
}

export class PacketOrigin {
  constructor(
    private readonly table: Table,
    private readonly steerings: SteeringTable,
    private readonly links: Links,
  ) {}

  send(through: Switch, frame: Frame, via: Via, packet: Departure): SwitchVerdict {
    const verdict = fill(frame, packet.channel, packet.bytes, packet.offset, packet.length);
    if (verdict !== undefined) return verdict;
    frame.flow = mix(0, packet.flow);
    if (packet.inner && !through.push(frame, packet.inner)) return 'stack-too-deep';
    frame.ttl = packet.ttl ?? FULL_TTL;
    return this.take(through, frame, via);
  }

  /** Takes the same way as `send`, with a frame that has no payload and outlets that only take note. */
  resolve(via: Via, flow: number): GatewayResolution | undefined {
    let resolution: GatewayResolution | undefined;
    const outlets: Outlets = {
      counts: false,
      send({ stack, height }, { link, address }) {
        const labels = Array.from(stack.subarray(0, height), labelOf).reverse() as Label[];
        resolution = { interface: link.name, address: address || link.carrier?.defaultAddress, labels };
        return undefined;
      },
      alert: () => false,
      channel: () => undefined,
      intercept: () => true,
      deliver: () => undefined,
    };
    const frame = new Frame();
    frame.ttl = FULL_TTL;
    frame.flow = mix(0, flow);
    this.take(new Switch(this.table, outlets), frame, via);
    return resolution;
  }

  private take(through: Switch, frame: Frame, via: Via): SwitchVerdict {
    if ('path' in via) {
      const path = this.steerings.paths.get(via.path);
      return path ? through.takePath(frame, path) : 'no-path';
    }
    if ('steering' in via) {
      const steering = this.steerings.steerings.get(via.steering);
      return steering ? through.steer(frame, steering) : 'no-path';
    }
    if ('prefix' in via) {
      const entry = this.table.topology()?.fecs.get(via.prefix);
      if (!entry) return 'no-route';
      return entry.endsHere ? through.lookUp(frame) : through.follow(frame, entry);
    }
    if (via.interface === undefined) return through.takeHop(frame, via.labels, undefined);
    const neighbor = this.links.get(via.interface)?.neighborAt(via.address);
    return neighbor?.exit ? through.takeHop(frame, via.labels, neighbor) : 'no-next-hop';
  }
}
