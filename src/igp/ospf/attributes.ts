/** The TLVs for traffic engineering and Flex-Algo that both versions have (RFC 3630, 4203, 5329, 7471, 8920, 9350). */
import { ipv4, Reader, u8 } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import type { FlexAlgoMetric, PathAttributes } from '../../sr/topology/attributes.js';
import { readDefinition, withMetric } from '../attributes/flex-algo.js';
import { readLinkIds, readTeFields, readUsers, type LinkFields } from '../attributes/link.js';
import { OUR_APPLICATIONS, teSubTlvs } from '../attributes/own.js';
import { readSrv6Capability } from '../attributes/srv6.js';
import { joinTe, readExactly, readTeField, type TeCodes } from '../attributes/te.js';
import { noteUnreadable, readLeniently, type Omissions } from '../ignored.js';
import { orRejection, reject } from '../rejection.js';
import { readDepths } from '../sids.js';
import { FLEX_ALGO_METRIC_FLAG, INFORMATION_TLV, tlv, tlvsOf } from './codes.js';
import type { Information } from './information.js';

/** The Link TLV of a TE LSA. */
export interface TeLinkTlv {
  /** 1 is point-to-point, and 2 a LAN. */
  type?: number;
  /** The neighbour's router id or, on a LAN, the designated router: its address in version 2, and else its router id. */
  id?: string;
  /** In version 3. */
  neighborInterfaceId?: number;
  readonly fields: LinkFields;
  /** Those sub-TLVs that RFC 3630 does not have, as they came. */
  readonly others: Tlv[];
}

export interface TeContent {
  routerAddress?: string;
  readonly links: TeLinkTlv[];
}

/** The sub-TLVs of an extended link, which the versions number in their own ways. */
export interface ExtendedLinkCodes {
  readonly depths: number;
  readonly applications: number;
  /** Within the application-specific attributes. */
  readonly attributes: TeCodes;
}

const TE_TLV = { routerAddress: 1, link: 2, routerIpv6Address: 3 };
const TE_SUB_TLV = { type: 1, id: 2, local: 3, remote: 4, ids: 11, neighbor: 18, localIpv6: 19, remoteIpv6: 20 };
const LAST_OF_RFC_3630 = 9;
const MAX_BANDWIDTH = 23;
const MASK_LENGTHS = [0, 4, 8];

/** RFC 7471 §4 numbers them in a row from `first`, and RFC 8920 §14 does so again. */
export function performanceCodes(first: number): TeCodes {
  const rates = ['residualBandwidth', 'availableBandwidth', 'utilizedBandwidth'] as const;
  const fields = ['delay', 'delayRange', 'delayVariation', 'loss', ...rates] as const;
  return Object.fromEntries(fields.map((field, at) => [first + at, field]));
}

const TE_CODES: TeCodes = {
  5: 'teMetric',
  6: 'maxBandwidth',
  7: 'maxReservableBandwidth',
  8: 'unreservedBandwidth',
  9: 'adminGroup',
  16: 'srlgs',
  26: 'extendedGroups',
  ...performanceCodes(27),
};

/** RFC 9492 §5, of a link of ours. */
export function applicationsTlv(te: PathAttributes, codes: ExtendedLinkCodes): Buffer {
  return tlv(codes.applications, u8(4, 0, 0, 0, OUR_APPLICATIONS, 0, 0, 0), ...teSubTlvs(te, codes.attributes, tlv));
}

/** RFC 3630 §2.4.1. */
export const routerAddressBody = (address: string): Buffer => tlv(TE_TLV.routerAddress, ipv4(address));

/** RFC 3630 §2.4.2, of a numbered link of ours. */
export function teLinkBody(
  { type, id, data }: { readonly type: number; readonly id: string; readonly data: string },
  remoteAddress: string | undefined,
  te: PathAttributes,
): Buffer {
  return tlv(
    TE_TLV.link,
    tlv(TE_SUB_TLV.type, u8(type)),
    tlv(TE_SUB_TLV.id, ipv4(id)),
    tlv(TE_SUB_TLV.local, ipv4(data)),
    remoteAddress !== undefined && tlv(TE_SUB_TLV.remote, ipv4(remoteAddress)),
    ...teSubTlvs(te, TE_CODES, tlv),
  );
}

/** A TE LSA has no SID, so whatever is wrong with it is only noted. RFC 3630 allows one TLV, but FRR sends two. */
export function readTeLsa(body: Reader, version: 2 | 3, omissions: Omissions): TeContent {
  const content: TeContent = { links: [] };
  const addressType = version === 2 ? TE_TLV.routerAddress : TE_TLV.routerIpv6Address;
  const read = (type: number, value: Reader): void => {
    if (type === TE_TLV.link) content.links.push(readTeLink(value, version, omissions));
    else if (type === addressType)
      content.routerAddress ??= readExactly(value, () => (version === 2 ? value.ipv4() : value.ipv6()));
  };
  const overrun = orRejection(() => {
    for (const [type, value] of tlvsOf(body)) readLeniently(omissions, type, () => read(type, value), 'TLV');
  });
  if (overrun) omissions.malformed ??= 'its last TLV runs past its end';
  return content;
}

function readTeLink(body: Reader, version: 2 | 3, omissions: Omissions): TeLinkTlv {
  const link: TeLinkTlv = { fields: {}, others: [] };
  const { fields } = link;
  function read(type: number, value: Reader): void {
    const field = TE_CODES[type];
    if (field) fields.te = joinTe(fields.te, readTeField(field, value));
    else if (type === TE_SUB_TLV.type) link.type ??= value.u8();
    else if (type === TE_SUB_TLV.ids) readLinkIds(value, fields);
    else if (type === TE_SUB_TLV.local) (fields.localAddresses ??= []).push(...value.all(() => value.ipv4()));
    else if (type === TE_SUB_TLV.remote) (fields.remoteAddresses ??= []).push(...value.all(() => value.ipv4()));
    else if (type === TE_SUB_TLV.localIpv6) (fields.localAddresses ??= []).push(...value.all(() => value.ipv6()));
    else if (type === TE_SUB_TLV.remoteIpv6) (fields.remoteAddresses ??= []).push(...value.all(() => value.ipv6()));
    else if (type === TE_SUB_TLV.id && version === 2) link.id ??= value.ipv4();
    else if (type === TE_SUB_TLV.neighbor && version === 3 && link.id === undefined)
      [link.neighborInterfaceId, link.id] = [value.u32(), value.ipv4()];
  }
  const seen = new Set<number>();
  for (const [type, part] of tlvsOf(body)) {
    const value = part.take();
    if (!seen.has(type)) readLeniently(omissions, type, () => read(type, new Reader(value)));
    // RFC 5329 §4: of these, any after the first is ignored.
    if (type === TE_SUB_TLV.localIpv6 || type === TE_SUB_TLV.remoteIpv6) seen.add(type);
    if (type > LAST_OF_RFC_3630) link.others.push({ type, value });
  }
  if (link.type === undefined || link.id === undefined) reject('malformed-tlv', 'no type of link, or no far end');
  return link;
}

/** One sub-TLV of an extended link. One of another type is left alone. */
export function readLinkAttribute(
  { type, value: bytes }: Tlv,
  codes: ExtendedLinkCodes,
  fields: LinkFields,
  omissions: Omissions,
): void {
  const value = new Reader(bytes);
  readLeniently(omissions, type, () => {
    if (type === codes.depths) fields.depths ??= readDepths(value);
    else if (type === MAX_BANDWIDTH) fields.maxBandwidth ??= readTeField('maxBandwidth', value).maxBandwidth;
    else if (type === codes.applications) {
      const lengths = [value.u8(), value.u24() >> 16] as const;
      if (!lengths.every((length) => MASK_LENGTHS.includes(length)))
        reject('malformed-tlv', `masks of ${lengths.join(' and ')} bytes`);
      const [users, te] = [readUsers(value, ...lengths), readTeFields(tlvsOf(value), codes.attributes, omissions)];
      (fields.sets ??= []).push({ users, legacy: false, te });
    }
  });
}

/** RFC 9356 §2: a member of a bundle has the sub-TLVs of a link. `name` is to note the SIDs among them as ignored. */
export function readBundleMember(
  bytes: Buffer,
  target: string,
  omissions: Omissions,
  name: (type: number, value: Reader, detail: string) => void,
): void {
  const rejection = orRejection(() => {
    const member = new Reader(bytes);
    const detail = `it is for member ${member.u32()} of a bundle`;
    for (const [type, value] of tlvsOf(member)) name(type, value, detail);
  });
  if (rejection)
    noteUnreadable(omissions, `a bundle's member has ${rejection.message}`, { kind: 'adjacency-sid', target });
}

/** RFC 9350 §9, among the sub-TLVs of a prefix. */
export function readFlexAlgoMetrics(
  subTlvs: readonly Tlv[],
  metricType: number,
  omissions: Omissions,
): FlexAlgoMetric[] | undefined {
  let metrics: FlexAlgoMetric[] | undefined;
  const read = (value: Reader): FlexAlgoMetric => {
    const [algorithm, flags, metric] = [value.u8(), value.u24() >> 16, value.u32()];
    return { algorithm, metric, type2: (flags & FLEX_ALGO_METRIC_FLAG.E) !== 0 };
  };
  for (const { type, value } of subTlvs) {
    if (type !== metricType) continue;
    readLeniently(omissions, type, () => (metrics = withMetric(metrics, readExactly(new Reader(value), read))));
  }
  return metrics;
}

/** RFC 9350 §10.2, among the sub-TLVs of an AS boundary router. It is laid out as §9, but the flags are reserved. */
export function readBoundaryMetrics(
  subTlvs: readonly Tlv[],
  metricType: number,
  omissions: Omissions,
): FlexAlgoMetric[] | undefined {
  return readFlexAlgoMetrics(subTlvs, metricType, omissions)?.map(({ algorithm, metric }) => ({ algorithm, metric }));
}

/** Reads the TLVs that the standard models have no nodes for, and so stay among the unknown ones. */
export function readRouterAttributes(information: Information, version: 2 | 3, omissions: Omissions): void {
  for (const { type, value } of information.unknown) {
    const read = (): void => {
      if (type === INFORMATION_TLV.definition)
        (information.flexAlgos ??= []).push(...readDefinition(new Reader(value), tlvsOf, omissions));
      else if (type === INFORMATION_TLV.srv6 && version === 3)
        information.srv6 ??= readSrv6Capability(new Reader(value));
    };
    readLeniently(omissions, type, read, 'TLV');
  }
}
