/**
 * From capture files to the routers of each IS-IS level and OSPF area, without I/O. file/ cuts pcap and pcapng into frames,
 * packets/ finds the IGPs' packets in those, and databases/ keeps the newest copy of each LSP and LSA and has igp/ put the
 * routers together. A file is read in pieces, and only what the IGPs say is kept.
 */
export { readCapture } from './capture.js';
export type { CapturedInstance } from './databases/instances.js';
export { LAN_ID, livingIn, type Living } from './databases/living.js';
export type { CapturedScope, Gap } from './databases/scope.js';
export type { CaptureFile } from './file/read.js';
export { counted } from './losses.js';
