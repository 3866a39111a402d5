/** An agent of either model set beside a router that advertises all that it can read, and then something that it cannot. */
import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { systemClock as clock } from '#dist/common/clock.js';
import { commandLine } from '../cli/support.js';
import { starter } from '../support/node.js';
import { draft, rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { ISIS_TLVS, NODE_1, NODE_2, ONE, TWO, words } from './advertised.js';
import { environmentOf, PROTOCOLS } from './rig.js';
import { bytes, isis as wire, isisTlv, systemIdOf } from './wire.js';
import { circuit, interfaces, isis, ns, routerId, routing } from './xml.js';

const [AGENT, NEIGHBOR] = ['127.8.2.1', '127.8.2.2'];
const LINK = `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${AGENT}</local-address><remote-address>${NEIGHBOR}</remote-address></udp></link>`;
const INSTANCE = `<system-id>${systemIdOf(1)}</system-id>${isis.interfaces(circuit('link'))}`;

const CONFIG = {
  rfc: routerId(ONE) + rfc.wrap(rfc.srgb([16000, 16999])) + isis.instance(INSTANCE + isis.sr()),
  draft: routing(
    `<routing-instance><name>default</name><router-id>${ONE}</router-id><routing-protocols><routing-protocol>` +
      '<type xmlns:p="urn:ietf:params:xml:ns:yang:ietf-isis">p:isis</type><name>core</name>' +
      `<isis ${ns('ietf-isis')}><instance><routing-instance>default</routing-instance>` +
      `<area-address>49.0001</area-address>${INSTANCE}` +
      `<segment-routing ${ns('ietf-segment-routing')}><enabled>true</enabled></segment-routing>` +
      '</instance></isis></routing-protocol></routing-protocols>' +
      `<segment-routing ${ns('ietf-segment-routing')}>${draft.srgb([16000, 16999])}</segment-routing></routing-instance>`,
  ),
};

describe('the state of what a router advertises', () => {
  const start = starter();
  const { output } = commandLine();
  let socket, peer;
  afterEach(() => {
    peer.stop();
    socket.close();
  });

  for (const [models, config] of Object.entries(CONFIG)) {
    it(`is complete in the ${models} set, and says when a malformed TLV makes the node blind`, async () => {
      const { client, dataDir } = await start.node({
        models,
        config: interfaces({ link: 'tunnel' }, () => LINK) + config,
      });
      const instance = async () => (await rows(client, 'igp/instances/instance'))[0];
      // A GAL, and the associated channel header.
      const send = (packet) => socket.send(Buffer.concat([bytes('0000d101 1000 7ff8'), packet]), 6635, AGENT);
      const own = { routerId: TWO, overload: false, ...PROTOCOLS.isis.config(2) };
      let speaks = true;
      socket = dgram.createSocket('udp4').bind(6635, NEIGHBOR);
      socket.on('message', (packet) => peer.receive('link', { bytes: packet.subarray(8) }));
      peer = PROTOCOLS.isis.create(
        environmentOf(clock, {}, { localNode: () => ({}), send: (_, packet) => speaks && send(packet) }),
        own,
      );
      peer.configure({ ...own, interfaces: [{ name: 'link', ...PROTOCOLS.isis.circuit(own), holdTime: 600 }] });
      await until(async () => assert.ok((await instance()).routers));

      speaks = false;
      send(wire.lsp(`${NODE_2}-00`, ISIS_TLVS, { sequence: 100 }));
      const { router } = await until(async () => {
        const { routers, blind } = await instance();
        assert.deepEqual([routers.router.srv6?.locator.sid.sid, blind], ['fc00:0:2:1::', undefined]);
        return routers;
      });
      assert.deepEqual([router.link.te.loss, router.link.te['max-bandwidth']], ['0.500001', '1250000000']);
      assert.deepEqual([router['flex-algo']['metric-type'], router['flex-algo']['unknown-flag']], ['min-delay', '9']);
      assert.deepEqual(router.ignored.entry, {
        ...{ kind: 'prefix-sid', target: `${TWO}/32`, value: 'index 102', algorithm: '128' },
        ...{ reason: 'algorithm-not-computed', blinding: 'false' },
      });

      const groups = Array.from({ length: 50 }, (_, at) => 1_000_000 + at);
      const hostile = [
        isisTlv(137, Buffer.from('pe\x1b[2J\x00<2').toString('hex')),
        isisTlv(138, NODE_1, '00', words(5, 6, ...groups)),
        wire.link(
          `${systemIdOf(9)}.00`,
          10,
          isisTlv(9, '7fc00000') + isisTlv(10, '5f7fffff') + isisTlv(36, '00ffffff'),
        ),
      ];
      send(wire.lsp(`${NODE_2}-02`, hostile));
      await until(async () => assert.ok((await instance()).routers.router.hostname));
      await client.get();
      const table = await output(['show', 'database', '--detail', '--router', TWO, '--data-dir', dataDir]);
      for (const line of [
        / pe\ufffd\[2J\ufffd<2 +router +0000.0000.0002 /,
        / link +0000.0000.0009 +metric 10, max-reservable-bandwidth 18446742974197923840\b/,
        / link-attributes +0000.0000.0001 +for flex-algo, te-metric 5, affinity 3$/m,
        / flex-algo +128 +metric-type min-delay, calculation-type 0, priority 200/,
        / srv6-sid +fc00:0:2::\/48 +sid fc00:0:2:1::, behavior 2, behavior-name End with PSP/,
        /structure 32\/16\/16\/0/,
        / ignored +10.255.0.2\/32 +kind prefix-sid, value index 102, algorithm 128\s+reason algorithm-not-computed$/m,
        ...groups.map((group) => new RegExp(` ${group}\\b`)),
      ])
        assert.match(table, line);

      send(wire.lsp(`${NODE_2}-01`, ['8709']));
      await until(async () => assert.match(`${(await instance()).blind}`, /-01: its last TLV runs past its end$/));
      send(wire.lsp(`${NODE_2}-01`, [], { sequence: 2 }));
      await until(async () => assert.equal((await instance()).blind, undefined));
    });
  }
});
