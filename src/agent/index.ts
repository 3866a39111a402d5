/**
 * The library: start an agent or a whole lab inside your own process, talk NETCONF to it, and close it. This folder
 * wires the other parts together, and the command line is a thin layer over it. See docs/library.md.
 */
export type { WhatIfAnswer, WhatIfQuestion } from '../audit/index.js';
export { InputError } from '../common/errors.js';
export type { Limits } from '../common/limits.js';
export type { Logger } from '../common/log.js';
export { TimeoutError, type WaitOptions } from '../common/wait.js';
export type { InjectedError, InjectedFault, RpcFault } from '../management/faults/index.js';
export { connect, NetconfError } from '../netconf/client/index.js';
export type {
  ConnectOptions,
  Mirror,
  NetconfClient,
  Notification,
  NotificationQueue,
  PushOptions,
  PushSubscription,
  Reply,
  ReplyData,
} from '../netconf/client/index.js';
export type { PatienceOptions } from '../ssh/client/index.js';
export { spawnLab } from '../lab/child/spawn.js';
export { startLab } from '../lab/index.js';
export {
  auditCaptures,
  whatIfCaptures,
  type CaptureInput,
  type CaptureOptions,
  type CaptureReport,
} from './captures.js';
export type { LabChange, LabCollision, LabSettings, LabWarning, ReloadOptions } from './lab-changes.js';
export type { CutOptions, Impairment, ImpairOptions, LabLink, LinkFault } from './link-faults.js';
export type { KillOptions, NodeFault } from './node-faults.js';
export { startAgent } from './node.js';
export type * from './plugins/types.js';
export type { Agent, AgentOptions, Lab, LabFaults, LabNode, LabOptions, LabProgress, SpawnedLab } from './types.js';
