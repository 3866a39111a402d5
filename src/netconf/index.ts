/**
 * NETCONF (RFC 6241) as a front end of management/: framing and XML, and nothing else. The server takes authenticated
 * channels from ssh/, turns each message into a call on a management session, and prints the answers and the events.
 * client/ is the other end, with an entry file of its own, so that neither loads the other.
 */
export { Deframer, END_OF_MESSAGE, FramingError } from './framing.js';
export { RequestInbox } from './inbox.js';
export { NetconfServer } from './server.js';
