/** Agents and a peer that knows only the RFCs, over the host's TCP. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { reportOfNode } from '#dist/cli/audit/node.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { auditOf, bgpLs, NO_HOLD } from './support.js';
import { tlvsIn } from './tables.js';
import { INTERNAL, KEEPALIVE, LINK_STATE, open, reach, sized, unreach, update } from './virtual-tcp.js';
import { producer } from './wire.js';

const announcement = ({ nlri, attribute }) =>
  update(INTERNAL, reach(nlri.toString('hex')), '901d', sized(2, attribute.toString('hex')));

/** The path attributes of each UPDATE in a stream, by type. */
function* updatesIn(stream) {
  for (let at = 0, end; at + 19 <= stream.length; at = end) {
    end = at + stream.readUInt16BE(at + 16);
    if (stream[at + 18] !== 2 || end > stream.length) continue;
    const attributes = {};
    for (let next = at + 23; next < end;) {
      const width = stream[next] & 0x10 ? 2 : 1;
      const [type, start] = [stream[next + 1], next + 2 + width];
      next = start + stream.readUIntBE(next + 2, width);
      attributes[type] = stream.subarray(start, next);
    }
    yield attributes;
  }
}

describe('a BGP peer with no capability but BGP-LS', () => {
  const start = starter();
  let peer;
  beforeEach(async () => {
    const server = net.createServer((socket) => {
      server.close();
      peer.socket = socket.on('data', (bytes) => peer.heard.push(bytes)).on('error', () => {});
      peer.send(open({ capabilities: LINK_STATE }), KEEPALIVE, ...peer.table);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const send = (...messages) => peer.socket.write(Buffer.concat(messages));
    peer = { server, port: server.address().port, heard: [], table: [], send };
  });
  afterEach(() => {
    peer.server.close();
    peer.socket?.destroy();
  });

  it('shows a listener a collision, its withdrawal, and the end of the session', async () => {
    const { router, loopback, both } = producer();
    peer.table = [...[...router(1), ...router(2), ...router(3, 1), ...both(1, 2)].map(announcement), update(unreach())];
    const { client } = await start.node({ config: bgpLs({}, { address: '127.0.0.1', port: peer.port }) + NO_HOLD });
    await until(async () =>
      assert.deepEqual(await auditOf(client), { routers: 3, sids: 3, blind: [], kinds: ['collision'] }),
    );
    assert.deepEqual((await reportOfNode(client, 30)).findings[0].routers, ['R3', 'R1']);
    peer.send(update(unreach(loopback(3).nlri.toString('hex'))));
    await until(async () => assert.deepEqual(await auditOf(client), { routers: 3, sids: 2, blind: [], kinds: [] }));
    peer.socket.end();
    await until(async () => assert.match((await auditOf(client)).blind.join(), /session with 127.0.0.1 is down/));
  });

  it("gets a lab's default route, the Identifier that is set, only standard TLVs if so set, and End-of-RIB", async () => {
    const neighbor = { address: '127.0.0.1', port: peer.port, 'remote-as': 65000, send: true, encoding: 'standard' };
    const settings = JSON.stringify({ 'local-as': 65000, 'instance-id': 32, neighbor: [neighbor] });
    // B's session comes up while its IGP still waits for C. It has the chance to call itself a static node, and must not.
    const startLate = async ({ name }) => {
      if (name === 'C') await until(() => assert.ok(peer.heard.length > 0)).then(() => sleep(200));
    };
    const lab = await start.lab(
      `igp: ospf\nareas: { 1: stub }\nnodes: { A: , B: { bgp-ls: ${settings} }, C: }\nlinks: [[A, B], { between: [B, C], area: 1 }]`,
      { plugins: [startLate] },
    );
    await until(() => {
      const updates = [...updatesIn(Buffer.concat(peer.heard))];
      assert.equal(updates.filter((each) => each[15]?.toString('hex') === '400447').length, 1);
      const nlri = updates.flatMap((each) => each[14]?.toString('hex', 9) ?? []);
      assert.ok(nlri.some((each) => /^0003.*0109000100$/.test(each)));
      assert.deepEqual([...new Set(nlri.map((each) => each.slice(8, 26)))], ['030000000000000020']);
      const types = updates.flatMap((each) => tlvsIn(each[29] ?? Buffer.of()).map(([type]) => type));
      assert.deepEqual(
        [1034, 1158, 1025, 1097, 1157].filter((type) => types.includes(type)),
        [1034, 1158],
      );
    });
    assert.equal((await rows(await lab.client('B'), 'bgp-ls'))[0].state.fault, undefined);
  });
});
