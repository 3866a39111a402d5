/**
 * The transport of RFC 6242: a listener, host keys, accounts and call home (RFC 8071). It hands each authenticated
 * `netconf` subsystem to its caller as a channel of bytes, and offers nothing else: no shell and no forwarding.
 */
export { Accounts, ADMIN, type Account } from '../management/accounts/accounts.js';
export type { Channel } from './channel.js';
export { formatEndpoint, parseEndpoint, type Endpoint } from './endpoint.js';
export { localNodesDirectory } from './local-nodes.js';
export { startSshServer, type SshServer, type SshServerOptions } from './server.js';
