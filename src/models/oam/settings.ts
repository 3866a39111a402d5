/** What /oam says about the whole node. A container that holds only defaults may be absent. */
import { microseconds, seconds } from '../../common/units.js';
import type { ValueOf } from '../../datastore/index.js';
import { DEFAULT_SETTINGS, type OamSettings } from '../../engine/oam/index.js';
import type { OAM } from './watches.js';

export function settingsOf(config: Partial<ValueOf<typeof OAM>> = {}): OamSettings {
  const { responder, egress, 'code-points': codePoints } = config;
  const usual = DEFAULT_SETTINGS;
  const interval = microseconds(egress?.interval ?? usual.egressParameters.desiredMinTx);
  const staleTime = egress?.['stale-time'];
  return {
    source: config['source-address'],
    responds: responder?.enabled ?? usual.responds,
    allowed: responder?.['allowed-source']?.length ? [...responder['allowed-source']] : undefined,
    requestsPerSecond: responder?.['rate-limit'] ?? usual.requestsPerSecond,
    egress: {
      enabled: egress?.enabled ?? usual.egress.enabled,
      staleTime: staleTime === undefined ? usual.egress.staleTime : seconds(staleTime),
      fallBackToIp: egress?.['fall-back-to-ip'] ?? usual.egress.fallBackToIp,
    },
    egressParameters: {
      multiplier: egress?.multiplier ?? usual.egressParameters.multiplier,
      desiredMinTx: interval,
      requiredMinRx: interval,
    },
    codePoints: {
      nonFecPathTlv: codePoints?.['non-fec-path-tlv'] ?? usual.codePoints.nonFecPathTlv,
      mplsTunnelSubTlv: codePoints?.['mpls-tunnel-sub-tlv'] ?? usual.codePoints.mplsTunnelSubTlv,
      ipv6TunnelSubTlv: codePoints?.['ipv6-tunnel-sub-tlv'] ?? usual.codePoints.ipv6TunnelSubTlv,
      tooManyTlvs: codePoints?.['too-many-tlvs'] ?? usual.codePoints.tooManyTlvs,
    },
  };
}
