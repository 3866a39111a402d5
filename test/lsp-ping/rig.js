/** Node 192.0.2.8 on virtual time. Its neighbour 10.0.0.1 is on `in`, and 192.0.2.1 and .9 lie beyond `out`. */
import { DEFAULT_CODE_POINTS, Egress, Responder } from '#dist/lsp-ping/index.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { message, parse, stackOf } from './wire.js';

export const SECOND = 1_000_000;
export const [INGRESS, SELF, BEYOND, ANYCAST] = ['192.0.2.1', '192.0.2.8', '192.0.2.9', '192.0.2.100'];

export class Plane {
  sids = new Map([
    [`${INGRESS}/32`, { label: 16001, local: false, php: true }],
    [`${SELF}/32`, { label: 16008, local: true, php: true }],
    [`${BEYOND}/32`, { label: 16009, local: false, php: true }],
    [`${ANYCAST}/32`, { label: 16100, local: true, php: false }],
  ]);

  switching(label) {
    const sid = [...this.sids.values()].find((each) => each.label === label);
    if (!sid || sid.local) return sid && 'ends-here';
    return [{ mtu: 1500, address: '10.0.1.2', interfaceAddress: '10.0.1.2', labels: [{ label, protocol: 6 }] }];
  }

  prefixSid = (prefix, protocol) => (protocol === 'ospf' ? undefined : this.sids.get(prefix));
  receives = (fec, name) => name === 'in' && fec.localInterface === '10.0.0.1' && fec.remoteInterface === '10.0.0.2';
  canImpose = () => true;
  runs = (protocol) => protocol !== 'ospf';
  addressesOf = (name) => (name === 'in' ? ['10.0.0.2'] : []);

  labelsFor(fecs) {
    const labels = fecs.map((fec) => this.sids.get(fec.prefix)?.label);
    return labels.includes(undefined) ? undefined : labels;
  }
}

export class Rig {
  clock = new VirtualClock();
  plane = new Plane();
  /** The way back of each session that runs, by its id. */
  running = new Map();

  constructor(settings = {}, dialect = {}) {
    const host = { run: ({ id, wayBack }) => this.running.set(id, wayBack), end: ({ id }) => this.running.delete(id) };
    this.settings = { enabled: true, sessionLimit: 10, staleTime: 60 * SECOND, fallBackToIp: false, ...settings };
    this.egress = new Egress(this.clock, this.plane, host, this.settings);
    const standard = { codePoints: DEFAULT_CODE_POINTS, subTlvLimit: 128 };
    this.responder = new Responder(this.clock, this.plane, this.egress, { ...standard, ...dialect });
  }

  get waysBack() {
    return [...this.running.values()];
  }

  /** The parsed reply with how it is to be sent, or undefined. */
  ask(tlvs, { labels = [], ttl, source = INGRESS, on = 'in', ...header } = {}) {
    return this.deliver(message(tlvs, header), { stack: stackOf(labels, ttl), source, interface: on });
  }

  deliver(bytes, arrival = {}) {
    const usual = { source: INGRESS, sourcePort: 50000, destination: '127.1.2.3', interface: 'in', stack: [] };
    const response = this.responder.respond({ message: bytes, ...usual, ...arrival });
    return response && { ...response, ...parse(response.message) };
  }
}
