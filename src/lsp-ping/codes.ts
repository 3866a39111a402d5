/** The numbers of LSP ping, from IANA's "MPLS LSP Ping Parameters". */
import { tlvFormat, type Tlv } from '../common/tlv.js';

/** RFC 8029 §3: TLVs and sub-TLVs share one format. */
export const { decodeTlvs, encodeTlvs } = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 4 });

const FIRST_OPTIONAL_TYPE = 0x8000;

/** An unknown mandatory TLV is reported; an unknown optional one is ignored. */
export const isMandatory = (tlv: Tlv): boolean => tlv.type < FIRST_OPTIONAL_TYPE;

export const LSP_PING_PORT = 3503;

export const TlvType = {
  targetFecStack: 1,
  pad: 3,
  vendorEnterpriseNumber: 5,
  interfaceAndLabelStack: 7,
  erroredTlvs: 9,
  replyTos: 10,
  bfdDiscriminator: 15,
  downstreamMapping: 20,
  replyPath: 21,
  replyTrafficClass: 22,
  bfdReversePath: 16384,
} as const;

export const ReplyMode = {
  none: 1,
  udp: 2,
  /** Deprecated by RFC 9570, and answered like `udp`. */
  udpWithRouterAlert: 3,
  specifiedPath: 5,
} as const;

export const ReturnCode = {
  none: 0,
  malformed: 1,
  notUnderstood: 2,
  egress: 3,
  noMapping: 4,
  downstreamMismatch: 5,
  upstreamInterfaceUnknown: 6,
  switched: 8,
  switchedWithoutMpls: 9,
  wrongLabel: 10,
  noLabelEntry: 11,
  wrongProtocol: 12,
  prematureTermination: 13,
  seeDownstreamMapping: 14,
  switchedWithFecChange: 15,
  wrongInterface: 35,
  inappropriateFec: 192,
  reversePathNotFound: 193,
} as const;

/** RFC 7110 §4.2. */
export const ReplyPathCode = {
  none: 0,
  malformed: 1,
  notUnderstood: 2,
  followed: 3,
  sentOnOtherLsp: 4,
  sentOverIp: 5,
} as const;

/** What the drafts ask for and IANA never assigned. Both ends must agree on them. */
export interface CodePoints {
  readonly nonFecPathTlv: number;
  readonly mplsTunnelSubTlv: number;
  readonly ipv6TunnelSubTlv: number;
  readonly tooManyTlvs: number;
}

/** From the experimental ranges of RFC 9041. */
export const DEFAULT_CODE_POINTS: CodePoints = {
  nonFecPathTlv: 31740,
  mplsTunnelSubTlv: 31740,
  ipv6TunnelSubTlv: 31741,
  tooManyTlvs: 248,
};

const MEANINGS: Readonly<Record<number, string>> = {
  [ReturnCode.none]: 'no return code',
  [ReturnCode.malformed]: 'malformed request',
  [ReturnCode.notUnderstood]: 'TLV not understood',
  [ReturnCode.egress]: 'egress for the FEC',
  [ReturnCode.noMapping]: 'no mapping for the FEC',
  [ReturnCode.downstreamMismatch]: 'downstream mapping mismatch',
  [ReturnCode.upstreamInterfaceUnknown]: 'upstream interface unknown',
  [ReturnCode.switched]: 'label switched',
  [ReturnCode.switchedWithoutMpls]: 'label switched, but no MPLS forwarding',
  [ReturnCode.wrongLabel]: 'the FEC maps to another label',
  [ReturnCode.noLabelEntry]: 'no label entry',
  [ReturnCode.wrongProtocol]: 'the protocol does not run on the interface',
  [ReturnCode.prematureTermination]: 'the label stack ended early',
  [ReturnCode.seeDownstreamMapping]: 'see the downstream mappings',
  [ReturnCode.switchedWithFecChange]: 'label switched with FEC change',
  [ReturnCode.wrongInterface]: 'the FEC does not belong to the incoming interface',
  [ReturnCode.inappropriateFec]: 'multicast FEC in the reverse path',
  [ReturnCode.reversePathNotFound]: 'reverse path not found',
};

export function meaningOf(returnCode: number, codePoints: CodePoints): string {
  return returnCode === codePoints.tooManyTlvs ? 'too many TLVs' : (MEANINGS[returnCode] ?? 'unknown return code');
}
