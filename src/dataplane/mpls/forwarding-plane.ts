import { Signal } from '../../common/signal.js';
import {
  DEFAULT_TOPOLOGY,
  type Fib,
  type FibChange,
  type FibKey,
  type Switchover,
  type Traffic,
} from '../../sr/fib.js';
import type { ServiceChannel, Dataplane } from '../index.js';
import type { InterfaceReport, LinkReport } from '../links/messages.js';
import type { MplsDropReason } from './api.js';
import type { MplsCommand, GatewayReport, ProbeReport } from './messages.js';
import { pack } from './packing.js';

const NO_TRAFFIC: Traffic = { packets: 0, octets: 0 };
const KEYS_IN_A_QUERY = 256;
/** The packet thread applies a command in one go. */
const CHANGES_IN_A_COMMAND = 64;

function keyOf(change: FibChange): string {
  if (change.kind === 'node') return change.kind;
  if (change.kind !== 'label' && change.kind !== 'fec') return `${change.kind} ${change.name}`;
  return `${change.topology ?? DEFAULT_TOPOLOGY} ${change.kind === 'label' ? change.label : change.prefix}`;
}

/** The main thread's end of the forwarding service. */
export class ForwardingPlane implements Fib {
  readonly switched = new Signal<Switchover>();
  readonly interfaceChanged = new Signal<InterfaceReport>();

  private readonly channel: ServiceChannel<'mpls'>;
  /** The table waits here for as long as no packet could use it. */
  private waiting: Map<string, FibChange> | undefined = new Map();
  private started = false;
  private readonly gatewayKeys = { ingress: new Set<string>(), egress: new Set<string>() };

  constructor(
    private readonly dataplane: Dataplane,
    private readonly probeSources: number,
  ) {
    this.channel = dataplane.channel('mpls');
    this.channel.events.on((event) => {
      if (event.kind === 'switched') this.switched.emit({ steering: event.steering, candidate: event.candidate });
      else this.interfaceChanged.emit(event);
    });
  }

  update(changes: Iterable<FibChange>): void {
    if (!this.waiting) return this.send(changes);
    for (const change of changes) {
      if (change.entry) this.waiting.set(keyOf(change), change);
      else this.waiting.delete(keyOf(change));
    }
  }

  configure(command: Extract<MplsCommand, { kind: 'interface' | 'ingress' | 'egress' }>): void {
    this.started = true;
    this.channel.send(command);
    if (command.kind !== 'interface') {
      const key = command.kind === 'ingress' ? command.name : String(command.port);
      this.gatewayKeys[command.kind][command.entry ? 'add' : 'delete'](key);
    }
    const carriesPackets = command.kind === 'interface' ? command.entry?.link : command.entry;
    if (!carriesPackets || !this.waiting) return;
    const table = this.waiting.values();
    this.waiting = undefined;
    this.channel.send({ kind: 'limits', probeSources: this.probeSources });
    this.update(table);
  }

  async traffic(keys: readonly FibKey[]): Promise<Traffic[]> {
    const traffic: Traffic[] = [];
    // In parts, because the packet thread cannot interrupt the reading of a message.
    for (let at = 0; at < keys.length && !this.waiting; at += KEYS_IN_A_QUERY) {
      traffic.push(...(await this.ask(() => this.channel.ask('traffic', keys.slice(at, at + KEYS_IN_A_QUERY)))));
    }
    return keys.map((_, i) => traffic[i] ?? NO_TRAFFIC);
  }

  /** Of one interface, or of all that have a link. By then, `interfaceChanged` has told of every command so far. */
  links(name?: string): Promise<LinkReport[]> {
    return this.ask(() => this.channel.ask('links', name));
  }

  async gateways(kind: 'ingress' | 'egress'): Promise<GatewayReport[]> {
    const reports = await this.ask(() => this.channel.ask('gateways', kind));
    const { fault } = this.dataplane;
    return fault === undefined ? reports : Array.from(this.gatewayKeys[kind], (key) => ({ key, ...NO_TRAFFIC, fault }));
  }

  probes(): Promise<ProbeReport[]> {
    return this.ask(() => this.channel.ask('probes'));
  }

  async drops(): Promise<Map<MplsDropReason, number>> {
    return new Map(await this.ask(() => this.channel.ask('drops')));
  }

  private send(changes: Iterable<FibChange>): void {
    const bunch: FibChange[] = [];
    const flush = (): void => this.channel.send({ kind: 'changes', packed: pack(bunch.splice(0)) });
    for (const change of changes) if (bunch.push(change) === CHANGES_IN_A_COMMAND) flush();
    if (bunch.length > 0) flush();
  }

  /** A read never starts the thread, and a thread that is gone has nothing to tell. */
  private async ask<Item>(query: () => Promise<Item[]>): Promise<Item[]> {
    return this.started ? ((await this.dataplane.answerTo(query())) ?? []) : [];
  }
}
