/**
 * LSP ping and the monitoring of paths. `OamNode` runs the protocol for the node. Tunnels, policies and prefixes each
 * turn their intent into a `Plan`, which a `PathMonitor` follows. Monitors, and the sessions that other nodes set up here,
 * are two kinds of session of engine/bfd's manager.
 */
export type {
  MonitoredPolicy,
  Monitoring,
  OamSettings,
  OamIntent,
  PrefixGroupIntent,
  StandardEgressIntent,
} from './intent.js';
export type { PathMonitor } from './monitor.js';
export type { MonitoredPath } from './monitored-paths.js';
export type { PrefixGroup } from './monitored-prefixes.js';
export { SESSION_STATE_NAMES } from './names.js';
export { Oam } from './oam.js';
export { DEFAULT_LIVENESS_INTERVAL, DEFAULT_SETTINGS, DEFAULT_VERIFICATION_INTERVAL } from './defaults.js';
export { ingressParameters } from './plan.js';
export type { ProbeOrder, ProbeAnswer, TestedPath } from './probes.js';
export { ProbeError } from './targets.js';
