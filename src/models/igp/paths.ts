/** Where an instance is in each model set. */
import { DRAFT_INSTANCE, DRAFT_INSTANCE_STATE } from '../routing/index.js';

const PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';

export const ISIS = `${PROTOCOL}/ietf-isis:isis`;
export const OSPF = `${PROTOCOL}/ietf-ospf:ospf`;
export const DRAFT_PROTOCOL = `${DRAFT_INSTANCE}/routing-protocols/routing-protocol`;
export const DRAFT_PROTOCOL_STATE = `${DRAFT_INSTANCE_STATE}/routing-protocols/routing-protocol`;
