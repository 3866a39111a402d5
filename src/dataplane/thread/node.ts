import { NodeSockets, type Io } from '../io/node-sockets.js';
import type { Service } from '../service.js';
import { SERVICES, type ServiceName, type ServiceOf } from '../services.js';
import { NodeClock } from './timers.js';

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
      service = new SERVICES[name]({
        clock: this.clock,
        sockets: this.sockets,
        emit: (event: unknown) => this.emit(name, event),
        service: <Name extends ServiceName>(other: Name) => this.service(other) as ServiceOf<Name>,
      });
      this.services.set(name, service);
    }
    return service;
  }

  close(): void {
    try {
      for (const service of this.services.values()) service.close?.();
    } finally {
      this.clock.stopped = true;
      this.sockets.close();
    }
  }
}
