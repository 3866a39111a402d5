/** TCP between hosts on a VirtualClock, and BGP messages written by hand from the RFCs. */

const LATENCY = 1000;

class End {
  /** What it takes before `write` asks for no more. */
  room = 65_536;
  isClosed = false;
  #events;
  #isPaused = false;
  #unread = [];
  #unsent = 0;

  constructor(clock, localAddress, remoteAddress) {
    Object.assign(this, { clock, localAddress, remoteAddress });
  }

  start(events) {
    this.#events = events;
    this.resume();
  }

  write(bytes) {
    this.#unsent += bytes.length;
    this.clock.after(LATENCY, () => this.other.#arrive(bytes));
    return this.#unsent < this.room;
  }

  pause() {
    this.#isPaused = true;
  }

  resume() {
    this.#isPaused = false;
    this.clock.after(0, () => this.#deliver());
  }

  close() {
    this.isClosed = true;
    this.clock.after(LATENCY, () => this.other.#arrive(undefined));
  }

  #arrive(bytes) {
    this.#unread.push(bytes);
    this.#deliver();
  }

  #deliver() {
    while (this.#events && !this.#isPaused && !this.isClosed && this.#unread.length > 0) {
      const bytes = this.#unread.shift();
      if (!bytes) return this.#events.closed('the neighbour closed the connection');
      this.#events.received(bytes);
      this.other.#taken(bytes.length);
    }
  }

  #taken(length) {
    const wasFull = this.#unsent >= this.room;
    this.#unsent -= length;
    if (wasFull && this.#unsent < this.room && !this.isClosed) this.#events.drained();
  }
}

export class VirtualNetwork {
  /** The time of each attempt to connect. */
  attempts = [];
  #ports = new Map();

  constructor(clock) {
    this.clock = clock;
  }

  /** The `Tcp` of the host with this address. */
  host(own) {
    const { clock } = this;
    return {
      connect: ({ address, port, localAddress = own }, done) => {
        this.attempts.push(clock.now());
        return clock.after(LATENCY, () => {
          const events = this.#ports.get(`${address} ${port}`);
          if (!events) return done('connection refused');
          const [near, far] = [new End(clock, localAddress, address), new End(clock, address, localAddress)];
          [near.other, far.other] = [far, near];
          done(near);
          clock.after(LATENCY, () => events.accepted(far));
        }).cancel;
      },
      listen: ({ port }, events) => {
        const name = `${own} ${port}`;
        if (this.#ports.has(name)) return clock.after(0, () => events.failed('address already in use')).cancel;
        this.#ports.set(name, events);
        clock.after(0, () => events.listening());
        return () => this.#ports.delete(name);
      },
    };
  }
}

export const hex = (...parts) => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');
const digits = (value, bytes) => value.toString(16).padStart(2 * bytes, '0');
/** In hexadecimal, after its length. */
export const sized = (bytes, ...parts) => digits(hex(...parts).length, bytes) + hex(...parts).toString('hex');
export const message = (type, ...body) =>
  hex('ff'.repeat(16), digits(19 + hex(...body).length, 2), digits(type, 1), ...body);

export const KEEPALIVE = message(4);
export const LINK_STATE = '01 04 4004 00 47';
export function open({
  as = 65000,
  hold = 90,
  id = '0a000002',
  capabilities = `${LINK_STATE} 40 02 0000 41 04 ${digits(as, 4)}`,
} = {}) {
  return message(
    1,
    '04',
    digits(as > 0xffff ? 23456 : as, 2),
    digits(hold, 2),
    id,
    sized(1, '02', sized(1, capabilities)),
  );
}

export const update = (...attributes) => message(2, '0000', sized(2, ...attributes));
export const reach = (...nlri) => `900e ${sized(2, '4004 47 04 0a000002 00', ...nlri)}`;
export const unreach = (...nlri) => `900f ${sized(2, '4004 47', ...nlri)}`;
/** ORIGIN, an empty AS_PATH and LOCAL_PREF. */
export const INTERNAL = '400101 00 400200 400504 00000064';
/** An IS-IS router of level 2. */
export const nodeNlri = (number) => `0001 ${sized(2, '02', '00'.repeat(8), '0100 000a 0203 0006', digits(number, 6))}`;

/** The far end of a connection, played by a test. `heard` has each message as `[type, body in hexadecimal]`. */
export function script(end) {
  const far = { end, heard: [], isClosed: false, send: (...messages) => messages.forEach((each) => end.write(each)) };
  end.start({
    received: (bytes) => far.heard.push([bytes[18], bytes.toString('hex', 19)]),
    drained() {},
    closed: () => (far.isClosed = true),
  });
  return far;
}
