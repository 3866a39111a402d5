/**
 * A neighbour with a large network behind it: a process in a process of its own, on an MPLS-in-UDP link or a veth. The
 * routers form a grid, and each has ten SIDs.
 */
import { spawn } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { systemClock as clock } from '#dist/common/clock.js';
import { Dataplane, PacketThread } from '#dist/dataplane/index.js';
import { IgpPorts } from '#dist/engine/igp/ports.js';
import { checkedHeader, checkedSummary, Lsa, Lsp, OSPF_V2, ospfv3 } from '#dist/igp/index.js';
import * as v3 from '../igp/ospfv3-wire.js';
import { environmentOf, PROTOCOLS } from '../igp/rig.js';
import { addressOf, ascii, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from '../igp/wire.js';

export const SIDS_PER_ROUTER = 10;
export const SRGB = [16_000, 200_000];
export const [AGENT, NEIGHBOR] = ['127.8.0.1', '127.8.0.2'];
/** The neighbour's own SID, which it has on a veth. */
export const OWN_INDEX = 1;
/** The neighbour is router 1, and the grid follows. */
const FIRST = 2;
/** Above that of what the first router of the grid has said of itself. */
const SEQUENCE = 100;

export const prefixOf = (router, at) => `11.${router >> 8}.${router & 255}.${at}`;
const hostOf = (router, at) => 0x1000_0000 + router * 16 + at;
/** OSPFv3 runs in the IPv6 family, and the others in IPv4. */
export function targetOf(protocol, router, at) {
  if (protocol !== 'ospfv3') return `${prefixOf(router, at)}/32`;
  return `2001:db8::${(hostOf(router, at) >> 16).toString(16)}:${(hostOf(router, at) & 0xffff).toString(16)}/128`;
}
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
      isisTlv(1, '03 490001'),
      isisTlv(129, 'cc'),
      isisTlv(137, ascii(`r${router}`)),
      isis.capability(id, isis.srgb(SRGB), isisTlv(19, '00')),
      ...neighborsOf(router, count).map((far) => isis.link(`${systemIdOf(far)}.00`)),
      ...sids.map(([prefix, sid]) => isis.prefix(prefix, isis.sid(sid))),
    ];
    return [isis.lsp(`${systemIdOf(router)}.00-00`, tlvs, { sequence: SEQUENCE + revision })];
  }
  const options = { sequence: 0x80000000 + SEQUENCE + revision };
  if (protocol === 'ospfv3') {
    const extended = sids.map(([, sid], at) => {
      const body = ['0000 a021 00000000', ip(id), v3.hostTlv(6, hostOf(router, at), 0x22, v3.prefixSid(sid))];
      return v3.lsa(v3.TYPE.eIntra, at + 1, id, body, options);
    });
    if (index) return extended.slice(0, 1);
    const links = neighborsOf(router, count).map((far) => v3.link(1, far, router, addressOf(far)));
    return [
      v3.lsa(v3.TYPE.router, 0, id, ['00 000113', ...links], options),
      v3.lsa(v3.TYPE.information, 0, id, [v3.tlv(8, '00'), v3.tlv(7, ascii(`r${router}`)), v3.srgb(...SRGB)], options),
      v3.intra(0, id, ...sids.map((_, at) => `80 02 0000 ${v3.host(hostOf(router, at))}`)),
      ...extended,
    ];
  }
  const prefixes = sids.map(([prefix, sid], at) =>
    ospf.lsa(10, `7.0.0.${at}`, id, [ospf.prefix(prefix, ospf.sid(sid))], options),
  );
  if (index) return prefixes.slice(0, 1);
  const links = neighborsOf(router, count).map((far, at) => ospf.link(1, addressOf(far), `0.0.0.${at + 1}`));
  const stubs = sids.map(([prefix]) => ospf.link(3, prefix, '255.255.255.255', 0));
  return [
    ospf.router(id, [...links, ...stubs], options),
    ospf.lsa(10, '4.0.0.0', id, [ospfTlv(8, '00'), ospfTlv(7, ascii(`r${router}`)), ospf.srgb(...SRGB)], options),
    ...prefixes,
  ];
}

const VERSIONS = { ospf: OSPF_V2, ospfv3: ospfv3(6) };
const CHANNELS = { isis: '7ff8', ospf: '7ff9', ospfv3: '7ffa' };

export const decode = (protocol, bytes) =>
  protocol === 'isis'
    ? checkedSummary(bytes) && new Lsp(bytes, clock.now())
    : checkedHeader(VERSIONS[protocol].lsas, bytes) && new Lsa(VERSIONS[protocol].lsas, bytes, clock.now());

/** Each carrier gives the function that sends. */
function overUdp(protocol, receive) {
  // A GAL, and the associated channel header.
  const header = Buffer.from(`0000d101 1000${CHANNELS[protocol]}`.replace(' ', ''), 'hex');
  const socket = dgram.createSocket({ type: 'udp4', recvBufferSize: 2 ** 22 });
  socket.on('message', (packet) => receive({ bytes: packet.subarray(header.length) }));
  socket.bind(6635, NEIGHBOR);
  return (bytes) => socket.send(Buffer.concat([header, bytes]), 6635, AGENT);
}

function overEthernet(protocol, receive, name) {
  const [ports, port] = [new IgpPorts(new Dataplane(new PacketThread()), clock), { protocol, interface: name }];
  ports.open(port, { carrier: 'host' }, { receive: (_, packet) => receive(packet), lose() {}, faultChanged() {} });
  return (bytes, destination) => ports.send(port, bytes, destination);
}

function serve({ protocol, count, ethernet, circuit: settings }) {
  const { create, config: configOf, circuit } = PROTOCOLS[protocol];
  const config = { routerId: addressOf(1), overload: false, ...configOf(1) };
  const grid = { name: 'grid', ...circuit(config), retransmitInterval: 5 };
  const agent = { ...grid, name: 'agent', ...settings };
  const sidsOf = (prefix) => (prefix === `${addressOf(1)}/32` ? [{ algorithm: 0, index: OWN_INDEX, node: true }] : []);
  const sr = { srgb: [{ first: SRGB[0], size: SRGB[1] }], srlb: [], capabilities: {}, sidsOf };
  const processOf = (own, hosts, send) =>
    create(environmentOf(clock, { ...sr, hosts }, { send }), own, { version: VERSIONS[protocol] });

  // The first router of the grid answers hellos until the neighbour has advertised the link to it.
  const corner = processOf({ ...config, routerId: addressOf(FIRST), ...configOf(FIRST) }, [], (name, bytes) => {
    if (passes(bytes)) setImmediate(() => igp.receive('grid', { bytes }));
  });
  let open = false;
  const isHello = (bytes) => (protocol === 'isis' ? bytes[4] === 17 : bytes[1] === 1);
  // A late copy of what the corner says of itself would replace the one that links it to the grid.
  const passes = (bytes) => !open || isHello(bytes);
  const send = (ethernet ? overEthernet : overUdp)(protocol, (packet) => igp.receive('agent', packet), ethernet);
  const igp = processOf(config, ethernet ? [`${addressOf(1)}/32`] : [], (name, bytes, destination) => {
    if (name === 'agent') send(bytes, destination);
    else if (passes(bytes)) setImmediate(() => corner.receive('grid', { bytes }));
  });
  corner.configure({ ...corner.config, interfaces: [grid] });
  igp.configure({ ...config, interfaces: [grid] });
  const store = protocol === 'isis' ? igp.levels.get(2) : igp.areas.get('0.0.0.0').scope;
  const queueTo = (name) => {
    const iface = igp.interfaces.get(name);
    return (protocol === 'isis' ? store.circuits.get(iface) : [...iface.adjacencies][0])?.queue;
  };

  let entries;
  const orders = {
    /** Fills the database, for a router that attaches later. */
    fill: () => entries.forEach((entry) => store.database.set(entry)),
    /** Or floods it all to one that is adjacent. */
    flood: () => entries.forEach((entry) => store.install(entry)),
    attach: () => igp.configure({ ...config, interfaces: [agent, grid] }),
    detach: () => igp.configure({ ...config, interfaces: [grid] }),
    change(router, index) {
      for (const bytes of advertisementsOf(protocol, router, count, index)) store.install(decode(protocol, bytes));
    },
    /** Waits until the other end is adjacent, and has acknowledged everything. */
    async calm() {
      while (!igp.interfaces.get('agent').adjacent || queueTo('agent').size > 0) await sleep(50);
    },
    /** How many LSPs or LSAs of another router hold these bytes. */
    holding: (owner, hex) =>
      store.database
        .startingWith(owner)
        .filter(({ bytes, purged, flushed }) => !purged && !flushed && bytes.includes(hex, 0, 'hex')).length,
    sentLsps: () => igp.interfaces.get('agent').counts[2].lsp.out,
  };
  setTimeout(() => {
    open = true;
    // Only the agent's work is of interest.
    igp.learnSoon = igp.heardNews = () => undefined;
    const all = routersOf(count).flatMap((router) => advertisementsOf(protocol, router, count));
    entries = all.map((bytes) => decode(protocol, bytes));
    process.send({});
  }, 3000);
  process.on('message', async ([order, ...args]) => process.send({ answer: await orders[order](...args) }));
  process.on('disconnect', () => process.exit());
}

/**
 * Resolves with `order`, which runs one of the `orders` above at a time, and `close`. With a `host` of namespaces.js it
 * runs there, on the interface `ethernet`. `circuit` has settings of its link.
 */
export async function startNeighbor({ host, ...options }) {
  const argv = [process.execPath, fileURLToPath(import.meta.url), JSON.stringify(options)];
  const [program, ...args] = host ? host.wrap(argv) : argv;
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  await once(child, 'message');
  return {
    order: async (...words) => (child.send(words), (await once(child, 'message'))[0].answer),
    close: () => (child.disconnect(), once(child, 'exit')),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) serve(JSON.parse(process.argv[2]));
