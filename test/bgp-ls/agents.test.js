/** Agents that peer directly, over the host's TCP. */
import assert from 'node:assert/strict';
import { commandLine } from '../cli/support.js';
import { connectAs } from '../netconf/support.js';
import { PASSWORD, starter } from '../support/node.js';
import { draft, rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { auditOf, bgpLs, freePort, heardSids, NO_HOLD, sessionOf, topologyOf } from './support.js';

const neighbor = (members) => JSON.stringify({ 'local-as': 65000, neighbor: [{ 'remote-as': 65000, ...members }] });

describe('agents with BGP-LS', () => {
  const start = starter();

  it('feed a listener of another AS, which shows the network and tells of a collision', async () => {
    const port = await freePort();
    const peer = { address: '127.0.0.9', port, passive: true };
    const config = bgpLs({ 'local-as': 70_000, 'local-address': '127.0.0.1' }, peer) + NO_HOLD;
    const { client, address } = await start.node({ config, models: 'draft' });
    const events = await client.subscribe({
      filter: { xpath: '/segment-routing-global-sid-collision | /segment-routing-index-out-of-range' },
    });
    const speaker = neighbor({
      address: '127.0.0.1',
      port,
      'remote-as': 70_000,
      send: true,
      'local-address': peer.address,
    });
    const lab = await start.lab(`nodes: { A: { bgp-ls: ${speaker} }, B: , C: }\nlinks: [[A, B], [B, C]]`);
    const [a, b, c] = lab.nodes.map(({ routerId }) => routerId);
    await until(async () => assert.deepEqual(await heardSids(client, draft), [`${a}/32 1`, `${b}/32 2`, `${c}/32 3`]));
    assert.deepEqual(await topologyOf(client), { A: ['B 10'], B: ['A 10', 'C 10'], C: ['B 10'] });
    assert.deepEqual(await auditOf(client), { routers: 3, sids: 3, blind: [], kinds: [] });
    assert.deepEqual(await rows(client, 'label-table/entry'), []);

    await (await lab.client('A')).editConfig(rfc.wrap(rfc.connected('10.9.9.9/32', 3)));
    const { value } = await events[Symbol.asyncIterator]().next();
    assert.equal(value.name, 'segment-routing-global-sid-collision');
    assert.deepEqual(
      (await rows(client, 'sids/conflicts/conflict')).map(({ kind }) => kind),
      ['collision'],
    );

    const env = { SR_AGENT_PASSWORD: PASSWORD };
    const where = ['--host', '127.0.0.1', '--port', String(address.port), '--accept-new'];
    assert.match(await commandLine().output(['show', 'bgp-ls', ...where], { env }), /receive +established +3 +4 +\d/);
  });

  it("judge none of a listener's own SIDs, and nothing twice that a node of the network hears", async () => {
    const port = await freePort();
    const sent = ['B', 'L'].map((address) => ({ address, port, 'remote-as': 65000, send: true, password: address }));
    const lab = await start.lab(`
      igp: isis
      node-defaults: { config: '${NO_HOLD}' }
      nodes:
        A: { bgp-ls: ${JSON.stringify({ 'local-as': 65000, listen: { port }, neighbor: sent })} }
        B: { bgp-ls: ${neighbor({ address: 'A', port, password: 'B' })} }
        L: { bgp-ls: ${neighbor({ address: 'A', port, password: 'L' })}, index: 1 }
      links: [[A, B]]`);
    const [inside, outside] = [await lab.client('B'), await lab.client('L')];
    for (const client of [inside, outside]) {
      await until(async () => assert.equal((await sessionOf(client)).received.nodes, '2'));
      assert.deepEqual(await auditOf(client), { routers: 2, sids: 2, blind: [], kinds: [] });
      assert.deepEqual(await rows(client, 'sids/conflicts/conflict'), []);
    }
    assert.deepEqual([(await heardSids(inside)).length, (await heardSids(outside)).length], [0, 2]);
  });

  it('carry the flexible algorithms of the speaker itself', async () => {
    const port = await freePort();
    const sent = [{ address: 'L', port, 'remote-as': 65000, send: true }];
    const lab = await start.lab(`
      igp: isis
      flex-algos: { 128: { priority: 200 } }
      node-defaults: { config: '${NO_HOLD}' }
      nodes:
        A: { bgp-ls: ${JSON.stringify({ 'local-as': 65000, listen: { port }, neighbor: sent })} }
        B: { flex-algos: { 128: { definition: { metric-type: te } } } }
        L: { bgp-ls: ${neighbor({ address: 'A', port })}, flex-algos: false }
      links: [[A, B]]`);
    const listener = await lab.client('L');
    await until(async () => {
      const { data } = await listener.rpc('<get-lab xmlns="urn:sr-agent:yang:sr-agent-audit"/>');
      const { 'flex-algos': definitions, nodes } = JSON.parse(data.lab);
      assert.deepEqual(definitions, { 128: { priority: 200 } });
      assert.deepEqual(nodes.A['flex-algos'], { 128: { sids: { [`${lab.node('A').routerId}/32`]: 1001 } } });
    });
  });

  it('hide a password from a user who may only read, and refuse what cannot work', async () => {
    const node = await start.node({ config: bgpLs({}, { address: '127.0.0.2', enabled: false, password: 'secret' }) });
    const neighborFor = async (client) => (await rows(client, 'bgp-ls/neighbor'))[0];
    const [ofAdmin, ofReader] = [await neighborFor(node.client), await neighborFor(await connectAs(node, 'reader'))];
    assert.deepEqual(
      [ofAdmin.password, ofReader.password, ofReader.state['session-state']],
      ['secret', undefined, 'idle'],
    );

    for (const [peer, message] of [
      [{ address: '224.0.0.5' }, /no neighbor's address/],
      [{ address: '127.0.0.3', 'local-address': '::1' }, /needs a local address of IPv4/],
      [{ address: '127.0.0.3', receive: false }, /must send or receive/],
      [{ address: '127.0.0.3', password: 'é'.repeat(41) }, /at most 80 bytes/],
    ])
      await assert.rejects(node.client.editConfig(bgpLs({}, { enabled: false, ...peer })), message);
  });
});
