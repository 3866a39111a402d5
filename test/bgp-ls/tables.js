/** Feeds a table, from an exporter or by hand. */
import { audit, sidsOf } from '#dist/audit/index.js';
import { LinkStateExporter, LinkStateTable } from '#dist/bgp-ls/index.js';
import { atOnce } from '#dist/common/steps.js';

export const hex = (...parts) => Buffer.from(parts.join('').replace(/\s/g, ''), 'hex');
const u16 = (value) => value.toString(16).padStart(4, '0');

/** In hexadecimal, as are its parts. */
export const tlv = (type, ...parts) => u16(type) + u16(hex(...parts).length) + hex(...parts).toString('hex');

/** The TLVs of some bytes, each as [type, value in hexadecimal]. */
export function tlvsIn(bytes) {
  const all = [];
  for (let at = 0; at < bytes.length; at += 4 + bytes.readUInt16BE(at + 2))
    all.push([bytes.readUInt16BE(at), bytes.toString('hex', at + 4, at + 4 + bytes.readUInt16BE(at + 2))]);
  return all;
}

export const newTable = (limit = 100_000) => new LinkStateTable(() => limit);
export const settled = (table) => atOnce(table.settle());
export const routesOf = (sources, as = 65000) => atOnce(new LinkStateExporter({ as }).update(sources));

export function feed(table, routes, neighbor = 'n1') {
  return routes.flatMap(({ nlri, attribute }) =>
    table.receive(neighbor, attribute ? { announced: nlri, attribute } : { withdrawn: nlri }),
  );
}

export function viewFrom(routes) {
  const table = newTable();
  feed(table, routes);
  return settled(table);
}

/** Those that GoBGP 3.10 passes on. */
const KEPT = /^(102[4-9]|103[01456]|108[89]|109[012]|109[5-9]|1152|115[78])$/;

export const stripped = (routes) =>
  routes
    .filter(({ isRefused }) => !isRefused)
    .map(({ attribute, ...route }) => ({
      ...route,
      attribute:
        attribute && hex(...tlvsIn(attribute).flatMap(([type, value]) => (KEPT.test(type) ? tlv(type, value) : []))),
    }));

/** As a consumer has them that knows nothing of our opaque TLVs. */
export const unsealed = (routes) =>
  routes.map(({ attribute, ...route }) => ({
    ...route,
    attribute: hex(
      ...tlvsIn(attribute).flatMap(([type, value]) => ([1025, 1097, 1157].includes(type) ? [] : tlv(type, value))),
    ),
  }));

export const findingsIn = (sources) => [
  ...atOnce(audit({ sources, sids: atOnce(sidsOf(sources)), blind: [], unseen: [] })),
];
