/** An agent whose OSPFv3 neighbour has an LSA of every type that their area takes. */
import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { systemClock } from '#dist/common/clock.js';
import { Lsa, OspfProcess, ospfv3 as version } from '#dist/igp/index.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { everyLsa } from './ospfv3-wire.js';
import { environmentOf, PROTOCOLS } from './rig.js';
import { addressOf, bytes } from './wire.js';
import { circuit, interfaces, ospf, ospfv3, routerId } from './xml.js';

export const FAR = '192.0.2.7';

function startNeighbor(net, area) {
  const config = { routerId: addressOf(2), overload: false, areas: [area], interfaces: [] };
  const socket = dgram.createSocket('udp4').bind(6635, `${net}.2`);
  // A GAL, and the associated channel header.
  const send = (name, packet) => socket.send(Buffer.concat([bytes('0000d101 1000 7ffa'), packet]), 6635, `${net}.1`);
  const peer = new OspfProcess(
    environmentOf(systemClock, { srgb: [], srlb: [], capabilities: {}, sidsOf: () => [] }, { send }),
    config,
    version(6),
  );
  socket.on('message', (packet) => peer.receive('link', { bytes: packet.subarray(8) }));
  peer.configure({ ...config, interfaces: [{ name: 'link', ...PROTOCOLS.ospf.circuit(config), holdTime: 4 }] });
  for (const each of everyLsa(FAR)) {
    const lsa = new Lsa(peer.version.lsas, each, systemClock.now());
    peer.interfaces.get('link').scopeOf(lsa.header.type)?.install(lsa);
  }
  return () => {
    peer.stop();
    socket.close();
  };
}

/** `net` is the start of the link's addresses. Runs `use` with the agent's client, once that has all the LSAs. */
export async function withEveryLsa(start, net, type, use) {
  const area = { id: '0.0.0.1', type };
  const ends = `<local-address>${net}.1</local-address><remote-address>${net}.2</remote-address>`;
  const content = `<area-type>${type}-area</area-type><interfaces>${circuit('link', ospf.fast)}</interfaces>`;
  const { client } = await start.node({
    config:
      interfaces({ link: 'tunnel' }, () => `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp>${ends}</udp></link>`) +
      routerId(addressOf(1)) +
      rfc.wrap(rfc.srgb([16000, 16999])) +
      ospfv3.instance(ospf.area(content, area.id) + ospf.sr()),
  });
  const stop = startNeighbor(net, area);
  try {
    await until(async () => {
      const entries = await rows(client, 'igp/instances/instance/database/entry');
      // An area takes either the AS-external-LSAs or the NSSA-LSAs.
      assert.equal(entries.filter(({ router }) => router === FAR).length, everyLsa(FAR).length - 2);
    });
    return await use(client);
  } finally {
    stop();
  }
}
