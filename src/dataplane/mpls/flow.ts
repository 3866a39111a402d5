/** Which flow a packet belongs to, and which of several ways a flow takes. */
import { FIRST_UNRESERVED_LABEL, LAST_LABEL } from '../../common/units.js';
import { int32At } from '../io/bytes.js';
import { PROTOCOL, type IpHeader } from '../ip/ip-header.js';
import { ENTRY_SIZE, labelOf, RESERVED, type Frame } from './frame.js';

/** A hash has 30 bits, so that V8 never boxes one. */
const HASH_RANGE = 2 ** 30;

/** Every bit of either number affects every bit of the result. */
export function mix(hash: number, value: number): number {
  let x = Math.imul(hash, 0x9e3779b1) ^ value;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) & (HASH_RANGE - 1);
}

/** RFC 6790 §3: an entropy label is never a reserved one. */
export const entropyLabelOf = (flow: number): number =>
  FIRST_UNRESERVED_LABEL + (flow % (LAST_LABEL + 1 - FIRST_UNRESERVED_LABEL));

/**
 * The addresses, the protocol and the ports. An OAM packet, which has a TTL of 1 and picks its path with a destination
 * in 127/8 or a flow label (RFC 9570 §4), is hashed without its ports: a BFD session then follows the ping that set it up.
 */
export function flowOfIp(ip: IpHeader): number {
  const { bytes, protocol, sourceOffset } = ip;
  let hash = protocol;
  for (let i = 0; i < 2 * ip.addressLength; i += 4) hash = mix(hash, int32At(bytes, sourceOffset + i));
  if (ip.ttl === 1 && ip.isToLoopback) return ip.flowLabel === 0 ? hash : mix(hash, ip.flowLabel);
  const hasPorts = protocol === PROTOCOL.UDP || protocol === PROTOCOL.TCP || protocol === PROTOCOL.SCTP;
  if (!hasPorts || ip.transportOffset + 4 > ip.offset + ip.length) return hash;
  return mix(hash, int32At(bytes, ip.transportOffset));
}

/**
 * RFC 6790 §4.3 and RFC 8662 §4, on the stack as it was received: the first entropy label within the readable depth;
 * failing that, the unreserved labels within it, and the IP header if the whole stack is within it.
 */
export function flowOfLabelled(frame: Frame, readableDepth: number): number {
  const { bytes, stackOffset, depth } = frame;
  const readable = Math.min(depth, Math.max(1, readableDepth));
  let hash = 0;
  for (let i = 0, afterIndicator = false; i < readable; i++) {
    const label = labelOf(int32At(bytes, stackOffset + i * ENTRY_SIZE));
    if (afterIndicator) return mix(0, label);
    afterIndicator = label === RESERVED.ELI;
    if (label >= FIRST_UNRESERVED_LABEL) hash = mix(hash, label);
  }
  const seesIp = depth <= readableDepth && frame.ip.read(bytes, frame.offset, frame.length);
  return seesIp ? mix(hash, flowOfIp(frame.ip)) : hash;
}

export interface FlowChoice {
  readonly weight: number;
  readonly usable: boolean;
}

export function anyUsable(choices: readonly FlowChoice[]): boolean {
  for (let i = 0; i < choices.length; i++) if (choices[i]!.usable) return true;
  return false;
}

/** By weight among the usable ones. When one fails only its own flows move, because the first draw is among all. */
export function choose<Item extends FlowChoice>(choices: readonly Item[], hash: number): Item | undefined {
  const first = draw(choices, hash, false);
  return first?.usable ? first : draw(choices, mix(hash, 1), true);
}

function draw<Item extends FlowChoice>(choices: readonly Item[], hash: number, usableOnly: boolean): Item | undefined {
  let total = 0;
  for (let i = 0; i < choices.length; i++) if (!usableOnly || choices[i]!.usable) total += choices[i]!.weight;
  let point = (hash / HASH_RANGE) * total;
  for (let i = 0; i < choices.length; i++) {
    const choice = choices[i]!;
    if ((!usableOnly || choice.usable) && (point -= choice.weight) < 0) return choice;
  }
  return undefined;
}
