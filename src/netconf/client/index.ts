/**
 * A NETCONF client over SSH, for the command line, tests and programs that embed the agent. It loads nothing
 * of the server.
 *
 *     const client = await connect({ port: 2022, password });
 *     await client.editConfig('<routing xmlns="...">...</routing>');
 *     const reply = await client.get('/routing/segment-routing');
 *     await client.close();
 */
export type { XmlElement } from '../xml/tree.js';
export { connect, type ConnectOptions, type NetconfClient } from './client.js';
export { NetconfError, Reply, type Notification, type ReplyData } from './messages.js';
export type { NotificationQueue } from './notification-queue.js';
export type { Mirror } from './push/mirror.js';
export type { PushOptions, PushSubscription } from './push/subscription.js';
export { parseXml } from './parse.js';
