/**
 * The packet thread owns every socket and timer that must not wait for an edit, a read or an SPF run. On it, each node
 * has services (bfd/, mpls/, oam/, igp/), which thread/ drives and io/ connects to the kernel. links/ carries their
 * packets, faults/ loses and delays them for a lab, and mpls/, srv6/ and ip/ are the encapsulations. This file is the
 * main thread's view: a channel to each service of one node.
 */
import { Signal } from '../common/signal.js';
import type { PacketThread } from './packet-thread.js';
import type { CommandOf, EventOf, QueriesOf, ServiceName } from './services.js';

export { PacketThread } from './packet-thread.js';

type ParametersOf<Query> = Query extends (...parameters: infer List) => unknown ? List : never;
type AnswerOf<Query> = Query extends (...parameters: never) => infer Result
  ? Result extends Generator<infer Item>
    ? Item[]
    : Result
  : never;

/** Commands and queries of all of a node's services run in the order in which they were given. */
export interface ServiceChannel<Name extends ServiceName> {
  /**
   * Starts the thread if need be. The command is copied later, so do not change it. With a `fault` it waits, or is
   * dropped. One that `mayWait` goes with the others of this turn of the event loop.
   */
  send(command: CommandOf<Name>, mayWait?: boolean): void;
  /** Calls one of the service's `queries`. It starts the thread too, and rejects if there is a `fault`. */
  ask<Query extends keyof QueriesOf<Name> & string>(
    query: Query,
    ...parameters: ParametersOf<QueriesOf<Name>[Query]>
  ): Promise<AnswerOf<QueriesOf<Name>[Query]>>;
  readonly events: Signal<EventOf<Name>>;
}

/** One node's share of a packet thread. */
export class Dataplane {
  /** The thread could not start or has died, or it has started after all. Either way, nothing has been running on it. */
  readonly faultChanged = new Signal<string | undefined>();
  /** The thread failed to apply a change, so its packets no longer follow the configuration. The agent has to stop. */
  readonly failed = new Signal<Error>();

  private readonly node: number;
  private readonly signals = new Map<ServiceName, Signal<unknown>>();
  private readonly stopListening: () => void;
  private closing: Promise<void> | undefined;

  constructor(private readonly thread: PacketThread) {
    this.node = thread.attach({
      event: (service, event) => this.signals.get(service)?.emit(event),
      failure: (message) => this.failed.emit(new Error(`the packet thread failed to apply a change: ${message}`)),
    });
    this.stopListening = thread.faultChanged.on((fault) => this.faultChanged.emit(fault));
  }

  /** Why this node has no packet I/O, in words for the user. */
  get fault(): string | undefined {
    return this.closing ? 'the node has stopped' : this.thread.fault;
  }

  /** Until then every counter is zero, and there is no need to ask. */
  get started(): boolean {
    return this.thread.started;
  }

  channel<Name extends ServiceName>(service: Name): ServiceChannel<Name> {
    const events = this.signals.get(service) ?? new Signal<unknown>();
    this.signals.set(service, events);
    const send = (command: unknown, mayWait?: boolean): void => {
      if (!this.closing) this.thread.send(this.node, service, command, mayWait);
    };
    const ask = (query: string, ...parameters: unknown[]): Promise<unknown> =>
      this.closing ? Promise.reject(new Error(this.fault)) : this.thread.ask(this.node, service, query, parameters);
    return { send, ask, events } as ServiceChannel<Name>;
  }

  /** For a read of state. Undefined if there is a `fault`, even one that comes while the answer is awaited. */
  async answerTo<Answer>(question: Promise<Answer>): Promise<Answer | undefined> {
    try {
      return await question;
    } catch (error) {
      if (this.fault === undefined) throw error;
      return undefined;
    }
  }

  /** Resolves when the node's sockets are closed. The thread is its creator's to close. */
  close(): Promise<void> {
    return this.detach(false);
  }

  /** From now on nothing is sent, not even BFD's AdminDown. */
  halt(): void {
    void this.detach(true);
  }

  private detach(isAbrupt: boolean): Promise<void> {
    this.stopListening();
    return (this.closing ??= this.thread.detach(this.node, isAbrupt));
  }
}
