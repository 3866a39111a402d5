import { microseconds, seconds } from '../../common/units.js';
import { DEFAULT_CODE_POINTS } from '../../lsp-ping/index.js';
import type { OamSettings } from './intent.js';

export const DEFAULT_LIVENESS_INTERVAL = seconds(1);
export const DEFAULT_VERIFICATION_INTERVAL = seconds(60);
const EGRESS_INTERVAL = microseconds(10_000);

/** Of a node of which nothing is configured. */
export const DEFAULT_SETTINGS: OamSettings = {
  source: undefined,
  responds: true,
  allowed: undefined,
  requestsPerSecond: 2000,
  egress: { enabled: false, staleTime: seconds(60), fallBackToIp: false },
  egressParameters: { multiplier: 3, desiredMinTx: EGRESS_INTERVAL, requiredMinRx: EGRESS_INTERVAL },
  codePoints: DEFAULT_CODE_POINTS,
};
