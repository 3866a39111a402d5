/** What the draft set's modules for IS-IS and OSPF have in common. They use the RFCs' names wherever they can. */
import type { InstanceName, SrIntent } from '../../engine/igp/index.js';
import type { Config, DataAt, Exact } from '../../yang/index.js';
import type { AlgorithmIdentity } from './instance-config.js';
import type { DRAFT_PROTOCOL } from './paths.js';
import type { AnyConfigPlace } from './place.js';

type Instance = Config<`${typeof DRAFT_PROTOCOL}/ietf-isis:isis/instance`>;

/** Passes on draft data as the RFC's. A member that the RFC's module lacks would go unread, so it does not compile. */
export function asStandard<Standard>(): <Data extends Standard>(data: Data & Exact<Data, Standard>) => Standard {
  return (data) => data;
}

/** An instance repeats the name of its routing instance in a key of its own. */
export function checkRoutingInstance(place: AnyConfigPlace, { routingInstance }: InstanceName, named: string): void {
  if (named !== routingInstance)
    place.invalid(`routing-instance must be ${routingInstance}, which holds this protocol`);
}

/** The draft has no policies, so it advertises all mappings or none. Nor has it an SRGB for each instance. */
export function readDraftSr(data: Instance['ietf-segment-routing:segment-routing']): SrIntent {
  const { enabled = false, bindings } = data ?? {};
  const { advertise: policies = false, receive: receiveBindings = true } = bindings ?? {};
  return { enabled, advertised: enabled, policies, receiveBindings, srgb: [] };
}

export function algorithmIdentity(
  name: DataAt<Instance, 'authentication/crypto-algorithm'> | undefined,
): AlgorithmIdentity | undefined {
  return name && `ietf-key-chain:${name}`;
}
