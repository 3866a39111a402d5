/** ietf-interfaces and ietf-ip, the links that carry packets, and the edges and counters of the forwarding plane. */
import type { Signal } from '../../common/signal.js';
import type { Dataplane } from '../../dataplane/index.js';
import { ForwardingPlane } from '../../dataplane/mpls/forwarding-plane.js';
import type { Fib, Switchover } from '../../sr/fib.js';
import type { Area, AreaContext } from '../area.js';
import { forwardingBinding } from './forwarding.js';
import { Interfaces } from './interfaces.js';
import { forwardingMetrics } from './metrics.js';
import { interfaceState } from './state.js';
import type { InterfaceTable } from './table.js';

export interface InterfacesArea extends Area {
  readonly interfaces: InterfaceTable;
  readonly fib: Fib;
  readonly switched: Signal<Switchover>;
}

export function bindInterfaces(context: AreaContext & { readonly dataplane: Dataplane }): InterfacesArea {
  const plane = new ForwardingPlane(context.dataplane, context.limits['probe-sources']);
  const interfaces = new Interfaces(context, plane);
  const state = interfaceState(interfaces, plane);
  interfaces.changed.on((name) => state.forEach(({ path }) => context.reporter.stateChanged(path, [name])));
  return {
    interfaces,
    fib: plane,
    switched: plane.switched,
    bindings: [interfaces, { state }, forwardingBinding(plane)],
    metrics: () => forwardingMetrics(interfaces, plane),
    async waitingFor() {
      await plane.links();
      const faulty = [...interfaces.all()].filter(({ enabled, fault }) => enabled && fault !== undefined);
      return faulty.map(({ name, fault }) => `interface ${name}: ${fault}`);
    },
  };
}
