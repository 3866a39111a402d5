/**
 * The client's end of the transport: finding a node and its host key, logging in, and opening the `netconf` subsystem.
 * It loads nothing of the server.
 */
export { dial, isLoopback, LOGIN_TIMEOUT_MS, type DialOptions, type PatienceOptions, type Subsystem } from './dial.js';
export { checkHostKey, findNode, type NodeChoice, type Prompter } from './find-node.js';
export { KnownHosts } from './known-hosts.js';
