/**
 * The transport of RFC 6242: a listener, host keys, users' public keys and call home (RFC 8071). It hands each
 * authenticated `netconf` subsystem to its caller as a channel of bytes, and offers nothing else: no shell and no
 * forwarding. The accounts are management/'s. client/ is the other end.
 */
export { parseAuthorizedKeys, readAuthorizedKeys } from './authorized-keys.js';
export type { Channel } from './channel.js';
export { formatPublicKey, generateKeyPair, parseKey } from './keys.js';
export { leaveStartingCard, localNodesDirectory } from './local-nodes.js';
export { startSshServer, type LocalKey } from './server.js';
