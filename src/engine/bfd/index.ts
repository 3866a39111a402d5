/**
 * The main thread's side of BFD. One `SessionManager` owns the life of every session of the node, and a `SessionKind`
 * says what differs from one kind to another. ip/ is the kind for sessions over IP and on links, which the
 * configuration (RFC 9314) and the clients (RFC 5882) ask for. engine/oam adds the kinds that run over SR paths.
 * An S-BFD initiator is a session of one of these kinds. The reflector has no sessions, and stands beside them.
 */
export { authenticationOf, faultOfChainUse } from './authentication.js';
export { Bfd } from './bfd.js';
export type { BfdIntent, ChainUse, ConfiguredSession, SessionChange, SessionSettings } from './intent.js';
export { NO_BFD_CHANGE } from './intent.js';
export type { IpSession } from './ip/ip-session.js';
export { ManagedSession, type SessionCategory, type SessionKind, type StateCounts } from './kind.js';
export { SessionManager } from './manager.js';
export { reflectorDrops } from './metrics.js';
export { DIAGNOSTIC_NAMES, STATE_NAMES } from './names.js';
export type { ReflectorControl } from './reflector.js';
export type { BfdSessions } from './sessions.js';
export { faultOfTiming } from './timing.js';
