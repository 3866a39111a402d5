import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { canOpen, mayLackDescriptors, RAISE_THE_LIMIT, tellsOfDescriptors } from '../common/descriptors.js';
import { messageOf } from '../common/errors.js';
import { silentLogger, type Logger } from '../common/log.js';
import { packageFile } from '../common/package-file.js';
import { Signal } from '../common/signal.js';
import type { ServiceName } from './services.js';
import { RUNNING, STOPPING, type ThreadReport, type ThreadRequest } from './thread/messages.js';

/** Reading a message cannot be interrupted, so each is kept to a fraction of a millisecond. */
const COMMANDS_IN_A_MESSAGE = 32;
/** Of commands that may wait, so many messages are worth waking the thread for. */
const MESSAGES_IN_A_BATCH = 64;
const EVENTFD_ONE = new Uint8Array(BigUint64Array.of(1n).buffer);
const STOP_WAIT_MS = 1000;
const RETRY_MS = 1000;
/** A thread's own descriptors and our loop's. With fewer, a start is not worth trying. */
const LEAST_DESCRIPTORS = 16;
/** Bounds what is kept for a thread that waits for descriptors. */
const MOST_WAITING_MESSAGES = 2 ** 16;
const OUT_OF_DESCRIPTORS = `the packet thread cannot start: too many open files (EMFILE); ${RAISE_THE_LIMIT}`;

interface NodeListener {
  event(service: ServiceName, event: unknown): void;
  failure(message: string): void;
}

interface Question {
  readonly parts: unknown[][];
  resolve(value: unknown): void;
  reject(error: Error): void;
}

function platformFault(): string | undefined {
  if (process.platform === 'linux' && ['x64', 'arm64'].includes(process.arch)) return undefined;
  return `packet I/O needs Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}`;
}

/**
 * The main thread's end of the packet thread, which starts with the first request. Any number of nodes can share it.
 * A start that lacks descriptors is tried again, and the commands wait for it. Any other fault is final.
 */
export class PacketThread {
  /** Why there is no packet I/O, if there is none. */
  fault = platformFault();
  readonly faultChanged = new Signal<string | undefined>();
  started = false;

  private final = this.fault !== undefined;
  private retry: NodeJS.Timeout | undefined;
  private exited: Promise<void> | undefined;
  private worker: Worker | undefined;
  /** Known once the thread is ready. Until then the outbox is kept. */
  private wakeFd: number | undefined;
  private outbox: ThreadRequest[] = [];
  /** When the outbox is emptied: after what runs now, or after this turn of the event loop. */
  private flushing: 'now' | 'soon' | undefined;
  private lastId = 0;
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly nodes = new Map<number, NodeListener>();
  private readonly questions = new Map<number, Question>();

  constructor(private readonly log: Logger = silentLogger) {}

  /** Returns the new node's number. */
  attach(listener: NodeListener): number {
    this.nodes.set(++this.lastId, listener);
    return this.lastId;
  }

  async detach(node: number, isAbrupt = false): Promise<void> {
    this.nodes.delete(node);
    // A thread that is gone has closed its sockets already.
    if (this.started) await this.question((id) => ({ type: 'close', node, id, isAbrupt })).catch(() => undefined);
  }

  send(node: number, service: ServiceName, command: unknown, mayWait = false): void {
    const last = this.outbox.at(-1);
    const sameService = last?.type === 'commands' && last.node === node && last.service === service;
    if (sameService && last.commands.length < COMMANDS_IN_A_MESSAGE) last.commands.push(command);
    else this.enqueue({ type: 'commands', node, service, commands: [command] });
    this.requestFlush(mayWait);
  }

  ask(node: number, service: ServiceName, name: string, parameters: unknown[]): Promise<unknown> {
    return this.question((id) => ({ type: 'query', node, service, id, name, parameters }));
  }

  async close(): Promise<void> {
    this.fault ??= 'the packet thread has stopped';
    this.final = true;
    clearTimeout(this.retry);
    this.requestStop();
    await this.exited;
  }

  private question(request: (id: number) => ThreadRequest): Promise<unknown> {
    if (this.fault !== undefined) return Promise.reject(new Error(this.fault));
    return new Promise((resolve, reject) => {
      this.questions.set(++this.lastId, { parts: [], resolve, reject });
      this.enqueue(request(this.lastId));
      this.requestFlush(false);
    });
  }

  private enqueue(request: ThreadRequest): void {
    if (this.final) return;
    if (this.fault !== undefined && this.outbox.length >= MOST_WAITING_MESSAGES) {
      return this.giveUp('the packet thread did not start, and too many changes have waited for it; restart the agent');
    }
    if (!this.started) queueMicrotask(() => this.tryToStart());
    this.started = true;
    this.outbox.push(request);
  }

  private requestFlush(mayWait: boolean): void {
    const when = mayWait && this.outbox.length < MESSAGES_IN_A_BATCH ? 'soon' : 'now';
    if (this.flushing === 'now' || this.flushing === when) return;
    this.flushing = when;
    (when === 'now' ? queueMicrotask : setImmediate)(() => this.flush());
  }

  private flush(): void {
    this.flushing = undefined;
    if (this.wakeFd === undefined || this.outbox.length === 0) return;
    for (const request of this.outbox.splice(0)) this.worker?.postMessage(request);
    this.wake();
  }

  private tryToStart(): void {
    if (this.final) return this.rejectQuestions();
    if (!canOpen(LEAST_DESCRIPTORS)) return this.tryLater(OUT_OF_DESCRIPTORS);
    try {
      this.worker = this.start();
    } catch (error) {
      this.startFailed(error);
    }
  }

  private start(): Worker {
    Atomics.store(this.state, 0, RUNNING);
    const worker = new Worker(packageFile('dist/bundled/packet-thread.js'), {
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
    worker.on('message', (reports: ThreadReport[]) => reports.forEach((report) => this.receive(report)));
    let failure: unknown;
    worker.on('error', (error) => (failure = error));
    this.exited = new Promise((resolve) => {
      worker.on('exit', () => {
        process.off('exit', stopAtExit);
        this.ended(failure);
        resolve();
      });
    });
    return worker;
  }

  private receive(report: ThreadReport): void {
    switch (report.type) {
      case 'ready':
        return this.ready(report.wakeFd);
      case 'event':
        return this.nodes.get(report.node)?.event(report.service, report.event);
      case 'failure':
        return this.nodes.get(report.node)?.failure(report.message);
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

  private ready(wakeFd: number): void {
    this.wakeFd = wakeFd;
    if (this.final) return this.requestStop();
    if (this.fault === undefined) return this.flush();
    this.outbox = this.outbox.filter(({ node }) => this.nodes.has(node));
    this.flush();
    this.setFault(undefined);
  }

  /** The eventfd is closed here, not on the thread, so that we never write to a number that has been reused. */
  private ended(failure: unknown): void {
    const { wakeFd } = this;
    this.wakeFd = undefined;
    if (wakeFd !== undefined) fs.closeSync(wakeFd);
    if (this.final) this.rejectQuestions();
    else if (wakeFd === undefined) this.startFailed(failure);
    else this.giveUp(`the packet thread failed: ${messageOf(failure)}`);
  }

  private startFailed(error: unknown): void {
    const fault = `the packet thread cannot start: ${messageOf(error)}`;
    if (tellsOfDescriptors(error)) this.tryLater(OUT_OF_DESCRIPTORS);
    else if (mayLackDescriptors(error)) this.tryLater(`${fault}; few descriptors are free, so ${RAISE_THE_LIMIT}`);
    else this.giveUp(fault);
  }

  private tryLater(fault: string): void {
    this.outbox = this.outbox.filter(({ type }) => type === 'commands');
    this.retry = setTimeout(() => this.tryToStart(), RETRY_MS).unref();
    this.setFault(this.fault ?? fault);
  }

  private giveUp(fault: string): void {
    this.final = true;
    this.outbox = [];
    this.setFault(fault);
  }

  private setFault(fault: string | undefined): void {
    if (fault === this.fault) return;
    this.fault = fault;
    if (fault === undefined) this.log.info({}, 'packet I/O has started');
    else this.log.error({ cause: fault }, 'no packet I/O');
    this.rejectQuestions();
    this.faultChanged.emit(fault);
  }

  private rejectQuestions(): void {
    for (const question of this.questions.values()) question.reject(new Error(this.fault));
    this.questions.clear();
  }
}
