/**
 * Bidirectional Forwarding Detection (RFC 5880) without I/O. A `SessionTable` is one node's discriminator space: it
 * checks each received packet and hands it to its `Session`, which sends through a `Transport` and wakes by an `Alarm`.
 * Once a session is running, neither direction allocates, so the garbage collector cannot delay a timer.
 * sbfd/ has Seamless BFD (RFC 7880): an initiator is one more kind of `Session`, and the reflector stands apart.
 */
export { faultOfKey } from './authentication.js';
export * from './client.js';
export * from './drops.js';
export * from './environment.js';
export * from './packet.js';
export * from './parameters.js';
export * from './sbfd/reflector.js';
export type { AddressScope } from './sbfd/sources.js';
export * from './session.js';
export * from './status.js';
export * from './table.js';
