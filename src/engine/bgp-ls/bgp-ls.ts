import type { ViewSource } from '../../audit/index.js';
import type { Tcp } from '../../bgp-ls/session/index.js';
import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Sample } from '../../common/metrics.js';
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { Audit, Contribution, ViewProvider } from '../audit/index.js';
import type { Outages } from '../outages.js';
import type { Routing } from '../routing/index.js';
import { Scheduler } from '../scheduler.js';
import type { Sids } from '../sids/index.js';
import type { Apply } from '../transaction.js';
import { sessionGaps } from './blindness.js';
import { LinkStateConsumer } from './consumer.js';
import type { BgpLsIntent, NeighborIntent } from './intent.js';
import { neighborSamples } from './metrics.js';
import { BgpLsNeighbor, type BgpLsSessionEvent, type NeighborContext } from './neighbor.js';
import { ListeningPorts } from './ports.js';
import { LinkStateProducer } from './producer.js';

interface BgpLsContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly tcp: Tcp;
  readonly scheduler: Scheduler;
  readonly routing: Routing;
  readonly sids: Sids;
  readonly audit: Audit;
}

interface BgpLsStatus {
  readonly listening: readonly string[];
  readonly faults: readonly string[];
  readonly blind: readonly string[];
  readonly refused: number;
}

export class BgpLs implements ViewProvider {
  readonly isSecondHand = true;
  readonly viewChanged = new Signal();
  readonly stateChanged = new Signal();
  /** The routers of `sources`. */
  readonly routersChanged = new Signal();
  readonly sessionEvent = new Signal<BgpLsSessionEvent>();
  /** By address. */
  readonly neighbors = new Map<string, BgpLsNeighbor>();
  private intents: readonly NeighborIntent[] = [];
  /** Not the engine's, so that no route and no commit waits for a large table. */
  private readonly tasks: Scheduler;
  private readonly ports: ListeningPorts;
  private readonly consumer: LinkStateConsumer;
  private readonly producer: LinkStateProducer;
  private readonly neighborContext: NeighborContext;

  constructor(private readonly context: BgpLsContext) {
    const { neighbors } = this;
    const tasks = (this.tasks = new Scheduler(context.clock));
    const stateChanged = (): void => this.stateChanged.emit();
    const viewChanged = (): void => {
      this.viewChanged.emit();
      stateChanged();
    };
    const producer = (this.producer = new LinkStateProducer({ ...context, tasks, neighbors }, stateChanged));
    const consumer = (this.consumer = new LinkStateConsumer({ ...context, tasks, neighbors }, () => {
      this.routersChanged.emit();
      viewChanged();
    }));
    this.ports = new ListeningPorts(context, {
      accepted: (connection) => neighbors.get(connection.remoteAddress)!.peer.accept(connection),
      changed: viewChanged,
    });
    this.neighborContext = {
      ...context,
      table: consumer.table,
      portFaultOf: (address) => this.ports.faultOf(address),
      stateChanged,
      heardChanged: () => consumer.request(),
      wantsToSend: () => producer.send(),
      report: (event) => this.sessionEvent.emit(event),
    };
    context.routing.changed.on(() => this.refresh());
    context.audit.firstHandChanged.on(() => {
      producer.request();
      if (this.receivers.length > 0) consumer.request();
    });
  }

  /** The routers that only BGP-LS tells of. */
  get sources(): readonly ViewSource[] {
    return this.consumer.view.sources;
  }

  get isConverging(): boolean {
    return this.consumer.isBehind || this.receivers.some((neighbor) => neighbor.isLoading || neighbor.isOpening);
  }

  get isFlooding(): boolean {
    return this.producer.isBehind;
  }

  judge({ neighbors }: BgpLsIntent): Apply {
    return () => {
      this.intents = neighbors;
      this.refresh();
    };
  }

  contribute(): Contribution {
    const [{ sources, blind, unseen }, gaps] = [
      this.consumer.view,
      sessionGaps(this.receivers, this.consumer.hasRouters),
    ];
    return { sources, blind: [...gaps.blind, ...blind], unseen: [...gaps.unseen, ...unseen] };
  }

  status(): BgpLsStatus {
    const { listening, faults, refused } = this.ports;
    return { listening, faults: [...faults, ...this.producer.faults], blind: this.contribute().blind, refused };
  }

  *metrics(): Iterable<Sample> {
    if (this.neighbors.size === 0) return;
    for (const neighbor of this.neighbors.values()) yield* neighborSamples(neighbor);
    const { faults, refused } = this.status();
    yield { name: 'bgp_ls_faults', help: 'Ports that cannot be opened, and what cannot be sent', value: faults.length };
    yield { name: 'bgp_ls_refused_connections_total', help: 'Connections that came from no neighbor', value: refused };
  }

  /** `lab` has the addresses of the nodes that start together with this one. */
  *waitingFor(lab?: ReadonlySet<string>, outages?: Outages): Iterable<string> {
    for (const name of this.ports.opening) yield `the BGP-LS port ${name}`;
    for (const fault of this.ports.faults) yield `a BGP-LS port: ${fault}`;
    for (const neighbor of this.neighbors.values()) {
      const { address } = neighbor.intent;
      if (outages?.isDown(address)) continue;
      const missing = neighbor.waitingFor(lab?.has(address) ?? false, outages?.age);
      if (missing !== undefined) yield missing;
    }
    if (this.consumer.isBehind || this.producer.isBehind) yield 'the BGP-LS tables';
  }

  close(): void {
    this.ports.configure([]);
    for (const { peer } of this.neighbors.values()) peer.stop('administrative shutdown');
    this.consumer.close();
    this.producer.close();
    this.tasks.close();
  }

  private get receivers(): BgpLsNeighbor[] {
    return [...this.neighbors.values()].filter(({ intent }) => intent.receives);
  }

  private refresh(): void {
    const { neighbors, context } = this;
    if (neighbors.size + this.intents.length === 0) return;
    const fallback = context.routing.routerId === '0.0.0.0' ? undefined : context.routing.routerId;
    const wanted = new Map(
      this.intents.map((each) => [each.address, { ...each, routerId: each.routerId ?? fallback }]),
    );
    for (const [address, { intent, peer }] of neighbors) {
      const next = wanted.get(address);
      if (same(intent, next)) continue;
      peer.stop(!next ? 'peer de-configured' : next.enabled ? 'other configuration change' : 'administrative shutdown');
      neighbors.delete(address);
    }
    for (const [address, intent] of wanted) {
      if (neighbors.has(address)) continue;
      const neighbor = new BgpLsNeighbor(intent, this.neighborContext);
      neighbors.set(address, neighbor);
      if (intent.enabled) neighbor.peer.start();
    }
    this.ports.configure(this.intents);
    this.consumer.request();
    this.producer.request();
    this.viewChanged.emit();
  }
}
