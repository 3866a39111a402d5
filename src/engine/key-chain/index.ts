/** Key chains (RFC 8177): the keys that BFD and the IGPs authenticate with, and the course of their lifetimes. */
export type { KeyChainIntent, KeyChainsIntent } from './intent.js';
export { KeyChains, type KeyChainTable } from './key-chains.js';
