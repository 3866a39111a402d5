/** NLRI and attributes as another producer would write them, from the figures of RFC 9552 and RFC 9085. */
import { hex, tlv } from './tables.js';

export const word = (value, bytes = 4) => value.toString(16).padStart(2 * bytes, '0');
export const text = (value) => Buffer.from(value).toString('hex');
export const [LEVEL_1, LEVEL_2, OSPF, OSPFV3] = [1, 2, 3, 6];

/** Router n has the system id n, or the router id 192.0.2.n. An id that is a string is taken as it is. */
export function producer({ protocol = LEVEL_2, identifier = 0, as = 65000, area } = {}) {
  const isOspf = protocol === OSPF || protocol === OSPFV3;
  const idOf = (n) => (typeof n === 'string' ? n : isOspf ? `c00002${word(n, 1)}` : word(n, 6));
  const descriptor = (type, n) =>
    tlv(type, tlv(512, word(as)), area === undefined ? '' : tlv(514, word(area)), tlv(515, idOf(n)));
  const nlri = (type, n, ...rest) => tlv(type, word(protocol, 1), word(identifier, 8), descriptor(256, n), ...rest);
  const route = (bytes, attribute) => ({ nlri: hex(bytes), attribute: hex(...attribute) });
  const node = (n, ...attribute) => route(nlri(1, n), attribute);
  const link = (from, to, attribute = [tlv(1095, word(10, isOspf ? 2 : 3))], ...descriptors) =>
    route(nlri(2, from, descriptor(257, to), ...descriptors), attribute);
  const prefix = (n, reachability, attribute, ...descriptors) =>
    route(nlri(reachability.length > 10 ? 4 : 3, n, ...descriptors, tlv(265, reachability)), attribute);
  const loopback = (n, index = n) =>
    prefix(n, `20c00002${word(n, 1)}`, [metric(0), prefixSid(index, isOspf ? 0 : 0x40)], isOspf ? tlv(264, '01') : '');
  const router = (n, index) => [
    node(n, tlv(1026, text(`R${n}`)), tlv(1028, `c00002${word(n, 1)}`), srgb(16000, 8000), tlv(1035, '00')),
    loopback(n, index),
  ];
  const both = (a, b) => [link(a, b), link(b, a)];
  return { nlri, node, link, prefix, loopback, router, both };
}

export const metric = (value) => tlv(1155, word(value));
export const srgb = (first, size) => tlv(1034, '8000', word(size, 3), tlv(1161, word(first, 3)));
export const prefixSid = (index, flags = 0, algorithm = 0) =>
  tlv(1158, word(flags, 1), word(algorithm, 1), '0000', word(index));
export const withdrawn = (routes) => routes.map(({ nlri }) => ({ nlri }));
