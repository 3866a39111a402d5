/** The nodes of RFC 9130 for traffic engineering, and for narrow metrics. */
import type { IsReachability, LspExtras, NarrowMetrics, NarrowPrefix, SrlgTlv } from '../../../igp/index.js';
import type { DataAt, State } from '../../../yang/index.js';
import type { ISIS } from '../paths.js';
import { filled, unique, unknownData } from '../state-parts.js';
import { floatText, teLinkData } from '../te.js';

type LspData = State<`${typeof ISIS}/database/levels/lsp`>;
type LinkData = DataAt<LspData, 'extended-is-neighbor/neighbor/instances/instance'>;
type NarrowPrefixData = DataAt<LspData, 'ipv4-internal-reachability/prefixes'>;

export function linkAttributesData({
  localAddress,
  remoteAddress,
  fields,
  unknown,
}: IsReachability): Partial<LinkData> {
  const listed = (address: string | undefined): string[] => (address === undefined ? [] : [address]);
  const { te = {}, localId, remoteId } = fields ?? {};
  const { delay, delayRange, delayVariation, loss } = te;
  const rate = (bytes: number | undefined): LinkData['unidirectional-link-residual-bandwidth'] =>
    bytes === undefined ? undefined : { value: floatText(bytes) };
  return {
    ...teLinkData(te, fields?.localAddresses ?? listed(localAddress), fields?.remoteAddresses ?? listed(remoteAddress)),
    'link-local-id': localId,
    'remote-local-id': remoteId,
    'unidirectional-link-delay': delay && {
      flags: delay.anomalous
        ? { 'unidirectional-link-delay-subtlv-flags': ['ietf-isis:unidirectional-link-delay-subtlv-a-flag'] }
        : undefined,
      value: delay.value,
    },
    'min-max-unidirectional-link-delay': delayRange && {
      flags: delayRange.anomalous
        ? {
            'min-max-unidirectional-link-delay-subtlv-flags': [
              'ietf-isis:min-max-unidirectional-link-delay-subtlv-a-flag',
            ],
          }
        : undefined,
      'min-value': delayRange.min,
      'max-value': delayRange.max,
    },
    'unidirectional-link-delay-variation': delayVariation === undefined ? undefined : { value: delayVariation },
    'unidirectional-link-loss': loss && {
      flags: loss.anomalous
        ? { 'unidirectional-link-loss-subtlv-flags': ['ietf-isis:unidirectional-link-loss-subtlv-a-flag'] }
        : undefined,
      value: loss.value,
    },
    'unidirectional-link-residual-bandwidth': rate(te.residualBandwidth),
    'unidirectional-link-available-bandwidth': rate(te.availableBandwidth),
    'unidirectional-link-utilized-bandwidth': rate(te.utilizedBandwidth),
    'unknown-tlvs': unknown && unknownData(unknown),
  };
}

export function extrasData(extras: LspExtras): Partial<LspData> {
  const { ipv6RouterId, srlgs = [], narrowNeighbors = [], narrowPrefixes = [] } = extras;
  const prefixes = (wanted: boolean): NarrowPrefixData[] =>
    narrowPrefixes.filter(({ external }) => external === wanted).map(narrowPrefixData);
  const neighborData = (id: string): DataAt<LspData, 'is-neighbor/neighbor'> => {
    const entries = narrowNeighbors.filter(({ nodeId }) => nodeId === id);
    return {
      'neighbor-id': id,
      instances: { instance: entries.map((each, at) => ({ id: at, ...metricsData(each) })) },
    };
  };
  return {
    'ipv6-te-routerid': ipv6RouterId,
    'links-srlgs': filled({ links: srlgs.filter(({ flags }) => flags !== undefined).map(srlgData) }),
    'is-neighbor': filled({ neighbor: unique(narrowNeighbors.map(({ nodeId }) => nodeId)).map(neighborData) }),
    'ipv4-internal-reachability': filled({ prefixes: prefixes(false) }),
    'ipv4-external-reachability': filled({ prefixes: prefixes(true) }),
  };
}

function srlgData({ nodeId, flags, fields }: SrlgTlv): DataAt<LspData, 'links-srlgs/links'> {
  return {
    'neighbor-id': nodeId,
    flags,
    'link-local-id': fields.localAddresses?.[0] ?? fields.localId,
    'link-remote-id': fields.remoteAddresses?.[0] ?? fields.remoteId,
    srlgs: filled({ srlg: unique(fields.te?.srlgs ?? []) }),
  };
}

function narrowPrefixData(prefix: NarrowPrefix): NarrowPrefixData {
  return { 'ip-prefix': prefix.address, 'prefix-len': prefix.length, ...metricsData(prefix) };
}

function metricsData(metrics: NarrowMetrics): Omit<NarrowPrefixData, 'ip-prefix' | 'prefix-len'> {
  return {
    'i-e': metrics.externalMetric,
    'default-metric': { metric: metrics.metric },
    'delay-metric': metrics.delay,
    'expense-metric': metrics.expense,
    'error-metric': metrics.error,
  };
}
