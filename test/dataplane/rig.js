/** The forwarding service on sockets that are only lists, and on virtual time. */
import { FaultService } from '#dist/dataplane/faults/service.js';
import { HEADROOM } from '#dist/dataplane/io/socket.js';
import { MplsService } from '#dist/dataplane/mpls/service.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { addressBytes, unlabel } from './wire.js';

export const OWN = '192.0.2.1';
export const OWN_V6 = '2001:db8::1';
/** The address at the other end of each UDP link. */
export const REMOTES = { west: '10.0.0.1', east: '10.0.0.2', north: '10.0.0.3', south: '10.0.0.4' };

export const udpLink = (remoteAddress, more) => ({
  kind: 'udp',
  localAddress: '10.0.0.9',
  localPort: 6635,
  remoteAddress,
  remotePort: 6635,
  ...more,
});

export const hop = (name, ...labels) => ({ interface: name, labels });

class AlarmClock extends VirtualClock {
  alarm(action) {
    let timer;
    const cancel = () => timer?.cancel();
    return {
      cancel,
      start: (delay) => {
        cancel();
        timer = this.after(delay, action);
      },
    };
  }
}

export class Rig {
  clock = new AlarmClock();
  faults = new FaultService({ clock: this.clock });
  events = [];
  sockets = new Set();
  hosts = new Map();
  #sent = [];

  constructor({ readableDepth = 10, addresses = [OWN, OWN_V6] } = {}) {
    const sockets = {
      open: (spec, listener = {}) => this.#open(spec, listener),
      hostInterface: (name) => this.hosts.get(name),
      onHostChange: (listener) => (this.hostChanged = listener),
    };
    const emit = (event) => this.events.push(event);
    this.service = new MplsService({ clock: this.clock, sockets, emit, service: () => this.faults });
    this.apply({ kind: 'node', entry: { addresses, readableDepth } }, { kind: 'limits', probeSources: 3 });
    for (const [name, address] of Object.entries(REMOTES)) this.link(name, udpLink(address));
  }

  apply(...commands) {
    for (const command of commands) this.service.apply(command);
  }

  link(name, link, enabled = true) {
    this.apply({ kind: 'interface', name, entry: { enabled, link } });
  }

  label(label, entry, topology) {
    this.apply({ kind: 'label', label, topology, entry });
  }

  forward(label, ...nextHops) {
    this.label(label, { action: 'forward', nextHops });
  }

  /** Gives a packet to the open socket that `matches`, and returns all that was sent. */
  arrive(matches, payload, sender = Buffer.alloc(0), more = {}) {
    const bytes = Buffer.concat([Buffer.concat([sender], HEADROOM + 16), payload]);
    const socket = [...this.sockets].find(({ spec, listener }) => listener.receive && matches(spec));
    const source = () => [...sender].map((byte) => byte.toString(16).padStart(2, '0')).join(':');
    socket.listener.receive({ bytes, offset: HEADROOM + 16, length: payload.length, sourceOffset: 0, source, ...more });
    return this.sent();
  }

  /** On a UDP link. Returns the one packet that left, if any did. */
  receive(payload, from = REMOTES.west) {
    return this.arrive(({ port }) => port === 6635, payload, addressBytes(from))[0];
  }

  /** What was sent since the last call. */
  sent() {
    return this.#sent.splice(0);
  }

  /** The counters that are not zero. */
  get drops() {
    return Object.fromEntries(this.service.queries.drops().filter(([, count]) => count > 0));
  }

  traffic(key) {
    return [...this.service.queries.traffic([key])][0];
  }

  #open(spec, listener) {
    const socket = { spec, listener, fault: undefined, overruns: 0, close: () => this.sockets.delete(socket) };
    socket.to = (to) => ({
      send: (all, offset = 0, length = all.length - offset) => {
        const bytes = Buffer.from(all.subarray(offset, offset + length));
        const link = spec.interface ?? Object.keys(REMOTES).find((name) => REMOTES[name] === to.address);
        const isMpls = to.port === 6635 || to.protocol === 0x8847;
        this.#sent.push({ link, to, socket, bytes, ...(isMpls && unlabel(bytes)) });
      },
    });
    this.sockets.add(socket);
    return socket;
  }
}
