/**
 * Runs IS-IS and OSPF. `Igps` has an instance for each that is configured. An instance makes the configuration of its
 * process from the intent, the interfaces, the keys and our SIDs, carries its packets, and publishes the routers that it
 * learns. Others see it only through the views of status.ts and the events of events.ts.
 */
export type { IgpProtocol } from '../../dataplane/igp/messages.js';
export type { FlexAlgoEvent, IsisEvent, OspfEvent } from './events.js';
export { Igps } from './igps.js';
export { clientOf } from './intent.js';
export type { BindingFlags, IgpIntent, IgpInterfaceIntent, IgpSettings, InstanceChange } from './intent.js';
export type { InstanceName, IsisTopologyIntent, KeySource, SrIntent } from './intent.js';
export type { IsisHelloIntent, IsisIntent, IsisInterfaceIntent, OspfIntent, OspfInterfaceIntent } from './intent.js';
export type { IgpInterfaceStatus, InstanceView, OspfAreaStatus, ReachableRouter } from './status.js';
export type { IsisInterfaceStatus, IsisNeighborStatus, IsisView } from './status.js';
export type { AnyLsaDescription, ElectedRouters, OspfDatabaseView, OspfInterfaceStatus, OspfView } from './status.js';
export type { FlexAlgoIntent, OspfAreaIntent } from './intent.js';
export type { FlexAlgoStanding, FlexAlgoStatus } from './status.js';
