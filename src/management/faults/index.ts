/**
 * Faults that a test injects into requests and logins. What it gives is checked against the node (check.ts) and waits in
 * a table (table.ts). A session asks the table before each request (requests.ts), and a transport at each login. See
 * docs/faults.md.
 */
export type { Effect } from './check.js';
export { pause } from './requests.js';
export { FaultTable } from './table.js';
export type { InjectedError, InjectedFault, RpcFault, RpcFaultMethods } from './types.js';
