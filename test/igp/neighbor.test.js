/** An agent beside a router that says what no agent would. */
import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { systemClock as clock } from '#dist/common/clock.js';
import { starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { environmentOf, PROTOCOLS } from './rig.js';
import { addressOf, bytes } from './wire.js';
import { circuit, interfaces, isis, ospf, routerId } from './xml.js';

const [AGENT, NEIGHBOR] = ['127.8.1.1', '127.8.1.2'];
const LINK = `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${AGENT}</local-address><remote-address>${NEIGHBOR}</remote-address></udp></link>`;
const OVERLAPPING = [
  { first: 16000, size: 100 },
  { first: 16050, size: 100 },
];

for (const [igp, xml, channel] of [
  ['isis', isis, '7ff8'],
  ['ospf', ospf, '7ff9'],
]) {
  describe(`an agent with a faulty ${igp} neighbor`, () => {
    const start = starter();
    let socket, peer;
    // A GAL, and the associated channel header.
    const send = (packet) => socket.send(Buffer.concat([bytes(`0000d101 1000 ${channel}`), packet]), 6635, AGENT);

    function startNeighbor() {
      const { create, config: configOf, circuit: circuitOf } = PROTOCOLS[igp];
      const config = { routerId: addressOf(2), overload: false, ...configOf(2) };
      const sr = { srgb: OVERLAPPING, srlb: [], capabilities: {}, sidsOf: () => [] };
      const environment = environmentOf(clock, sr, { capacity: 100 });
      socket = dgram.createSocket('udp4').bind(6635, NEIGHBOR);
      socket.on('message', (packet) => peer.receive('link', { bytes: packet.subarray(8) }));
      peer = create({ ...environment, send: (name, packet) => send(packet) }, config);
      peer.configure({ ...config, interfaces: [{ name: 'link', ...circuitOf(config), holdTime: 4 }] });
    }

    afterEach(() => {
      peer.stop();
      socket.close();
    });

    it('reports its overlapping SRGB, and counts its garbage without losing the adjacency', async () => {
      const instance = xml.instance(xml.interfaces(circuit('link', xml.fast)) + xml.sr());
      const config =
        interfaces({ link: 'tunnel' }, () => LINK) +
        routerId(addressOf(1)) +
        rfc.wrap(rfc.srgb([16000, 16099])) +
        instance;
      const agent = await start.node({ config, metrics: '127.0.0.1:0' });
      const metrics = async () => (await fetch(`http://127.0.0.1:${agent.metricsAddress.port}/metrics`)).text();
      const events = await agent.client.subscribe();
      startNeighbor();
      const { xml: event } = await events.next('segment-routing-srgb-collision');
      assert.match(event, /16050.*16149.*<routing-protocol>core</s);

      send(bytes('0102'));
      await until(async () =>
        assert.match(await metrics(), /^sr_agent_igp_drops_total\{.*reason="bad-length".*\} 1$/m),
      );
      assert.match(await metrics(), /^sr_agent_igp_adjacency_up\{.*interface="link".*\} 1$/m);
      assert.match((await rows(agent.client, 'igp/instances/instance/interfaces/interface'))[0]['last-drop'], /bytes/);
    });
  });
}
