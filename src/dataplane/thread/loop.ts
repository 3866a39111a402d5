import type { MessagePort } from 'node:worker_threads';
import { SOCK } from '../io/linux.js';
import { Io } from '../io/shared.js';
import { libc } from '../io/system-calls.js';
import type { ThreadReport } from './messages.js';
import { ThreadRequests } from './requests.js';
import { TICK, Timers } from './timers.js';

/** Sockets are read between two runs of this many timers, so that a burst cannot overflow a node on the same thread. */
const TIMERS_IN_A_TURN = 128;
/** Enough to empty a full receive buffer, so that a flood delays a timeout but cannot put it off for ever. */
const CATCH_UP_TURNS = 64;
const BUG_REPORT_INTERVAL = 1_000_000;

/** The packet thread's own event loop. */
export class Loop {
  private readonly timers = new Timers();
  private readonly io = new Io(this.timers, (error) => this.reportBug(error));
  private readonly requests: ThreadRequests;
  private readonly reports: ThreadReport[] = [];
  private nextBugReport = 0;
  /** Patient sockets are not read again in the tick in which they had something. */
  private patientTick = -1;
  private urgentWasReady = false;

  constructor(private readonly port: MessagePort) {
    this.requests = new ThreadRequests(port, this.io, (report) => this.reports.push(report));
    const wakeFd = this.io.descriptors.check(libc.eventfd(0, SOCK.NONBLOCK | SOCK.CLOEXEC));
    const counter = Buffer.alloc(8);
    this.io.poller.urgent.add(wakeFd, () => {
      libc.read(wakeFd, counter, counter.length);
      this.requests.notify();
    });
    this.reports.push({ type: 'ready', wakeFd });
    this.finishTurn();
  }

  get now(): number {
    return this.timers.now;
  }

  /** Sleeps until there is something to do, and does a fair share of each kind of work. */
  turn(): void {
    const { timers, io } = this;
    try {
      const urgent = this.urgentWasReady || this.sleep();
      timers.refresh();
      this.fireAlarms();
      this.urgentWasReady = urgent && io.poller.urgent.read();
      if (timers.tick !== this.patientTick && io.poller.patient.read()) this.patientTick = timers.tick;
      if (timers.timeouts.advance(timers.tick)) this.fireTimeouts();
      if (this.requests.pending) this.requests.runSlice();
      this.finishTurn();
    } catch (error) {
      this.reportBug(error);
    }
  }

  close(): void {
    this.requests.close();
    this.io.descriptors.close();
  }

  /** Returns whether an urgent socket is ready. */
  private sleep(): boolean {
    const { timers } = this;
    timers.refresh();
    const untilTimer = this.requests.pending || this.reports.length > 0 ? 0 : timers.untilNext;
    const patientCanWait = untilTimer <= TICK || timers.tick === this.patientTick;
    const duration = patientCanWait ? Math.min(untilTimer, (timers.tick + 1) * TICK - timers.now) : untilTimer;
    return this.io.poller.sleep(Math.ceil(duration), !patientCanWait);
  }

  /** Returns whether any were due. */
  private fireAlarms(): boolean {
    const { alarms } = this.timers;
    if (!alarms.advance(this.timers.tick)) return false;
    for (let i = 0; i < TIMERS_IN_A_TURN; i++) alarms.take()?.fire();
    this.io.outbox.flush();
    return true;
  }

  /**
   * The silence may be our own: the thread was stalled, and the packets are in a socket's buffer, or have yet to be
   * sent by a node on this thread. A timeout that is started again as they are read does not fire.
   */
  private fireTimeouts(): void {
    const { poller } = this.io;
    for (let turn = 0, busy = true; busy && turn < CATCH_UP_TURNS; turn++) {
      busy = this.fireAlarms();
      busy = poller.urgent.read() || busy;
      busy = poller.patient.read() || busy;
    }
    for (let i = 0; i < TIMERS_IN_A_TURN; i++) this.timers.timeouts.take()?.fire();
  }

  private finishTurn(): void {
    this.io.outbox.flush();
    if (this.reports.length > 0) this.port.postMessage(this.reports.splice(0));
  }

  private reportBug(error: unknown): void {
    if (this.timers.now < this.nextBugReport) return;
    this.nextBugReport = this.timers.now + BUG_REPORT_INTERVAL;
    this.reports.push({ type: 'bug', stack: (error instanceof Error && error.stack) || String(error) });
  }
}
