/** BGP-4 for the one family BGP-LS, without I/O. A `BgpPeer` is given TCP and a clock, and tells of UPDATEs. */
export { BgpError } from './errors.js';
export { MESSAGE_TYPES, type MessageType } from './messages.js';
export { UpdateOutbox, type NeighborEncoding } from './outbox.js';
export { BgpPeer, type BgpState, type PeerSettings } from './peer.js';
export type { Tcp, TcpConnection, TcpPort } from './transport.js';
export type { ReceivedUpdate } from './update.js';
