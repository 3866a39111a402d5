/**
 * A neighbour with a large network behind it: a process in a process of its own, on an MPLS-in-UDP link. The routers
 * form a grid, and each has ten SIDs.
 */
import dgram from 'node:dgram';
import { fileURLToPath } from 'node:url';
import { systemClock as clock } from '#dist/common/clock.js';
import { checkedHeader, checkedSummary, Lsa, Lsp, OSPF_V2 } from '#dist/igp/index.js';
import { environmentOf, PROTOCOLS } from '../igp/rig.js';
import { addressOf, ascii, isis, isisTlv, ospf, ospfTlv, systemIdOf } from '../igp/wire.js';

export const SIDS_PER_ROUTER = 10;
export const SRGB = [16_000, 200_000];
export const [AGENT, NEIGHBOR] = ['127.8.0.1', '127.8.0.2'];
/** The neighbour is router 1, and the grid follows. */
const FIRST = 2;

export const prefixOf = (router, at) => `11.${router >> 8}.${router & 255}.${at}`;
export const indexOf = (router, at) => 100 + router * SIDS_PER_ROUTER + at;
export const routersOf = (count) => Array.from({ length: count }, (_, at) => FIRST + at);

function neighborsOf(router, count) {
  const [at, width] = [router - FIRST, Math.ceil(Math.sqrt(count))];
  const near = [at - width, at + width, at % width > 0 ? at - 1 : -1, at % width < width - 1 ? at + 1 : -1];
  return [...near.filter((each) => each >= 0 && each < count).map((each) => each + FIRST), ...(at === 0 ? [1] : [])];
}

/** A router's LSP or LSAs. With `index`, those that change when its first SID becomes that. */
export function advertisementsOf(protocol, router, count, index) {
  const id = addressOf(router);
  const sids = Array.from({ length: SIDS_PER_ROUTER }, (_, at) => [
    prefixOf(router, at),
    (at === 0 && index) || indexOf(router, at),
  ]);
  const revision = index ? 1 : 0;
  if (protocol === 'isis') {
    const tlvs = [
      isisTlv(137, ascii(`r${router}`)),
      isis.capability(id, isis.srgb(SRGB)),
      ...neighborsOf(router, count).map((far) => isis.link(`${systemIdOf(far)}.00`)),
      ...sids.map(([prefix, sid]) => isis.prefix(prefix, isis.sid(sid))),
    ];
    return [isis.lsp(`${systemIdOf(router)}.00-00`, tlvs, { sequence: 1 + revision })];
  }
  const options = { sequence: 0x80000001 + revision };
  const prefixes = sids.map(([prefix, sid], at) =>
    ospf.lsa(10, `7.0.0.${at}`, id, [ospf.prefix(prefix, ospf.sid(sid))], options),
  );
  if (index) return prefixes.slice(0, 1);
  const links = neighborsOf(router, count).map((far, at) => ospf.link(1, addressOf(far), `0.0.0.${at + 1}`));
  const stubs = sids.map(([prefix]) => ospf.link(3, prefix, '255.255.255.255', 0));
  return [
    ospf.router(id, [...links, ...stubs]),
    ospf.information(id, ospfTlv(7, ascii(`r${router}`)), ospf.srgb(...SRGB)),
    ...prefixes,
  ];
}

export const decode = (protocol, bytes) =>
  protocol === 'isis'
    ? checkedSummary(bytes) && new Lsp(bytes, clock.now())
    : checkedHeader(OSPF_V2.lsas, bytes) && new Lsa(OSPF_V2.lsas, bytes, clock.now());

function serve(protocol, count) {
  const { create, config: configOf, circuit } = PROTOCOLS[protocol];
  // A GAL, and the associated channel header.
  const header = Buffer.from(`0000d101 1000${protocol === 'isis' ? '7ff8' : '7ff9'}`.replace(' ', ''), 'hex');
  const socket = dgram.createSocket({ type: 'udp4', recvBufferSize: 2 ** 22 });
  const config = { routerId: addressOf(1), overload: false, ...configOf(1) };
  const interfaces = ['agent', 'grid'].map((name) => ({ name, ...circuit(config), retransmitInterval: 5 }));
  const sr = { srgb: [{ first: SRGB[0], size: SRGB[1] }], srlb: [], capabilities: {}, sidsOf: () => [] };
  const processOf = (own, send) => create(environmentOf(clock, sr, { send }), own);

  // The first router of the grid answers hellos until the neighbour has advertised the link to it.
  const corner = processOf({ ...config, routerId: addressOf(FIRST), ...configOf(FIRST) }, (name, bytes) => {
    if (passes(bytes)) setImmediate(() => igp.receive('grid', { bytes }));
  });
  let open = false;
  const isHello = (bytes) => (protocol === 'isis' ? bytes[4] === 17 : bytes[1] === 1);
  // A late copy of what the corner says of itself would replace the one that links it to the grid.
  const passes = (bytes) => !open || isHello(bytes);
  const igp = processOf(config, (name, bytes) => {
    if (name === 'agent') socket.send(Buffer.concat([header, bytes]), 6635, AGENT);
    else if (passes(bytes)) setImmediate(() => corner.receive('grid', { bytes }));
  });
  const store = protocol === 'isis' ? igp.levels.get(2) : igp.areas.get('0.0.0.0').scope;
  socket.on('message', (packet) => igp.receive('agent', { bytes: packet.subarray(header.length) }));
  socket.bind(6635, NEIGHBOR);
  corner.configure({ ...corner.config, interfaces: interfaces.slice(1) });
  igp.configure({ ...config, interfaces: interfaces.slice(1) });

  setTimeout(() => {
    open = true;
    // Only the agent's work is of interest.
    igp.learnSoon = igp.heardNews = () => undefined;
    for (const router of routersOf(count)) {
      for (const bytes of advertisementsOf(protocol, router, count)) store.database.set(decode(protocol, bytes));
    }
    process.send('ready');
  }, 3000);
  process.on('message', ({ router, index }) => {
    if (router === undefined) return igp.configure({ ...config, interfaces });
    for (const bytes of advertisementsOf(protocol, router, count, index)) store.install(decode(protocol, bytes));
  });
  process.on('disconnect', () => process.exit());
}

if (process.argv[1] === fileURLToPath(import.meta.url)) serve(process.argv[2], Number(process.argv[3]));
