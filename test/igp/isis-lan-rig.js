/** IS-IS routers on one Ethernet, and hellos laid out from the figures of ISO 10589 §9 and RFC 8706 without our encoders. */
import { Rig } from './rig.js';
import { bytes, hex, ip, isisTlv, systemIdOf } from './wire.js';

export const TYPE = { hello1: 15, hello2: 16, pointToPoint: 17, lsp: 20, csnp: 25, psnp: 27 };
export const macOf = (number) => `02:00:00:00:${hex(number >> 8)}:${hex(number & 255)}`;
export const terms = (priority, more) => ({ priority, helloInterval: 1, holdTime: 4, ...more });
export const priority = (value) => ({ lan: { 1: terms(value), 2: terms(value) } });

/** Router N is 10.0.0.N, on the interface `lan`. */
export class Lan extends Rig {
  sent = [];

  constructor(count, config = () => ({})) {
    super('isis');
    for (const router of this.line(count, (number) => ({ restartHelper: true, ...config(number) }))) {
      router.ends.clear();
      router.configure({ interfaces: [this.circuitOf(router)] });
    }
  }

  circuitOf({ config, number }, name = 'lan') {
    const own = { name, networkType: 'broadcast', mac: macOf(number), addresses: [`10.0.0.${number}/24`] };
    return { ...this.protocol.circuit(config), ...own, holdTime: 4, padHellos: true, ...priority(64) };
  }

  /** As a switch does, it drops a frame that is too long for a port. */
  carry(from, name, packet, destination) {
    if (from.ends.has(name)) return super.carry(from, name, packet, destination);
    this.sent.push({ from, packet, destination });
    const portOf = (router) => router.config.interfaces.find((each) => each.name === name);
    for (const to of this.routers) {
      if (to === from || !(packet.length + 3 <= portOf(to)?.mtu)) continue;
      if (this.filter?.(from, to, packet) === false || this.random() < this.loss) continue;
      const source = portOf(from)?.mac ?? (portOf(to).mac && macOf(from.number));
      this.clock.after(500, () => to.igp?.receive(name, { bytes: packet, source }));
    }
  }

  /** Hands every router a PDU of a router that is none of the rig's, or that has crashed. */
  inject(number, packet) {
    for (const to of this.routers) to.igp?.receive('lan', { bytes: packet, source: macOf(number) });
  }

  /** The PDUs of one type that were sent since `sent` was emptied. */
  pdus(type, sender) {
    return this.sent
      .filter(({ packet, from }) => packet[4] === type && (sender ?? from) === from)
      .map(({ packet }) => packet);
  }

  senders(type) {
    return [...new Set(this.sent.filter(({ packet }) => packet[4] === type).map(({ from }) => from.number))].sort();
  }

  converge(seconds = 15) {
    this.start(3);
    this.until(() => this.assertConverged(), seconds);
    return this.routers;
  }
}

export const lanOf = (router) => router.igp.interfaces.get('lan');
export const lanIdOf = (router, level = 2) => lanOf(router).network.elections[level].lanId;
export const faultOf = (router) => lanOf(router).diagnosis.fault;
export const neighborsOf = (router) =>
  [...lanOf(router).adjacencies]
    .map(({ id, levels, state }) => `${parseInt(id.slice(-4), 16)} L${levels} ${state}`)
    .sort();
export const pseudonodesOf = (router) =>
  router.entries.filter(({ key, purged }) => !purged && !key.includes('.00-')).map(({ key }) => key);

function hello(header, number, holdTime, rest, tlvs) {
  const common = isisTlv(129, 'cc') + isisTlv(1, '03 490001') + isisTlv(132, ip(`10.0.${number >> 8}.${number & 255}`));
  const pdu = bytes(`${header} 02 ${systemIdOf(number)} ${hex(holdTime, 2)} 0000 ${rest} ${common} ${tlvs}`);
  pdu.writeUInt16BE(pdu.length, 17);
  return pdu;
}

export function lanHello(number, { hears = [], priority = 64, lanId = '0000.0000.0000.00', holdTime = 30, tlvs = '' }) {
  const neighbors = hears.length > 0 ? isisTlv(6, ...hears.map(macOf)) : '';
  return hello('831b0100 10010000', number, holdTime, `${hex(priority)} ${lanId}`, neighbors + tlvs);
}

export const pointToPointHello = (number, { holdTime = 30, tlvs = '' }) =>
  hello('83140100 11010000', number, holdTime, '01', tlvs);

/** The values of a PDU's TLVs of one type, in hexadecimal. */
export function tlvsIn(pdu, type) {
  const values = [];
  for (let at = pdu[1]; at < pdu.length; at += 2 + pdu[at + 1]) {
    if (pdu[at] === type) values.push(pdu.toString('hex', at + 2, at + 2 + pdu[at + 1]));
  }
  return values;
}
