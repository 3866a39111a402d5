/** What /oam says about the whole node. A container that holds only defaults may be absent, so they are here too. */
import type { Parameters } from '../../bfd/index.js';
import { microseconds, seconds } from '../../common/units.js';
import { DEFAULT_CODE_POINTS, type CodePoints, type EgressSettings } from '../../lsp-ping/index.js';
import type { OamConfig } from './config.js';

export interface NodeSettings {
  readonly source: string | undefined;
  readonly responds: boolean;
  /** Undefined for the nodes of the topology database. */
  readonly allowed: readonly string[] | undefined;
  readonly requestsPerSecond: number;
  readonly egress: Omit<EgressSettings, 'sessionLimit'>;
  readonly egressParameters: Parameters;
  readonly codePoints: CodePoints;
}

export function settingsOf(config: OamConfig = {}): NodeSettings {
  const { responder, egress, 'code-points': codePoints } = config;
  const interval = microseconds(egress?.interval ?? 10_000);
  return {
    source: config['source-address'],
    responds: responder?.enabled ?? true,
    allowed: responder?.['allowed-source']?.length ? [...responder['allowed-source']] : undefined,
    requestsPerSecond: responder?.['rate-limit'] ?? 2000,
    egress: {
      enabled: egress?.enabled ?? false,
      staleTime: seconds(egress?.['stale-time'] ?? 60),
      fallBackToIp: egress?.['fall-back-to-ip'] ?? false,
    },
    egressParameters: { multiplier: egress?.multiplier ?? 3, desiredMinTx: interval, requiredMinRx: interval },
    codePoints: {
      nonFecPathTlv: codePoints?.['non-fec-path-tlv'] ?? DEFAULT_CODE_POINTS.nonFecPathTlv,
      mplsTunnelSubTlv: codePoints?.['mpls-tunnel-sub-tlv'] ?? DEFAULT_CODE_POINTS.mplsTunnelSubTlv,
      ipv6TunnelSubTlv: codePoints?.['ipv6-tunnel-sub-tlv'] ?? DEFAULT_CODE_POINTS.ipv6TunnelSubTlv,
      tooManyTlvs: codePoints?.['too-many-tlvs'] ?? DEFAULT_CODE_POINTS.tooManyTlvs,
    },
  };
}
