/** The routing instances with their router ids and protocols, and which of them is the main one. */
import { Signal } from '../../common/signal.js';
import { tableAfter } from '../changes.js';
import type { Apply, Origin, Transaction } from '../transaction.js';
import { UNNAMED, type ProtocolInstance, type RoutingIntent } from './intent.js';

export { UNNAMED, type ProtocolInstance, type RoutingIntent };

const MAIN_INSTANCE_KEY = 'routing/main-instance';
const USUAL_MAIN_NAMES = ['default', 'main', 'master'];

export interface RoutingInstances {
  /** The instance that forwards packets and runs the IGPs. It stays so until it is deleted. */
  readonly main: string;
  readonly routerIds: ReadonlyMap<string, string | undefined>;
  readonly origin?: Origin;
}

export class Routing {
  /** The main instance or its router id changed. */
  readonly changed = new Signal();
  instances: RoutingInstances = { main: UNNAMED, routerIds: new Map() };
  protocols: ReadonlyMap<string, ProtocolInstance> = new Map();

  /** Of the main instance. */
  get routerId(): string | undefined {
    return this.instances.routerIds.get(this.instances.main);
  }

  /** The instances as a commit leaves them. The choice of the main one is stored with it. */
  plan(intent: RoutingIntent | undefined, transaction: Transaction): RoutingInstances {
    if (!intent?.instances.size) return this.instances;
    const routerIds = new Map(this.instances.routerIds);
    for (const [name, instance] of intent.instances) {
      if (instance) routerIds.set(name, instance.routerId);
      else routerIds.delete(name);
    }
    const stored =
      transaction.occasion === 'start' ? transaction.recall(MAIN_INSTANCE_KEY).get(MAIN_INSTANCE_KEY) : undefined;
    const choices = [stored ?? this.instances.main, ...USUAL_MAIN_NAMES, ...[...routerIds.keys()].sort()];
    const main = choices.find((name) => routerIds.has(name)) ?? UNNAMED;
    if (main !== this.instances.main) transaction.remember(MAIN_INSTANCE_KEY, main === UNNAMED ? undefined : main);
    return { main, routerIds, origin: intent.origin };
  }

  judge(intent: RoutingIntent, instances: RoutingInstances): Apply {
    return () => {
      const [main, routerId] = [this.instances.main, this.routerId];
      this.protocols = tableAfter(this.protocols, intent.protocols);
      this.instances = instances;
      if (main !== instances.main || routerId !== this.routerId) this.changed.emit();
    };
  }
}
