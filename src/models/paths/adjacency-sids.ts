/** The adjacency-sid container of RFC 9020's igp-interface grouping, or the draft's part of it. */
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { Config, DataAt } from '../../yang/index.js';

type AdjacencySidData = Config<'/sr-agent-topology:topology/local-node/link/segment-routing/adjacency-sid'>;

type SidData = DataAt<AdjacencySidData, 'adj-sids'> & {
  /** These two are what RFC 9902 and RFC 9903 call `neighbor`. */
  readonly 'neighbor-system-id'?: string;
  readonly 'neighbor-id'?: string;
};

export function readAdjacencySettings(data: AdjacencySidData | undefined): AdjacencySettings {
  return {
    sids: (data?.['adj-sids'] ?? []).map((sid: SidData) => ({
      value: sid.value,
      absolute: sid['value-type'] === 'absolute',
      protected: sid.protected ?? false,
      weight: sid.weight,
      neighbor: neighborOf(sid),
    })),
    groups: (data?.['advertise-adj-group-sid'] ?? []).map((group) => group['group-id']),
    dual: data?.['advertise-protection'] === 'dual',
  };
}

/** As a neighbour is known: a system id in lower case, and an address without a zone. */
function neighborOf(sid: SidData): string | undefined {
  return sid.neighbor ?? sid['neighbor-system-id']?.toLowerCase() ?? sid['neighbor-id']?.replace(/%.*/, '');
}
