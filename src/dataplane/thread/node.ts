import { NodeSockets } from '../io/node-sockets.js';
import type { Io } from '../io/shared.js';
import type { Service, ServiceContext } from '../service.js';
import { SERVICES, type ServiceName, type ServiceOf } from '../services.js';
import { NodeClock } from './timers.js';

type Peers = { readonly [Name in ServiceName]: ServiceOf<Name> };

/** One node's services, sockets and timers. */
export class Node {
  private readonly clock: NodeClock;
  private readonly sockets: NodeSockets;
  private readonly services = new Map<ServiceName, Service<never>>();

  constructor(
    io: Io,
    private readonly emit: (service: ServiceName, event: unknown) => void,
  ) {
    this.clock = new NodeClock(io.timers);
    this.sockets = new NodeSockets(io, this.clock);
  }

  service(name: ServiceName): Service<never> {
    let service = this.services.get(name);
    if (!service) {
      const context: ServiceContext<unknown, Peers> = {
        clock: this.clock,
        sockets: this.sockets,
        emit: (event: unknown) => this.emit(name, event),
        service: <Name extends ServiceName>(other: Name) => this.service(other) as Peers[Name],
      };
      service = new SERVICES[name](context);
      this.services.set(name, service);
    }
    return service;
  }

  close(isAbrupt = false): void {
    try {
      if (!isAbrupt) for (const service of this.services.values()) service.close?.();
    } finally {
      this.clock.stop();
      this.sockets.close();
    }
  }
}
