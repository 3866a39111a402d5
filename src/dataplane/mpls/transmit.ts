/** The last step of a frame in this node: onto the link, in the form that its neighbour takes. */
import type { LinkNeighbor } from '../links/link.js';
import type { MplsDropReason } from './api.js';
import { RESERVED, type Frame } from './frame.js';

export function transmit(frame: Frame, neighbor: LinkNeighbor): MplsDropReason | undefined {
  const { exit } = neighbor;
  const { counters } = neighbor.link;
  if (!exit) return 'no-next-hop';
  let destination = exit.labelled[neighbor.spreadsFlows ? frame.flow % exit.labelled.length : 0]!;
  if (frame.height === 0) {
    if (!frame.readIp()) return 'bad-payload';
    const { ip } = frame;
    if (exit.unlabelled) {
      // RFC 3032 §2.4.3.
      if (frame.ttl < ip.ttl) ip.ttl = frame.ttl;
      destination = exit.unlabelled[ip.family];
    } else {
      // RFC 8663 §3.2.1: in UDP there is always a label.
      frame.push(ip.family === 4 ? RESERVED.IPV4_NULL : RESERVED.IPV6_NULL);
    }
  }
  const { size } = frame;
  if (size > exit.mtu) {
    counters.outDiscards++;
    return 'too-big';
  }
  destination.send(frame.bytes, frame.writeStack(), size);
  counters.outPackets++;
  counters.outOctets += size;
  return undefined;
}
