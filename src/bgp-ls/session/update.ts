/** The UPDATE message for BGP-LS (RFC 4760), with the error handling of RFC 7606. NLRI and attribute stay bytes here. */
import { addressToBytes, ipv4FromNumber } from '../../common/address.js';
import { join, Malformed, Reader, u16, u8 } from '../../common/bytes.js';
import type { LinkStateUpdate } from '../types.js';
import { BgpError } from './errors.js';
import { encodeMessage, LINK_STATE } from './messages.js';
import { asesIn, ATTRIBUTE, attributeFault, encodeAttribute, isKnownAttribute } from './path-attributes.js';
import { EXTENDED_LENGTH, OPTIONAL, ownAttributes, TRANSITIVE, type SessionTerms } from './path-attributes.js';

const FAMILY = join(u16(LINK_STATE.afi), u8(LINK_STATE.safi));
/** RFC 9552 §5.5: IPv4, IPv6, or IPv6 with a link-local address. */
const NEXT_HOP_BYTES = [4, 16, 32];

export interface ReceivedUpdate extends LinkStateUpdate {
  /** RFC 4724 §2. */
  readonly isEndOfRib: boolean;
  /** It has routes of another address family, which are passed over. */
  readonly isForeign: boolean;
  /** What it announces has come from this node or its AS. */
  readonly isLooped: boolean;
  /** Why it is treated as a withdrawal, if not for a loop. */
  readonly fault: string | undefined;
  /** Why its BGP-LS attribute was discarded. */
  readonly discarded: string | undefined;
}

interface Attribute {
  readonly flags: number;
  readonly value: Buffer;
  /** With its header, for a NOTIFICATION. */
  readonly whole: Buffer;
}

/** Throws a BgpError if the session has to be reset. */
export function decodeUpdate(body: Buffer, terms: SessionTerms): ReceivedUpdate {
  const [ipv4Withdrawn, list, ipv4Announced] = fieldsOf(body);
  const { attributes, isCut, ...found } = attributesIn(list, terms);
  const [reach, unreach] = [attributes.get(ATTRIBUTE.mpReach), attributes.get(ATTRIBUTE.mpUnreach)];
  const [announced, withdrawn] = [reach && nlriOf(reach, true), unreach && nlriOf(unreach, false)];
  const missing = !attributes.has(ATTRIBUTE.origin) ? 'ORIGIN' : !attributes.has(ATTRIBUTE.asPath) && 'AS_PATH';
  const fault = found.fault ?? (announced && missing ? `${missing} is missing` : undefined);
  // RFC 7606 §5.2: without NLRI, nothing says that they were not lost in the fault.
  const onlyWithdraws = unreach && attributes.size === 1 && !isCut;
  if (fault !== undefined && !reach && ipv4Announced.length === 0 && !onlyWithdraws)
    throw BgpError.of('malformed attribute list', fault);
  const isLooped = announced !== undefined && fault === undefined && loops(attributes, terms);
  const linkState = attributes.get(ATTRIBUTE.linkState);
  const isMisflagged = linkState && (linkState.flags & (OPTIONAL | TRANSITIVE)) !== OPTIONAL;
  return {
    announced,
    withdrawn,
    attribute: isMisflagged ? undefined : linkState?.value,
    treatAsWithdraw: isLooped || fault !== undefined,
    isEndOfRib: withdrawn?.length === 0 && attributes.size === 1 && fault === undefined,
    isForeign: Boolean(ipv4Withdrawn.length + ipv4Announced.length || (reach && !announced) || (unreach && !withdrawn)),
    isLooped,
    fault,
    discarded: isMisflagged ? 'the BGP-LS attribute has the wrong flags' : undefined,
  };
}

function fieldsOf(body: Buffer): [withdrawn: Buffer, attributes: Buffer, announced: Buffer] {
  const reader = new Reader(body);
  try {
    return [reader.take(reader.u16()), reader.take(reader.u16()), reader.take()];
  } catch (error) {
    throw error instanceof Malformed ? BgpError.of('malformed attribute list', error.message) : error;
  }
}

/** RFC 7606 §3(g): of one that is repeated, the first counts. §4: one that overruns the list ends it. */
function attributesIn(
  list: Buffer,
  terms: SessionTerms,
): { attributes: Map<number, Attribute>; fault: string | undefined; isCut: boolean } {
  const attributes = new Map<number, Attribute>();
  let fault: string | undefined;
  for (let at = 0, end; at < list.length; at = end) {
    const [flags, type] = [list[at]!, list[at + 1] ?? 0];
    const start = at + (flags & EXTENDED_LENGTH ? 4 : 3);
    end = start > list.length ? Infinity : start + list.readUIntBE(at + 2, start - at - 2);
    const hasNlri = type === ATTRIBUTE.mpReach || type === ATTRIBUTE.mpUnreach;
    if (end > list.length) {
      fault = `attribute ${type} runs past the end of the attributes`;
      if (hasNlri) throw BgpError.of('malformed attribute list', fault);
      return { attributes, fault, isCut: true };
    }
    if (hasNlri && attributes.has(type)) throw BgpError.of('malformed attribute list', `attribute ${type} comes twice`);
    if (attributes.has(type)) continue;
    const [value, whole] = [list.subarray(start, end), list.subarray(at, end)];
    if (!(flags & OPTIONAL) && !isKnownAttribute(type))
      throw BgpError.of('unrecognized well-known attribute', `type ${type}`, whole);
    attributes.set(type, { flags, value, whole });
    fault ??= attributeFault(flags, type, value, terms);
  }
  return { attributes, fault, isCut: false };
}

/** Undefined for another family. A fault here leaves the NLRI unknown (RFC 7606 §7.11, RFC 4760 §7). */
function nlriOf({ value, whole }: Attribute, hasNextHop: boolean): Buffer | undefined {
  const refuse = (detail: string): BgpError =>
    BgpError.of('optional attribute error', `${hasNextHop ? 'MP_REACH_NLRI' : 'MP_UNREACH_NLRI'} ${detail}`, whole);
  if (value.length < (hasNextHop ? 5 : 3)) throw refuse(`has ${value.length} bytes`);
  if (FAMILY.compare(value, 0, FAMILY.length) !== 0) return undefined;
  if (!hasNextHop) return value.subarray(FAMILY.length);
  const nextHop = value[FAMILY.length]!;
  if (!NEXT_HOP_BYTES.includes(nextHop) || 5 + nextHop > value.length)
    throw refuse(`has a next hop of ${nextHop} bytes`);
  return value.subarray(5 + nextHop);
}

/** RFC 4271 §9.1.2, RFC 6793 §4.2.3 and RFC 4456 §8. */
function loops(attributes: ReadonlyMap<number, Attribute>, terms: SessionTerms): boolean {
  const hasOurs = (type: number, fourOctets: boolean): boolean =>
    attributes.has(type) && (asesIn(attributes.get(type)!.value, fourOctets)?.includes(terms.localAs) ?? false);
  if (hasOurs(ATTRIBUTE.asPath, terms.fourOctetAs) || (!terms.fourOctetAs && hasOurs(ATTRIBUTE.as4Path, true)))
    return true;
  const originator = terms.isInternal ? attributes.get(ATTRIBUTE.originatorId) : undefined;
  return originator !== undefined && ipv4FromNumber(originator.value.readUInt32BE()) === terms.routerId;
}

const updateWith = (attributes: Buffer): Buffer => encodeMessage('update', u16(0), u16(attributes.length), attributes);

export const encodeWithdrawal = (nlri: Buffer): Buffer =>
  updateWith(encodeAttribute(OPTIONAL, ATTRIBUTE.mpUnreach, join(FAMILY, nlri)));

export const encodeEndOfRib = (): Buffer => encodeWithdrawal(u8());

/** Makes the announcements of one session. */
export class Announcer {
  private readonly own: Buffer;
  private readonly beforeNlri: Buffer;

  constructor(terms: SessionTerms) {
    const nextHop = addressToBytes(terms.localAddress);
    this.own = ownAttributes(terms);
    this.beforeNlri = join(FAMILY, u8(nextHop.length), nextHop, u8(0));
  }

  /** The exporter has seen to it that the two fit a message. */
  encode(nlri: Buffer, attribute: Buffer): Buffer {
    // RFC 7606 §5.1: the NLRI come first.
    const reach = encodeAttribute(OPTIONAL, ATTRIBUTE.mpReach, join(this.beforeNlri, nlri));
    return updateWith(
      join(reach, this.own, attribute.length > 0 && encodeAttribute(OPTIONAL, ATTRIBUTE.linkState, attribute)),
    );
  }
}
