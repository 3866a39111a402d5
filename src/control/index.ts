/**
 * The methods of a lab or an agent, called from another process of the same machine. They travel as lines of JSON
 * (messages.ts, peer.ts): over a Unix socket that a card names (server.ts, find.ts), or over a pipe to a child.
 * Both ends are ours, so the protocol is no promise to others: they use `sr-agent fault` and `sr-agent lab`.
 */
export { reachControl, type Controlled, type ControlChoice } from './find.js';
export { errorFrom, errorToData, type ErrorData } from './messages.js';
export { invoke, methodNamesOf, Peer, type Methods } from './peer.js';
export { ControlServer } from './server.js';
