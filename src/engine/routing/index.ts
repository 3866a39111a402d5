/** The routing instances with their router ids, and which of them is the main one. */
import { Signal } from '../../common/signal.js';
import type { Apply, Transaction } from '../transaction.js';
import { UNNAMED, type RoutingIntent } from './intent.js';

export { UNNAMED, type RoutingIntent };

const MAIN_INSTANCE_KEY = 'routing/main-instance';
const USUAL_MAIN_NAMES = ['default', 'main', 'master'];

export interface RoutingInstances {
  /** The instance that forwards packets and runs the IGPs. It stays so until it is deleted. */
  readonly main: string;
  readonly routerIds: ReadonlyMap<string, string | undefined>;
}

export class Routing {
  /** The main instance or its router id changed. */
  readonly changed = new Signal();
  instances: RoutingInstances = { main: UNNAMED, routerIds: new Map() };

  /** Of the main instance. */
  get routerId(): string | undefined {
    return this.instances.routerIds.get(this.instances.main);
  }

  /** The instances as a commit leaves them. */
  after(intent: RoutingIntent, transaction: Transaction): RoutingInstances {
    if (intent.size === 0) return this.instances;
    const routerIds = new Map(this.instances.routerIds);
    for (const [name, instance] of intent) {
      if (instance) routerIds.set(name, instance.routerId);
      else routerIds.delete(name);
    }
    const stored =
      transaction.occasion === 'start' ? transaction.recall(MAIN_INSTANCE_KEY).get(MAIN_INSTANCE_KEY) : undefined;
    const choices = [stored ?? this.instances.main, ...USUAL_MAIN_NAMES, ...[...routerIds.keys()].sort()];
    return { main: choices.find((name) => routerIds.has(name)) ?? UNNAMED, routerIds };
  }

  judge(instances: RoutingInstances, transaction: Transaction): Apply {
    if (instances.main !== this.instances.main) {
      transaction.remember(MAIN_INSTANCE_KEY, instances.main === UNNAMED ? undefined : instances.main);
    }
    return () => {
      const [main, routerId] = [this.instances.main, this.routerId];
      this.instances = instances;
      if (main !== instances.main || routerId !== this.routerId) this.changed.emit();
    };
  }
}
