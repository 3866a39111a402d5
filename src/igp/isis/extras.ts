/** The TLVs that most LSPs lack: for traffic engineering, Flex-Algo and SRv6, and those with narrow metrics. */
import { Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import type {
  FlexAlgoDefinition,
  FlexAlgoMetric,
  RouterAttributes,
  Srv6Locator,
} from '../../sr/topology/attributes.js';
import { readDefinition, withMetric } from '../attributes/flex-algo.js';
import { readDiscriminators } from '../attributes/sbfd.js';
import { readSrv6Capability } from '../attributes/srv6.js';
import { readExactly } from '../attributes/te.js';
import { readLeniently, type Omissions } from '../ignored.js';
import { CAPABILITY_SUB_TLV, PREFIX_SUB_TLV } from './codes.js';
import { readSrlgTlv, type SrlgTlv } from './link-attributes.js';
import { readNarrowNeighbors, readNarrowPrefixes, type NarrowNeighbor, type NarrowPrefix } from './narrow.js';
import { TLV, tlvsOf } from './pdu.js';
import { readLocators } from './srv6.js';
import { ignoreUnroutedSids } from './unrouted.js';

export interface LspExtras {
  ipv6RouterId?: string;
  srlgs?: SrlgTlv[];
  locators?: Srv6Locator[];
  narrowNeighbors?: NarrowNeighbor[];
  narrowPrefixes?: NarrowPrefix[];
}

export interface CapabilityExtras {
  flexAlgos?: FlexAlgoDefinition[];
  srv6?: RouterAttributes['srv6'];
  sbfd?: number[];
}

export interface PrefixExtras {
  flexAlgoMetrics?: readonly FlexAlgoMetric[];
  unknown?: Tlv[];
}

/** Says whether RFC 9130 has nodes for it. Rejects a malformed TLV that may have held SIDs or links. */
export function readExtra({ type, value: bytes }: Tlv, content: Omissions & { extras?: LspExtras }): boolean {
  const value = new Reader(bytes);
  const add = <Name extends Exclude<keyof LspExtras, 'ipv6RouterId'>>(name: Name, items: LspExtras[Name]): void => {
    const extras = (content.extras ??= {});
    extras[name] = [...(extras[name] ?? []), ...items!] as LspExtras[Name];
  };
  const leniently = (read: () => void): void => readLeniently(content, type, read, 'TLV');
  switch (type) {
    case TLV.ipv6RouterId:
      leniently(() => ((content.extras ??= {}).ipv6RouterId ??= readExactly(value, () => value.ipv6())));
      return true;
    case TLV.srlgs:
    case TLV.ipv6Srlgs:
    case TLV.applicationSrlgs:
      leniently(() => add('srlgs', [readSrlgTlv(type, value)]));
      return type !== TLV.applicationSrlgs;
    case TLV.narrowInternal:
    case TLV.narrowExternal:
      leniently(() => add('narrowPrefixes', readNarrowPrefixes(value, type === TLV.narrowExternal)));
      return true;
    case TLV.narrowNeighbors:
      add('narrowNeighbors', readNarrowNeighbors(value));
      return true;
    case TLV.locators:
      add('locators', readLocators(value, content));
      return false;
    default:
      ignoreUnroutedSids(type, value, content);
      return false;
  }
}

export function readCapabilityExtras(capability: CapabilityExtras & { unknown: Tlv[] }, omissions: Omissions): void {
  for (const { type, value } of capability.unknown) {
    readLeniently(omissions, type, () => {
      if (type === CAPABILITY_SUB_TLV.srv6) capability.srv6 ??= readSrv6Capability(new Reader(value));
      else if (type === CAPABILITY_SUB_TLV.sbfd)
        capability.sbfd = (capability.sbfd ?? []).concat(readDiscriminators(new Reader(value)));
      else if (type === CAPABILITY_SUB_TLV.flexAlgo)
        (capability.flexAlgos ??= []).push(...readDefinition(new Reader(value), tlvsOf, omissions));
    });
  }
}

export function readPrefixExtra(entry: PrefixExtras, { type, value }: Tlv, omissions: Omissions): void {
  (entry.unknown ??= []).push({ type, value });
  if (type !== PREFIX_SUB_TLV.flexAlgoMetric) return;
  readLeniently(omissions, type, () => {
    const metric = readExactly(new Reader(value), (each) => ({ algorithm: each.u8(), metric: each.u32() }));
    entry.flexAlgoMetrics = withMetric(entry.flexAlgoMetrics, metric);
  });
}
