/**
 * A grid of IS-IS routers around the router that is measured, in a process of its own. Four of them answer hellos, each
 * on a veth. Metrics are uneven, or nearly every prefix would have equal next hops and need no repair.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { systemClock as clock } from '#dist/common/clock.js';
import { Dataplane, PacketThread } from '#dist/dataplane/index.js';
import { IgpPorts } from '#dist/engine/igp/ports.js';
import { environmentOf, PROTOCOLS } from '../igp/rig.js';
import { addressOf, ascii, isis, isisTlv, systemIdOf } from '../igp/wire.js';
import { indexOf, prefixOf, routersOf, SRGB } from './igp-network.js';

export const MEASURED = { routerId: '192.0.2.1', systemId: '1920.0000.2001' };
export const LINKS = [0, 1, 2, 3];
const [HELLO, LSP] = [17, 20];
const FIRST = routersOf(1)[0];

function gridOf(count) {
  const width = Math.ceil(Math.sqrt(count));
  const around = (at) =>
    [at - width, at + width, at % width > 0 ? at - 1 : -1, at % width < width - 1 ? at + 1 : -1].filter(
      (each) => each >= 0 && each < count,
    );
  return { around, centre: (width + 1) * Math.floor((width - 1) / 2) };
}

/** Those beside the one that is measured, which has the place in the centre. */
export function othersOf(count) {
  const { centre } = gridOf(count);
  return routersOf(count).filter((router) => router !== FIRST + centre);
}

const metricOf = (a, b) => 10 + ((Math.imul(Math.min(a, b) * 8191 + Math.max(a, b), 0x9e3779b1) >>> 16) % 90);

function lspOf(router, { count, sids }, { sequence = 1, overload = false, surcharge = 0 } = {}) {
  const [{ around, centre }, at] = [gridOf(count), router - FIRST];
  const links = around(at).map((far, rank) => {
    const sid = isisTlv(31, '30 00', (15_000 + rank).toString(16).padStart(6, '0'));
    if (far === centre) return isis.link(`${MEASURED.systemId}.00`, 10, sid);
    return isis.link(`${systemIdOf(FIRST + far)}.00`, metricOf(at, far) + surcharge, sid);
  });
  const tlvs = [
    isisTlv(1, '03 490001'),
    isisTlv(129, 'cc'),
    isisTlv(137, ascii(`r${router}`)),
    isis.capability(`${prefixOf(router, 0)}`, isis.srgb(SRGB), isisTlv(19, '00')),
    ...links,
    ...Array.from({ length: sids }, (_, each) => isis.prefix(prefixOf(router, each), isis.sid(indexOf(router, each)))),
  ];
  return isis.lsp(`${systemIdOf(router)}.00-00`, tlvs, { sequence, flags: overload ? 7 : 3 });
}

function serve(options) {
  const { create, config: configOf, circuit } = PROTOCOLS.isis;
  const { around, centre } = gridOf(options.count);
  const ports = new IgpPorts(new Dataplane(new PacketThread()), clock);
  const speakers = around(centre).map((at, link) => {
    const [router, port] = [FIRST + at, { protocol: 'isis', interface: `to-router${link}` }];
    const config = { routerId: addressOf(router), overload: false, ...configOf(router) };
    const speaker = { send: (bytes) => ports.send(port, bytes, speaker.destination) };
    const send = (_, bytes, destination) => {
      speaker.destination = destination;
      if (bytes[4] === HELLO) speaker.send(bytes);
    };
    const sr = { srgb: [], srlb: [], capabilities: {}, sidsOf: () => [], hosts: [] };
    const igp = create(environmentOf(clock, sr, { send }), config, {});
    // ISO 10589 §7.3.15.1: the same LSP in return is as good as an acknowledgement.
    const receive = (_, packet) => {
      if (packet.bytes[4] === HELLO) igp.receive('link', packet);
      else if (packet.bytes[4] === LSP) speaker.send(Buffer.from(packet.bytes));
    };
    ports.open(port, { carrier: 'host' }, { receive, lose() {}, faultChanged() {} });
    igp.configure({ ...config, interfaces: [{ name: 'link', ...circuit(config), addresses: [`10.0.${link}.2/24`] }] });
    return Object.assign(speaker, { isUp: () => igp.interfaces.get('link').adjacent });
  });
  let sequence = 1;
  const orders = {
    async flood() {
      while (!speakers.every(({ isUp }) => isUp())) await sleep(50);
      for (const router of othersOf(options.count)) {
        speakers[0].send(lspOf(router, options));
        await sleep(2);
      }
    },
    change: (router, state) => speakers[0].send(lspOf(router, options, { ...state, sequence: ++sequence })),
  };
  process.on('message', async ([order, ...args]) => (await orders[order](...args), process.send({})));
  process.on('disconnect', () => process.exit());
  process.send({});
}

/** Resolves with `order`, which runs one of the `orders` above at a time, and `close`. */
export async function startGrid(host, options) {
  const [program, ...args] = host.wrap([process.execPath, fileURLToPath(import.meta.url), JSON.stringify(options)]);
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  await once(child, 'message');
  return {
    order: (...words) => (child.send(words), once(child, 'message')),
    close: () => (child.disconnect(), once(child, 'exit')),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) serve(JSON.parse(process.argv[2]));
