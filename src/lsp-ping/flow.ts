/** A flow is a number that picks the entropy labels, the next hop and the address that a packet is sent to. */
import { familyOf, ipv4FromNumber } from '../common/address.js';

const LOOPBACK_NETWORK = 0x7f000000;
const FLOWS = 0xfffffe;

/** Discriminators are random, and so are their flows (RFC 5884 §7). */
export const flowOf = (discriminator: number): number => discriminator % FLOWS;

/**
 * An address in 127/8, or in its IPv6 form, that differs with the flow. RFC 9570 §4 prefers ::1 and allows this form,
 * which is the only one that older routers take, and the one that RFC 5884 §7 asks of BFD.
 */
export function loopbackFor(source: string, flow: number): string {
  const address = ipv4FromNumber(LOOPBACK_NETWORK + 1 + (flow % FLOWS));
  return familyOf(source) === 4 ? address : `::ffff:${address}`;
}
