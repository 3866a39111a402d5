/** What an initiator reads from an echo reply (RFC 8029 §4.6). */
import { expectLength } from '../common/tlv.js';
import { decodeTlvs, ReturnCode, TlvType, type CodePoints } from './codes.js';
import { decodeDownstream, type DownstreamMapping } from './downstream.js';
import type { Message } from './message.js';
import { decodeReplyPath, decodeReturnPath, type ReturnPath } from './return-path.js';

export interface EchoReply {
  readonly returnCode: number;
  readonly returnSubcode: number;
  readonly downstream: readonly DownstreamMapping[];
  readonly discriminator: number | undefined;
  readonly replyPath: { readonly code: number; readonly path: ReturnPath | undefined } | undefined;
}

export function decodeReply({ returnCode, returnSubcode, body }: Message, codePoints: CodePoints): EchoReply {
  const tlvs = decodeTlvs(body);
  const discriminator = tlvs.find((tlv) => tlv.type === TlvType.bfdDiscriminator);
  const replyPathTlv = tlvs.find((tlv) => tlv.type === TlvType.replyPath);
  const replyPath = replyPathTlv && decodeReplyPath(replyPathTlv.value);
  return {
    returnCode,
    returnSubcode,
    downstream: tlvs
      .filter((tlv) => tlv.type === TlvType.downstreamMapping)
      .map((tlv) => withValidStatus(decodeDownstream(tlv.value), returnCode)),
    discriminator: discriminator && expectLength(discriminator, 4).readUInt32BE(),
    replyPath: replyPath && {
      code: replyPath.code,
      path: decodeReturnPath(decodeTlvs(replyPath.subTlvs), codePoints).path,
    },
  };
}

/** RFC 8029 §3.4: the code of a mapping counts only under two codes of the header. */
function withValidStatus({ status, ...mapping }: DownstreamMapping, returnCode: number): DownstreamMapping {
  const counts =
    returnCode === ReturnCode.seeDownstreamMapping ||
    (returnCode === ReturnCode.egress && status?.code !== ReturnCode.none);
  return counts ? { ...mapping, status } : mapping;
}
