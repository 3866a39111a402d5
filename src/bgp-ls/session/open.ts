/** The OPEN message (RFC 4271 §4.2, §6.2) and its capabilities (RFC 5492). */
import { ipv4, join, Malformed, Reader, u16, u32, u8 } from '../../common/bytes.js';
import { BgpError } from './errors.js';
import { encodeMessage, LINK_STATE, LINK_STATE_FAMILY } from './messages.js';

const VERSION = 4;
/** RFC 6793 §9: it stands for an AS that two octets cannot hold. */
export const AS_TRANS = 23_456;
const CAPABILITIES_PARAMETER = 2;
/** RFC 9072 §2. */
const EXTENDED_PARAMETERS = 255;
const CAPABILITY = {
  multiprotocol: 1,
  routeRefresh: 2,
  extendedMessages: 6,
  gracefulRestart: 64,
  fourOctetAs: 65,
  hostname: 73,
} as const;

export interface BgpIdentity {
  readonly as: number;
  readonly routerId: string;
  /** In seconds. With 0 there are no keepalives. */
  readonly holdTime: number;
}

export interface Open extends BgpIdentity {
  readonly fourOctetAs: boolean;
  readonly routeRefresh: boolean;
  readonly extendedMessages: boolean;
  /** It has the capability of graceful restart, which announces End-of-RIB. */
  readonly endOfRib: boolean;
  /** It tells its host name, as GoBGP always does. */
  readonly hostname: boolean;
  /** As AFI/SAFI. */
  readonly families: readonly string[];
}

const item = (code: number, value: Buffer = u8()): Buffer => join(u8(code, value.length), value);
const LINK_STATE_CAPABILITY = item(CAPABILITY.multiprotocol, LINK_STATE_FAMILY);

export function encodeOpen({ as, routerId, holdTime }: BgpIdentity): Buffer {
  const capabilities = join(
    LINK_STATE_CAPABILITY,
    item(CAPABILITY.routeRefresh),
    item(CAPABILITY.extendedMessages),
    // RFC 4724 §4: without a family, it announces End-of-RIB. Some peers send theirs only then.
    item(CAPABILITY.gracefulRestart, u16(0)),
    item(CAPABILITY.fourOctetAs, u32(as)),
  );
  const parameters = item(CAPABILITIES_PARAMETER, capabilities);
  const fixed = join(u8(VERSION), u16(as > 0xffff ? AS_TRANS : as), u16(holdTime), ipv4(routerId));
  return encodeMessage('open', fixed, u8(parameters.length), parameters);
}

/** Throws a BgpError. */
export function decodeOpen(body: Buffer): Open {
  try {
    return readOpen(body);
  } catch (error) {
    throw error instanceof Malformed ? BgpError.of('OPEN message error', error.message) : error;
  }
}

function readOpen(body: Buffer): Open {
  const reader = new Reader(body);
  const version = reader.u8();
  if (version !== VERSION) throw BgpError.of('unsupported version number', `version ${version}`, u16(VERSION));
  const [as, holdTime, routerId] = [reader.u16(), reader.u16(), reader.ipv4()];
  const families: string[] = [];
  const open = {
    as,
    holdTime,
    routerId,
    fourOctetAs: false,
    routeRefresh: false,
    extendedMessages: false,
    endOfRib: false,
    hostname: false,
    families,
  };
  for (const [code, value] of capabilitiesIn(reader, body[reader.offset + 1] === EXTENDED_PARAMETERS)) {
    if ((code === CAPABILITY.multiprotocol || code === CAPABILITY.fourOctetAs) && value.left !== 4)
      throw new Malformed(`capability ${code} has ${value.left} bytes, not 4`);
    if (code === CAPABILITY.multiprotocol) families.push(`${value.u16()}/${value.u16() & 0xff}`);
    if (code === CAPABILITY.fourOctetAs) [open.as, open.fourOctetAs] = [value.u32(), true];
    if (code === CAPABILITY.routeRefresh) open.routeRefresh = true;
    if (code === CAPABILITY.extendedMessages) open.extendedMessages = true;
    if (code === CAPABILITY.gracefulRestart) open.endOfRib = true;
    if (code === CAPABILITY.hostname) open.hostname = true;
  }
  return open;
}

function* capabilitiesIn(reader: Reader, isExtended: boolean): Iterable<[code: number, value: Reader]> {
  const length = (): number => (isExtended ? reader.u16() : reader.u8());
  if (isExtended) reader.skip(2);
  const total = length();
  if (total !== reader.left) throw new Malformed(`optional parameters of ${total} bytes where ${reader.left} are left`);
  while (reader.left > 0) {
    const type = reader.u8();
    const parameter = reader.part(length());
    if (type !== CAPABILITIES_PARAMETER) throw BgpError.of('unsupported optional parameter', `type ${type}`);
    while (parameter.left > 0) yield [parameter.u8(), parameter.part(parameter.u8())];
  }
}

/** Throws a BgpError unless a session can be had with who sent it. */
export function judgeOpen(open: Open, local: BgpIdentity, remoteAs: number): void {
  if (open.as !== remoteAs) throw BgpError.of('bad peer AS', `it is in AS ${open.as}, and remote-as is ${remoteAs}`);
  if (open.holdTime === 1 || open.holdTime === 2)
    throw BgpError.of('unacceptable hold time', `${open.holdTime} s, where 0 or at least 3 is needed`);
  // RFC 6286 §2.2.
  if (open.routerId === '0.0.0.0') throw BgpError.of('bad BGP identifier', 'its router id is 0.0.0.0');
  if (open.routerId === local.routerId && open.as === local.as)
    throw BgpError.of('bad BGP identifier', `it has this node's router id, ${open.routerId}`);
  if (open.families.includes(`${LINK_STATE.afi}/${LINK_STATE.safi}`)) return;
  // RFC 4760 §8: without the capability, a speaker has IPv4 unicast.
  const offered = open.families.slice(0, 8).join(', ') || '1/1';
  const detail = `it does not offer BGP-LS (AFI ${LINK_STATE.afi} SAFI ${LINK_STATE.safi}), only AFI/SAFI ${offered}`;
  throw BgpError.of('unsupported capability', detail, LINK_STATE_CAPABILITY);
}
