/** Where an instance is in each model set. */
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { ModelSet } from '../area.js';
import { DRAFT_INSTANCE, DRAFT_INSTANCE_STATE } from '../routing/index.js';

const RFC_PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';
const draft = (parent: string): Record<IgpProtocol, string> => ({
  isis: `${parent}/routing-protocols/routing-protocol/ietf-isis:isis/instance`,
  ospf: `${parent}/routing-protocols/routing-protocol/ospf:ospf/instance`,
});

/** The keys are `[type, name]` in the rfc set, and `[routing instance, type, name, ...]` in the draft set. */
export const INSTANCE: Record<ModelSet, Record<IgpProtocol, string>> = {
  rfc: { isis: `${RFC_PROTOCOL}/ietf-isis:isis`, ospf: `${RFC_PROTOCOL}/ietf-ospf:ospf` },
  draft: draft(DRAFT_INSTANCE),
};
export const DRAFT_STATE = draft(DRAFT_INSTANCE_STATE);

export const SETTINGS = '/sr-agent-igp:igp';
export const INSTANCE_STATE = `${SETTINGS}/instances/instance`;

export const ISIS_SR = 'ietf-isis-sr-mpls';
export const OSPF_SR = 'ietf-ospf-sr-mpls';
