import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../common/errors.js';
import { silentLogger, type Logger } from '../common/log.js';
import { Signal } from '../common/signal.js';
import type { ServiceName } from './services.js';
import { RUNNING, STOPPING, type Report, type Request } from './thread/messages.js';

/** Reading a message cannot be interrupted, so each is kept to a fraction of a millisecond. */
const COMMANDS_IN_A_MESSAGE = 32;
const EVENTFD_ONE = new Uint8Array(BigUint64Array.of(1n).buffer);
const STOP_WAIT_MS = 1000;

type EventListener = (service: ServiceName, event: unknown) => void;

interface Question {
  readonly parts: unknown[][];
  resolve(value: unknown): void;
  reject(error: Error): void;
}

function platformFault(): string | undefined {
  if (process.platform === 'linux' && ['x64', 'arm64'].includes(process.arch)) return undefined;
  return `packet I/O needs Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}`;
}

/** The main thread's end of the packet thread, which starts with the first request. Any number of nodes can share it. */
export class PacketThread {
  /** Why there is no packet I/O, if there is none. */
  fault = platformFault();
  readonly failed = new Signal<string>();

  private worker: Worker | undefined;
  private exited: Promise<void> | undefined;
  private wakeFd: number | undefined;
  private outbox: Request[] = [];
  private lastId = 0;
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly nodes = new Map<number, EventListener>();
  private readonly questions = new Map<number, Question>();

  constructor(private readonly log: Logger = silentLogger) {}

  get started(): boolean {
    return this.worker !== undefined;
  }

  /** Returns the new node's number. */
  attach(listener: EventListener): number {
    this.nodes.set(++this.lastId, listener);
    return this.lastId;
  }

  async detach(node: number): Promise<void> {
    this.nodes.delete(node);
    // A thread that is gone has closed its sockets already.
    if (this.started) await this.question((id) => ({ type: 'close', node, id })).catch(() => undefined);
  }

  send(node: number, service: ServiceName, command: unknown): void {
    const last = this.outbox.at(-1);
    const sameService = last?.type === 'commands' && last.node === node && last.service === service;
    if (sameService && last.commands.length < COMMANDS_IN_A_MESSAGE) last.commands.push(command);
    else this.enqueue({ type: 'commands', node, service, commands: [command] });
  }

  ask(node: number, service: ServiceName, name: string, parameters: unknown[]): Promise<unknown> {
    return this.question((id) => ({ type: 'query', node, service, id, name, parameters }));
  }

  async close(): Promise<void> {
    this.fault ??= 'the packet thread has stopped';
    this.requestStop();
    await this.exited;
  }

  private question(request: (id: number) => Request): Promise<unknown> {
    if (this.fault !== undefined) return Promise.reject(new Error(this.fault));
    return new Promise((resolve, reject) => {
      this.questions.set(++this.lastId, { parts: [], resolve, reject });
      this.enqueue(request(this.lastId));
    });
  }

  private enqueue(request: Request): void {
    if (this.fault !== undefined) return;
    this.worker ??= this.start();
    if (this.outbox.push(request) === 1) queueMicrotask(() => this.flush());
  }

  private flush(): void {
    const requests = this.outbox;
    this.outbox = [];
    for (const request of requests) this.worker?.postMessage(request);
    this.wake();
  }

  private start(): Worker {
    const worker = new Worker(new URL('./thread/main.js', import.meta.url), {
      workerData: this.state,
      // Little is allocated there, and a small nursery keeps each collection short.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
      // Options meant for the main script, such as --input-type, would stop a worker.
      execArgv: process.execArgv.filter((option) => option === '--cpu-prof'),
    });
    // Node joins its workers at exit, and cannot interrupt one that sleeps in a system call.
    const stopAtExit = (): void => {
      this.requestStop();
      Atomics.wait(this.state, 0, STOPPING, STOP_WAIT_MS);
    };
    process.on('exit', stopAtExit);
    worker.on('message', (reports: Report[]) => reports.forEach((report) => this.receive(report)));
    worker.on('error', (error) => this.fail(`the packet thread failed: ${messageOf(error)}`));
    this.exited = new Promise((resolve) => {
      worker.on('exit', () => {
        process.off('exit', stopAtExit);
        this.release();
        resolve();
      });
    });
    return worker;
  }

  private receive(report: Report): void {
    switch (report.type) {
      case 'ready':
        this.wakeFd = report.wakeFd;
        return this.wake();
      case 'event':
        return this.nodes.get(report.node)?.(report.service, report.event);
      case 'part':
        return void this.questions.get(report.id)?.parts.push(report.items);
      case 'bug':
        return this.log.error({ stack: report.stack }, 'internal error on the packet thread');
    }
    const question = this.questions.get(report.id);
    this.questions.delete(report.id);
    if (report.type === 'refusal') question?.reject(new Error(report.message));
    else question?.resolve(question.parts.length > 0 ? [...question.parts, report.value].flat() : report.value);
  }

  private wake(): void {
    if (this.wakeFd !== undefined) fs.writeSync(this.wakeFd, EVENTFD_ONE);
  }

  private requestStop(): void {
    Atomics.compareExchange(this.state, 0, RUNNING, STOPPING);
    this.wake();
  }

  private fail(fault: string): void {
    this.fault = fault;
    this.log.error({ cause: fault }, 'no packet I/O');
    this.failed.emit(fault);
  }

  /** The eventfd is closed here, not on the thread, so that we never write to a number that has been reused. */
  private release(): void {
    if (this.wakeFd !== undefined) fs.closeSync(this.wakeFd);
    this.wakeFd = undefined;
    for (const question of this.questions.values()) question.reject(new Error(this.fault));
    this.questions.clear();
  }
}
