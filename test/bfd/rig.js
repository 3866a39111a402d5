/** Sessions on virtual time: one against a scripted peer, or two against each other. */
import { SessionTable } from '#dist/bfd/index.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { build, DOWN, INIT, parse, UP } from './wire.js';

export const MS = 1000;
export const SECOND = 1_000_000;
export const TIMING = { multiplier: 3, desiredMinTx: 100 * MS, requiredMinRx: 100 * MS };

function schedulerOn(clock) {
  const alarm = (action, subject) => {
    let timer;
    return {
      pending: false,
      start(delay) {
        this.cancel();
        this.pending = true;
        this.dueAt = clock.now() + delay;
        timer = clock.after(delay, () => {
          this.pending = false;
          action(subject);
        });
      },
      cancel() {
        this.pending = false;
        timer?.cancel();
      },
    };
  };
  return { now: () => clock.now(), wallTime: () => clock.wallTime(), alarm, timeout: alarm };
}

export class Rig {
  /** Parsed, each with its `bytes` and its time `at`. */
  sent = [];
  echoes = [];
  changes = [];
  /** Where packets go, besides the lists above. */
  wire;
  echoWire;

  constructor(parameters = {}, { clock = new VirtualClock(), transport, ...options } = {}) {
    this.clock = clock;
    this.table = new SessionTable(schedulerOn(clock));
    const send = (shared, { length }) => {
      const bytes = Buffer.from(shared.subarray(0, length));
      this.sent.push({ ...parse(bytes), bytes, at: clock.now() });
      this.wire?.(bytes);
      return true;
    };
    const sendEcho = (shared, length) => {
      const bytes = Buffer.from(shared.subarray(0, length));
      this.echoes.push({ bytes, at: clock.now() });
      this.echoWire?.(bytes);
    };
    this.session = this.table.create({
      parameters: { ...TIMING, ...parameters },
      transport: { send, check: () => undefined, echo: { sendEcho }, ...transport },
      onChange: ({ state, diagnostic, liveness }) =>
        this.changes.push({ state, diagnostic, liveness, at: clock.now() }),
      ...options,
    });
  }

  get last() {
    return this.sent.at(-1);
  }

  get status() {
    return this.session.status();
  }

  /** Returns why the packet was dropped, if it was. It lies at an offset, as in a batch. */
  deliver(bytes, arrival) {
    const defaults = { channel: 'single-hop', ttl: 255, isFrom: () => true, select: () => this.session };
    const batch = Buffer.concat([Buffer.alloc(7, 0xaa), bytes]);
    return this.table.receive(batch, 7, bytes.length, { ...defaults, ...arrival });
  }

  hear(fields, arrival) {
    return this.deliver(build({ your: this.session.discriminator, state: UP, ...fields }), arrival);
  }

  retune(changes) {
    this.session.retune({ ...this.session.parameters, ...changes });
  }

  /** Brings the session Up, and answers its Poll. `peer` has what the peer always says. */
  up(peer = {}) {
    this.hear({ ...peer, state: DOWN, your: 0 });
    this.hear({ ...peer, state: INIT });
    this.hear({ ...peer, final: true });
    this.clock.advance(MS);
    this.hear(peer);
    return this;
  }

  /** Lets time pass while the peer speaks every 10 ms. Returns what we sent meanwhile. */
  run(duration, peer = {}) {
    const from = this.sent.length;
    for (let time = 0; time < duration; time += 10 * MS) {
      this.clock.advance(10 * MS);
      this.hear(peer);
    }
    return this.sent.slice(from);
  }

  /** Lets time pass in silence. Returns what we sent meanwhile. */
  wait(duration) {
    const from = this.sent.length;
    this.clock.advance(duration);
    return this.sent.slice(from);
  }
}

/** Two sessions, 1 ms apart. `link.passes(sender)` may lose packets. */
export function pair(ofA = {}, ofB = ofA) {
  const clock = new VirtualClock();
  const [a, b] = [new Rig(ofA, { clock }), new Rig(ofB, { clock })];
  const link = { passes: () => true };
  for (const [from, to] of [
    [a, b],
    [b, a],
  ]) {
    from.wire = (bytes) => link.passes(from) && clock.after(MS, () => to.deliver(bytes));
    from.echoWire = (bytes) => link.passes(from) && clock.after(2 * MS, () => from.deliver(bytes, { channel: 'echo' }));
  }
  return { clock, a, b, link };
}

export const gaps = (packets) => packets.slice(1).map(({ at }, i) => at - packets[i].at);
export const falls = (rig) => rig.changes.filter(({ state }) => state === DOWN);
