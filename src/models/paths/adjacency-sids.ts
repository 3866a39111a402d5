/** The adjacency-sid container of RFC 9020's igp-interface grouping, or the draft's part of it. */
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { Config } from '../../yang/index.js';

type AdjacencySidData = Config<'/sr-agent-topology:topology/local-node/link/segment-routing/adjacency-sid'>;

export function readAdjacencySettings(data: AdjacencySidData | undefined): AdjacencySettings {
  return {
    sids: (data?.['adj-sids'] ?? []).map((sid) => ({
      value: sid.value,
      absolute: sid['value-type'] === 'absolute',
      protected: sid.protected ?? false,
      weight: sid.weight,
    })),
    groups: (data?.['advertise-adj-group-sid'] ?? []).map((group) => group['group-id']),
    dual: data?.['advertise-protection'] === 'dual',
  };
}
