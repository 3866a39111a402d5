/** The configured attributes of our own links, as every protocol encodes them. */
import { u24, u32, words } from '../../common/bytes.js';
import { configuredTe, LAST_TE_VALUE, type PathAttributes } from '../../sr/topology/attributes.js';
import type { TopologyLink } from '../../sr/topology/types.js';
import type { TeCodes } from './te.js';

/** RFC 9479 §4.1, RFC 9350 §12: the S, F and X bits. Without the R bit, as this node does no RSVP-TE. */
export const OUR_APPLICATIONS = 0x70;

/** Of a link of ours, which has the same for every application. */
export const ownTeOf = ({ te }: TopologyLink): PathAttributes | undefined => te?.['flex-algo'];

/** RFC 9350 §15.3: OSPF keeps transit away by metrics, and a path by delay or TE metric must be kept away too. */
export function asLastResort(te: PathAttributes | undefined): PathAttributes | undefined {
  return te && { ...te, teMetric: te.teMetric && 2 ** 32 - 1, minDelay: te.minDelay && LAST_TE_VALUE };
}

/** Those for which `codes` has a type. RFC 7308 §2.3.1: routers differ in which form of groups they read, so both go. */
export function teSubTlvs(own: PathAttributes, codes: TeCodes, tlv: (type: number, value: Buffer) => Buffer): Buffer[] {
  const { teMetric, affinities, srlgs, delay, delayRange } = configuredTe(own);
  const values: Partial<Record<TeCodes[number], Buffer>> = {
    ...(teMetric !== undefined && { teMetric: u32(teMetric), shortTeMetric: u24(Math.min(teMetric, LAST_TE_VALUE)) }),
    adminGroup: affinities && u32(affinities[0]!),
    extendedGroups: affinities && words(...affinities),
    srlgs: srlgs && words(...srlgs),
    delay: delay && u32(delay.value),
    delayRange: delayRange && words(delayRange.min, delayRange.max),
  };
  return Object.entries(codes).flatMap(([type, field]) => (values[field] ? tlv(Number(type), values[field]) : []));
}
