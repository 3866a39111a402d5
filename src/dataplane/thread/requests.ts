import { isGeneratorObject } from 'node:util/types';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { messageOf } from '../../common/errors.js';
import type { Io } from '../io/shared.js';
import type { Service } from '../service.js';
import type { ServiceName } from '../services.js';
import type { ThreadReport, ThreadRequest } from './messages.js';
import { Node } from './node.js';

/** In microseconds: how long requests may keep timers and sockets waiting. */
const SLICE = 500;
const ITEMS_IN_A_PART = 32;

type Query = Extract<ThreadRequest, { type: 'query' }>;
/** Work that can be interrupted wherever it yields. */
type Steps = Generator<void, void>;

/** Carries out what the main thread asks, in order and a slice at a time. */
export class ThreadRequests {
  private readonly nodes = new Map<number, Node>();
  private steps: Steps | undefined;

  constructor(
    private readonly port: MessagePort,
    private readonly io: Io,
    private readonly report: (report: ThreadReport) => void,
  ) {}

  get pending(): boolean {
    return this.steps !== undefined;
  }

  /** There may be new messages. */
  notify(): void {
    this.steps ??= this.serveAll();
  }

  runSlice(): void {
    const { timers } = this.io;
    timers.refresh();
    const end = timers.now + SLICE;
    while (this.steps && timers.now < end) {
      if (this.steps.next().done) this.steps = undefined;
      timers.refresh();
    }
  }

  close(): void {
    for (const node of this.nodes.values()) node.close();
  }

  private *serveAll(): Steps {
    for (let next; (next = receiveMessageOnPort(this.port));) {
      const request = next.message as ThreadRequest;
      if (request.type === 'commands') {
        for (const command of request.commands) {
          this.apply(request.node, request.service, command as never);
          yield;
        }
      } else if (request.type === 'query') {
        yield* this.answer(request);
      } else {
        this.closeNode(request.node, request.isAbrupt);
        this.report({ type: 'answer', id: request.id, value: undefined });
      }
      yield;
    }
  }

  private *answer({ id, node, service, name, parameters }: Query): Steps {
    try {
      const queries = this.node(node).service(service).queries as Record<string, (...list: unknown[]) => unknown>;
      const value = queries[name]!(...parameters);
      if (!isGeneratorObject(value)) return this.report({ type: 'answer', id, value });
      const items: unknown[] = [];
      for (const item of value) {
        if (items.push(item) < ITEMS_IN_A_PART) continue;
        this.report({ type: 'part', id, items: items.splice(0) });
        yield;
      }
      this.report({ type: 'answer', id, value: items });
    } catch (error) {
      this.report({ type: 'refusal', id, message: messageOf(error) });
    }
  }

  private apply(node: number, name: ServiceName, command: never): void {
    let service: Service<never> | undefined;
    try {
      service = this.node(node).service(name);
      service.apply(command);
    } catch (error) {
      this.io.reportBug(error);
      if (!service?.onlySends?.(command)) this.report({ type: 'failure', node, message: messageOf(error) });
    }
  }

  private closeNode(node: number, isAbrupt: boolean): void {
    try {
      this.nodes.get(node)?.close(isAbrupt);
    } catch (error) {
      this.io.reportBug(error);
    }
    this.nodes.delete(node);
  }

  private node(id: number): Node {
    let node = this.nodes.get(id);
    if (!node) {
      node = new Node(this.io, (service, event) => this.report({ type: 'event', node: id, service, event }));
      this.nodes.set(id, node);
    }
    return node;
  }
}
