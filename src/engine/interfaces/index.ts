/**
 * The node's interfaces: what is configured, joined with what the packet thread knows of the host and of the links.
 * This part also holds the forwarding plane, with the ports at which traffic enters and leaves it.
 */
export type { InterfaceFault, LineFault, NetworkFaults } from '../../dataplane/faults/messages.js';
export { FORWARDING_DROP_REASONS } from '../../dataplane/mpls/api.js';
export type { InterfaceIntent, InterfaceKind, InterfacesIntent } from './intent.js';
export { Interfaces, type InterfaceRecord } from './interfaces.js';
export type { Interface, InterfaceTable } from './table.js';
