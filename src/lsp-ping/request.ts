/** The TLVs of an echo request: what an initiator puts in, and what a responder makes of them. */
import { Malformed, words } from '../common/bytes.js';
import { expectLength, type Tlv } from '../common/tlv.js';
import { decodeTlvs, encodeTlvs, isMandatory, ReplyMode, TlvType, type CodePoints } from './codes.js';
import { decodeDownstream, encodeDownstream, type DownstreamMapping } from './downstream.js';
import { decodeFec, encodeFec, standsForEntropy, type Fec } from './fec.js';
import { VERSION, type Message } from './message.js';
import {
  checkSegments,
  decodeReturnPath,
  decodeTunnel,
  encodeReplyPath,
  encodeReturnPath,
  type ReturnPath,
} from './return-path.js';

/** A reverse path for BFD, and the TLV that carries it: RFC 9612's unless `nonFec`. */
interface ReversePathTlv {
  /** Undefined for the empty TLV, which withdraws a path. */
  readonly path: ReturnPath | undefined;
  readonly nonFec?: boolean;
}

export interface EchoRequest {
  /** Top of the stack first. */
  readonly fecs: readonly Fec[];
  readonly downstream?: DownstreamMapping;
  readonly discriminator?: number;
  readonly reversePath?: ReversePathTlv;
  readonly replyPath?: ReturnPath;
  /** The octets of a Pad TLV's value. */
  readonly padding?: number;
}

export interface ReceivedRequest {
  fecs: Fec[];
  downstream?: DownstreamMapping;
  discriminator?: number;
  /** `tooMany` is a Non-FEC Path TLV with several sub-TLVs. */
  reversePath?: { readonly path: ReturnPath | undefined; readonly tlv: Tlv; readonly tooMany?: boolean };
  /** Left as bytes: its faults have codes of their own (RFC 7110 §4.2). */
  replyPath?: Buffer;
  padToCopy?: Tlv;
  replyTos?: number;
  /** In the top three bits, as in a TOS byte. */
  replyTrafficClass?: number;
  readonly notUnderstood: Tlv[];
}

export interface Dialect {
  readonly codePoints: CodePoints;
  /** RFC 9612 §3.1: the most sub-TLVs in a reverse path. */
  readonly subTlvLimit: number;
}

const PadAction = { drop: 1, copy: 2 } as const;
/** The Return Subcode names a depth in one octet. */
const DEEPEST_FEC_STACK = 255;
const REPLY_MODES: readonly number[] = Object.values(ReplyMode);

export function encodeRequest(request: EchoRequest, codePoints: CodePoints): Buffer {
  const { fecs, downstream, discriminator, reversePath, replyPath, padding } = request;
  const subTlvsOf = (path?: ReturnPath): Buffer => encodeTlvs(path ? encodeReturnPath(path, codePoints) : []);
  const tlvs: Tlv[] = [{ type: TlvType.targetFecStack, value: encodeTlvs(fecs.map(encodeFec)) }];
  if (downstream) tlvs.push(encodeDownstream(downstream));
  if (discriminator !== undefined) tlvs.push({ type: TlvType.bfdDiscriminator, value: words(discriminator) });
  if (reversePath) {
    const type = reversePath.nonFec ? codePoints.nonFecPathTlv : TlvType.bfdReversePath;
    tlvs.push({ type, value: subTlvsOf(reversePath.path) });
  }
  if (replyPath) {
    tlvs.push({
      type: TlvType.replyPath,
      value: encodeReplyPath({ code: 0, flags: 0, subTlvs: subTlvsOf(replyPath) }),
    });
  }
  if (padding) tlvs.push({ type: TlvType.pad, value: Buffer.alloc(padding).fill(PadAction.drop, 0, 1) });
  return encodeTlvs(tlvs);
}

/** RFC 8029 §4.4, step 1. */
export function decodeRequest(message: Message, dialect: Dialect): ReceivedRequest {
  if (message.version !== VERSION) throw new Malformed(`version ${message.version} is unknown`);
  if (!REPLY_MODES.includes(message.replyMode)) throw new Malformed(`reply mode ${message.replyMode} is not supported`);
  const request: ReceivedRequest = { fecs: [], notUnderstood: [] };
  const seen = new Set<number>();
  for (const tlv of decodeTlvs(message.body)) {
    const understood = read(tlv, request, dialect);
    if (understood && seen.has(tlv.type) && tlv.type !== TlvType.pad)
      throw new Malformed(`TLV ${tlv.type} comes twice`);
    if (!understood && isMandatory(tlv)) request.notUnderstood.push(tlv);
    seen.add(tlv.type);
  }
  if (request.fecs.length === 0 && !request.notUnderstood.some((tlv) => tlv.type === TlvType.targetFecStack)) {
    throw new Malformed('there is no target FEC');
  }
  if (message.replyMode === ReplyMode.specifiedPath && !request.replyPath)
    throw new Malformed('there is no Reply Path TLV');
  const hasReversePath = seen.has(TlvType.bfdReversePath) || seen.has(dialect.codePoints.nonFecPathTlv);
  if (hasReversePath && request.discriminator === undefined) throw new Malformed('a reverse path has no discriminator');
  return request;
}

/** Notes one TLV in `request`, and says whether it was understood. */
function read(tlv: Tlv, request: ReceivedRequest, dialect: Dialect): boolean {
  switch (tlv.type) {
    case TlvType.targetFecStack:
      return readFecStack(tlv, request);
    case TlvType.bfdReversePath:
    case dialect.codePoints.nonFecPathTlv:
      return readReversePath(tlv, request, dialect);
    case TlvType.downstreamMapping:
      request.downstream = decodeDownstream(tlv.value);
      return true;
    case TlvType.bfdDiscriminator:
      request.discriminator = expectLength(tlv, 4).readUInt32BE();
      if (request.discriminator === 0) throw new Malformed('a discriminator cannot be zero');
      return true;
    case TlvType.replyPath:
      checkSegments(tlv.value, dialect.codePoints);
      request.replyPath = tlv.value;
      return true;
    case TlvType.pad:
      if (tlv.value.length === 0) throw new Malformed('a Pad TLV is empty');
      if (tlv.value[0] === PadAction.copy) request.padToCopy = tlv;
      return true;
    case TlvType.replyTos:
      request.replyTos = expectLength(tlv, 4).readUInt8();
      return true;
    case TlvType.replyTrafficClass:
      request.replyTrafficClass = expectLength(tlv, 4).readUInt8() & 0xe0;
      return true;
    case TlvType.vendorEnterpriseNumber:
      expectLength(tlv, 4);
      return true;
    default:
      return false;
  }
}

function readFecStack(tlv: Tlv, request: ReceivedRequest): boolean {
  for (const subTlv of decodeTlvs(tlv.value)) {
    const fec = decodeFec(subTlv);
    if (!fec && isMandatory(subTlv)) return false;
    if (fec && !standsForEntropy(fec)) request.fecs.push(fec);
  }
  if (request.fecs.length > DEEPEST_FEC_STACK) throw new Malformed(`there are more than ${DEEPEST_FEC_STACK} FECs`);
  return true;
}

function readReversePath(tlv: Tlv, request: ReceivedRequest, { codePoints, subTlvLimit }: Dialect): boolean {
  if (request.reversePath) throw new Malformed('there are two reverse paths');
  const subTlvs = decodeTlvs(tlv.value);
  if (tlv.type === TlvType.bfdReversePath) {
    if (subTlvs.length > subTlvLimit) throw new Malformed(`a reverse path has more than ${subTlvLimit} sub-TLVs`);
    const { path, notUnderstood } = decodeReturnPath(subTlvs, codePoints);
    request.reversePath = { path, tlv };
    return !notUnderstood;
  }
  // draft-mirsky-spring-bfd-07 §4: none or one sub-TLV, and only the label stack is defined.
  const [only, ...more] = subTlvs;
  const path = only?.type === codePoints.mplsTunnelSubTlv ? decodeTunnel(only, codePoints) : undefined;
  request.reversePath = { path, tlv, tooMany: more.length > 0 };
  return more.length > 0 || !only || path !== undefined || !isMandatory(only);
}
