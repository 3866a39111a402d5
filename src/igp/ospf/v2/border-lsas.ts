/** The LSAs of a border router in one scope (RFC 2328 A.4.4 and A.4.5, RFC 3101 appendix C, RFC 8665 §7, RFC 9350 §10). */
import { ipv4FromNumber } from '../../../common/address.js';
import { flag, ipv4, join, u24, u32, u8 } from '../../../common/bytes.js';
import { lengthOf, maskOf } from '../../../common/prefix.js';
import { flexAlgoMetricTlv, tlv } from '../codes.js';
import type { LsaIds } from '../lsa-ids.js';
import type { FloodingScope } from '../lsa.js';
import type { PassedBoundaryRouter, PassedChange, PassedExternal, PassedNetwork } from '../passed-on.js';
import type { OwnLsa } from '../version.js';
import { extendedPrefixBody, rangeBody } from './advertisement.js';
import { BOUNDARY_ROUTER_TLV, LS_TYPE, OPAQUE_TYPE, PREFIX_FLAG, RANGE_FLAG, ROUTE_TYPE, SUB_TLV } from './codes.js';
import { SummaryIds } from './summary-ids.js';

const TYPE_2_METRIC = 0x80;

export class BorderLsas {
  private readonly ids = { network: new SummaryIds(), external: new SummaryIds() };

  /** `opaqueIds` are shared with our other extended prefix LSAs. */
  constructor(
    private readonly scope: FloodingScope,
    private readonly opaqueIds: LsaIds,
  ) {}

  lsasOf(router: string, { item, advertised }: PassedChange): OwnLsa[] {
    if (item.kind === 'boundary-router') {
      const body = advertised ? join(u32(0), u32(item.metric)) : undefined;
      const extension = advertised ? boundaryExtensionBody(item) : undefined;
      return [
        { name: { type: LS_TYPE.asbrSummary, id: item.routerId, router }, body },
        ...this.opaque(router, `passed router ${item.routerId}`, extension, OPAQUE_TYPE.boundaryRouter),
      ];
    }
    if (item.kind === 'range') {
      const body = advertised ? rangeBody(item, RANGE_FLAG.IA) : undefined;
      return this.opaque(router, `passed range ${item.prefix} ${item.count} ${item.algorithm}`, body);
    }
    const external = this.scope === 'as' ? LS_TYPE.external : LS_TYPE.nssa;
    const type = item.kind === 'network' ? LS_TYPE.summary : external;
    const placed = this.ids[item.kind].put(item.prefix, advertised ? routeBody(item) : undefined);
    return [
      ...placed.map(([id, body]) => ({ name: { type, id: ipv4FromNumber(id), router }, body })),
      ...this.opaque(router, `passed ${item.kind} ${item.prefix}`, advertised ? extensionBody(item) : undefined),
    ];
  }

  private opaque(router: string, item: string, body: Buffer | undefined, opaqueType = OPAQUE_TYPE.prefix): OwnLsa[] {
    const id = body ? this.opaqueIds.claim(item) : this.opaqueIds.release(item);
    if (id === undefined) return [];
    const type = this.scope === 'as' ? LS_TYPE.asOpaque : LS_TYPE.areaOpaque;
    return [{ name: { type, id: ipv4FromNumber(opaqueType * 2 ** 24 + id), router }, body }];
  }
}

function routeBody(item: PassedNetwork | PassedExternal): Buffer {
  const mask = u32(maskOf(lengthOf(item.prefix)));
  if (item.kind === 'network') return join(mask, u32(item.metric));
  const { type2, metric, forwardingAddress = '0.0.0.0', tag } = item;
  return join(mask, u8(flag(TYPE_2_METRIC, type2)), u24(metric), ipv4(forwardingAddress), u32(tag));
}

function boundaryExtensionBody({ routerId, flexAlgoMetrics }: PassedBoundaryRouter): Buffer | undefined {
  const subTlvs = flexAlgoMetrics.map((each) => flexAlgoMetricTlv(SUB_TLV.boundaryMetric, each));
  return subTlvs.length > 0 ? tlv(BOUNDARY_ROUTER_TLV.router, ipv4(routerId), ...subTlvs) : undefined;
}

function extensionBody({ kind, prefix, attributes }: PassedNetwork | PassedExternal): Buffer | undefined {
  if (!attributes) return undefined;
  const { attached, node, entropyCapable, sids, flexAlgoMetrics } = attributes;
  const flags = flag(PREFIX_FLAG.A, attached) | flag(PREFIX_FLAG.N, node) | flag(PREFIX_FLAG.E, entropyCapable);
  return extendedPrefixBody(
    prefix,
    kind === 'network' ? ROUTE_TYPE.interArea : ROUTE_TYPE.external,
    flags,
    sids,
    flexAlgoMetrics,
  );
}
