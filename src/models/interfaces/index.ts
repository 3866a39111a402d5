/** ietf-interfaces and ietf-ip, the links that carry packets, and the edges and counters of the forwarding plane. */
import type { Interfaces, InterfacesIntent } from '../../engine/interfaces/index.js';
import type { ModelArea, AreaContext, IntentReader } from '../area.js';
import { INTERFACE, readInterfaces } from './config.js';
import { EGRESS, forwardingState, INGRESS, readGateways } from './forwarding.js';
import { interfaceState } from './state.js';

export function interfacesReader(): IntentReader<InterfacesIntent> {
  return {
    watches: [INTERFACE, INGRESS, EGRESS],
    *read(commit) {
      return { interfaces: yield* readInterfaces(commit), ...readGateways(commit) };
    },
  };
}

export function interfacesArea(interfaces: Interfaces, { reporter }: AreaContext): ModelArea {
  return { state: [...interfaceState(interfaces, reporter), ...forwardingState(interfaces)] };
}
