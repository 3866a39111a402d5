/** Real packets through the labs of fixtures/labs, from one application's socket to another's. */
import assert from 'node:assert/strict';
import { applications } from '../dataplane/applications.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { enabled, hops, labelEntry, policy, segments, topology, tunnel, tunnelState, xml } from './netconf.js';

const [ADDRESS, PORT] = ['127.6.1.1', 7000];

/** The packet thread answers in order, so once it has given its counters, it forwards by the edit. */
async function edit(client, config) {
  await client.editConfig(config);
  await client.get('/forwarding/drops');
}

describe('traffic', () => {
  const start = starter();
  const application = applications();

  /** Returns the function that sends from some flows, and waits until all of it has arrived. */
  async function connect(from, to, target) {
    const receiver = await application(ADDRESS);
    const egress = { port: PORT, 'deliver-address': ADDRESS, 'deliver-port': receiver.address().port };
    await edit(to, xml({ 'forwarding:forwarding': { egress } }));
    await edit(
      from,
      xml({ 'forwarding:forwarding': { ingress: { name: 'in', address: ADDRESS, port: PORT, ...target } } }),
    );
    const first = await application(ADDRESS);
    return async (flows, each = 1) => {
      const senders =
        flows === 1 ? [first] : await Promise.all(Array.from({ length: flows }, () => application(ADDRESS)));
      const expected = receiver.received.length + flows * each;
      for (const sender of senders) for (let sent = 0; sent < each; sent++) sender.send('hello', PORT, ADDRESS);
      await until(() => assert.equal(receiver.received.length, expected));
    };
  }

  const clientsOf = (lab, ...names) => Promise.all(names.map((name) => lab.client(name)));

  async function sent(client, name) {
    const path = `/interfaces/interface[name='${name}']/statistics`;
    return Number((await client.get(path)).text('interfaces/interface/statistics/out-unicast-pkts'));
  }

  /** How many packets leave on each of some interfaces during an action. */
  async function spread(client, names, action) {
    const counts = () => Promise.all(names.map((name) => sent(client, name)));
    const before = await counts();
    await action();
    return (await counts()).map((count, at) => count - before[at]);
  }

  describe('in entropy.yaml', () => {
    it('spreads many flows over the parallel links, and keeps one flow to one', async () => {
      const [S, P1, P2, P3, D] = await clientsOf(await start.lab('entropy.yaml'), 'S', 'P1', 'P2', 'P3', 'D');
      assert.deepEqual(hops((await tunnelState(S, 'to-D'))['next-hop']), ['to-P1:16004,7,0,15002,16007,7,0']);
      await until(async () => assert.ok((await rows(D, 'forwarding/probes/probe'))[0].received > 0));
      await edit(S, tunnel('to-D', { 'paths:probe': { $: 'delete' } }));
      const send = await connect(S, D, { tunnel: 'to-D' });
      await send(1);

      for (const [client, links] of [
        [P1, ['L3', 'L4']],
        [P2, ['to-P4', 'to-P5']],
      ]) {
        assert.deepEqual((await spread(client, links, () => send(1, 20))).sort(), [0, 20]);
        assert.ok(Math.min(...(await spread(client, links, () => send(64)))) > 0);
      }
      assert.deepEqual(await spread(P3, ['L1', 'L2'], () => send(32)), [32, 0]);

      // With room for one pair only, it goes to the bottom, where P1 cannot read it.
      await edit(S, topology({ 'local-node': { 'max-sid-depth': 5 } }));
      assert.deepEqual((await spread(P1, ['L3', 'L4'], () => send(64))).sort(), [0, 64]);
    });
  });

  describe('in mrt.yaml', () => {
    const treePackets = async (client) =>
      (await rows(client, 'label-table/entry'))
        .filter(({ type }) => type === 'topology')
        .reduce((sum, { packets }) => sum + Number(packets), 0);

    it('still arrives after a link fails, although no other node learns of it', async () => {
      const [S, A, C, D] = await clientsOf(await start.lab('mrt.yaml'), 'S', 'A', 'C', 'D');
      const send = await connect(S, D, { tunnel: 'to-D' });
      await send(1);
      await edit(A, enabled('to-B', false));
      await send(1, 20);
      assert.deepEqual(hops((await tunnelState(S, 'to-D'))['next-hop']), ['to-A:16005']);
      for (const client of [S, C, D]) assert.ok((await treePackets(client)) >= 20);

      await edit(A, topology({ mrt: { $: 'delete' } }));
      await edit(S, tunnel('to-D', { 'paths:probe': { interval: 10 } }));
      const expired = async (client) =>
        Number((await rows(client, 'forwarding/drops/drop')).find(({ reason }) => reason === 'ttl-expired').packets);
      await until(async () => assert.ok((await expired(S)) + (await expired(A)) > 0, 'without the trees, it loops'));
    });

    it('still arrives after a node fails, once BFD has noticed', async () => {
      const lab = await start.lab('mrt.yaml');
      const [S, A, B, D] = await clientsOf(lab, 'S', 'A', 'B', 'D');
      const send = await connect(S, D, { tunnel: 'to-D' });
      await edit(B, enabled('to-A', false) + enabled('to-D', false));
      const sessions = async () =>
        (await A.get('/topology/local-node/link/bfd/state')).texts('topology/local-node/link/bfd/state');
      await until(async () => assert.deepEqual((await sessions()).sort(), ['failed', 'up']));
      await send(1, 20);
      assert.equal((await labelEntry(A, 16005)).operation, 'push');

      await edit(B, enabled('to-A', true) + enabled('to-D', true));
      await until(async () => assert.deepEqual(hops((await labelEntry(A, 16005))['next-hop']), ['to-B:16005']));
    });
  });

  const SQUARE = `
    nodes: { A: , B: { srgb: 20000-20999, last-hop-behavior: no-php }, C: , D: { last-hop-behavior: explicit-null } }
    links:
      - [A, B]
      - { between: [B, D], protected: true, group-sid: 15500 }
      - { between: [B, D], protected: true, group-sid: 15500 }
      - [A, C]
      - [C, D]`;

  it('shares a group SID’s links, and takes the backup of a protected adjacency SID', async () => {
    const [A, B, D] = await clientsOf(await start.lab(SQUARE), 'A', 'B', 'D');
    await edit(A, tunnel('t', { 'paths:segment-list': segments({ node: 'B' }, { adjacency: 'D' }) }));
    assert.deepEqual(hops((await tunnelState(A, 't'))['next-hop']), ['to-B:20002,15500']);
    const send = await connect(A, D, { tunnel: 't' });
    assert.ok(Math.min(...(await spread(B, ['to-D', 'to-D-2'], () => send(64)))) > 0);
    await edit(B, enabled('to-D', false) + enabled('to-D-2', false));
    assert.deepEqual(await spread(A, ['to-C'], () => send(1, 10)), [10]);
  });

  it('follows a FEC mapping into a policy, and a binding SID further on', async () => {
    const lab = await start.lab(SQUARE);
    const [A, B, C, D] = await clientsOf(lab, 'A', 'B', 'C', 'D');
    const endpoint = lab.node('D').routerId;
    await edit(B, tunnel('back', { 'explicit-route': [1, 3, 4], 'paths:binding-sid': 15900 }));
    const path = { name: 'c', 'segment-list': { name: 'l', ...segments({ node: 'B' }, { label: 15900 }) } };
    await edit(
      A,
      policy('p', { color: 1, endpoint, 'candidate-path': path }) +
        xml({ 'paths:fec-mappings': { 'fec-mapping': { prefix: `${endpoint}/32`, policy: 'p' } } }),
    );
    const send = await connect(A, D, { destination: endpoint });
    assert.deepEqual(await spread(C, ['to-D'], () => send(16)), [16]);
    assert.equal((await labelEntry(B, 15900)).packets, '16');
    assert.equal((await rows(A, 'policies/policy/state'))[0].packets, '16');
  });
});
