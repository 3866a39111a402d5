/** The Router Information LSA, whose TLVs are the same in both versions (RFC 7770, RFC 8665 §3, RFC 8666 §4). */
import { flag, hostnameBytes, join, u24, u32, u8, words, type Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import type { LabelBlock, LabelRange } from '../../sr/sids/label-block.js';
import type { FlexAlgoDefinition, RouterAttributes } from '../../sr/topology/attributes.js';
import { definitionHead, definitionSubTlvs } from '../attributes/flex-algo.js';
import { readDiscriminators } from '../attributes/sbfd.js';
import type { LocalNode } from '../local-node.js';
import { encodeMultiTopology } from '../multi-topology.js';
import { algorithmsIn } from '../participation.js';
import { reject } from '../rejection.js';
import { depthBytes, readDepths, readSid, type Depth } from '../sids.js';
import { INFORMATION_TLV, INFORMATIONAL_CAPABILITY, ROUTER_BIT, tlv, tlvsOf } from './codes.js';
import type { OspfConfig } from './config.js';

/** RFC 8665 §2.1. */
export const SID_LABEL = 1;

export interface Information {
  hostname?: string;
  algorithms?: number[];
  srgb?: LabelRange[];
  srlb?: LabelRange[];
  depths?: Depth[];
  mappingPreference?: number;
  flexAlgos?: FlexAlgoDefinition[];
  srv6?: RouterAttributes['srv6'];
  sbfd?: number[];
  readonly unknown: Tlv[];
}

/**
 * One TLV. RFC 8665 §3: ranges add up in their order, and of any other TLV the first counts. `sidLabel` has the types
 * that the SID/Label sub-TLV may have.
 */
export function readInformation(type: number, value: Reader, information: Information, sidLabel = [SID_LABEL]): void {
  if (type === INFORMATION_TLV.hostname) information.hostname ??= value.hostname() || undefined;
  else if (type === INFORMATION_TLV.algorithms) information.algorithms ??= [...value.take()];
  else if (type === INFORMATION_TLV.srgb) (information.srgb ??= []).push(readLabelRange(value, sidLabel));
  else if (type === INFORMATION_TLV.srlb) (information.srlb ??= []).push(readLabelRange(value, sidLabel));
  else if (type === INFORMATION_TLV.depths) information.depths ??= readDepths(value);
  else if (type === INFORMATION_TLV.mappingPreference) information.mappingPreference ??= value.u8();
  // One of another length hides no SID, so it is only shown among the unknown ones.
  else if (type === INFORMATION_TLV.sbfd && value.left % 4 === 0)
    information.sbfd = (information.sbfd ?? []).concat(readDiscriminators(value));
  else if (type !== INFORMATION_TLV.capabilities) information.unknown.push({ type, value: value.take() });
}

function readLabelRange(value: Reader, sidLabel: readonly number[]): LabelRange {
  const size = value.u32() >>> 8;
  const sids = [...tlvsOf(value)].filter(([type]) => sidLabel.includes(type)).map(([, sid]) => readSid(sid));
  const first = sids[0]?.label;
  if (size === 0 || sids.length > 1 || first === undefined) reject('malformed-tlv', 'a range without labels');
  return { first, size };
}

/** RFC 7884 §2.1. */
function discriminatorTlv({ sbfd }: OspfConfig): Buffer | undefined {
  return sbfd?.discriminators.length ? tlv(INFORMATION_TLV.sbfd, words(...sbfd.discriminators)) : undefined;
}

/**
 * The body of the one that is flooded through the AS, if we have that (RFC 7884 §2.2). FRR forgets all of a router's
 * SIDs when any such LSA lacks the SRGB or is flushed, so it repeats the label blocks, and stays without discriminators.
 */
export function domainInformationBody({ sr }: LocalNode, config: OspfConfig): Buffer | undefined {
  if (!config.sbfd?.domainWide) return undefined;
  const blocks = sr && { srgb: sr.srgb, srlb: sr.srlb, capabilities: sr.capabilities, sidsOf: () => [] };
  return informationBody({ sr: blocks }, config);
}

/** Those that a router-LSA of ours may have, now or from an earlier life. */
export function possibleRouterBits({ borderRouter, sbfd }: OspfConfig): number {
  return flag(ROUTER_BIT.B | ROUTER_BIT.E, borderRouter !== undefined) | flag(ROUTER_BIT.E, sbfd?.domainWide);
}

export function informationBody({ hostname, sr }: LocalNode, config: OspfConfig): Buffer {
  const { restartHelper, stubRouter, pointToPointOverLan } = INFORMATIONAL_CAPABILITY;
  const general = join(
    tlv(
      INFORMATION_TLV.capabilities,
      u32(flag(restartHelper, config.restartHelper !== undefined) | stubRouter | pointToPointOverLan),
    ),
    hostname !== undefined && tlv(INFORMATION_TLV.hostname, hostnameBytes(hostname)),
    discriminatorTlv(config),
  );
  if (!sr) return general;
  const ranges = (type: number, block: LabelBlock): Buffer[] =>
    block.map(({ first, size }) => tlv(type, u24(size), u8(0), tlv(SID_LABEL, u24(first))));
  const depths = depthBytes(sr.capabilities);
  return join(
    general,
    tlv(INFORMATION_TLV.algorithms, u8(...algorithmsIn(sr))),
    ...ranges(INFORMATION_TLV.srgb, sr.srgb),
    ...ranges(INFORMATION_TLV.srlb, sr.srlb),
    depths && tlv(INFORMATION_TLV.depths, depths),
    sr.mappingPreference !== undefined && tlv(INFORMATION_TLV.mappingPreference, u8(sr.mappingPreference, 0, 0, 0)),
    sr.multiTopology && tlv(config.multiTopologyCodePoint!, encodeMultiTopology(sr.multiTopology)),
    ...(sr.flexAlgos ?? []).map(definitionTlv),
  );
}

/** RFC 9350 §5.2. */
function definitionTlv(definition: FlexAlgoDefinition): Buffer {
  const subTlvs = definitionSubTlvs(definition, 4).map(({ type, value }) => tlv(type, value));
  return tlv(INFORMATION_TLV.definition, definitionHead(definition), ...subTlvs);
}
