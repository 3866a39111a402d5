import assert from 'node:assert/strict';
import fs from 'node:fs';
import { iface, interfaces, udp } from '../dataplane/netconf.js';
import { starter } from '../support/node.js';
import { draft, rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import {
  enabled,
  hops,
  labelEntry,
  list,
  policy,
  segments,
  topology,
  tunnel,
  tunnelEvents,
  tunnelState,
  xml,
} from './netconf.js';

const SRLB = { srlb: { 'lower-bound': 15000, 'upper-bound': 15999 } };
const BLOCKS = {
  rfc: rfc.wrap(rfc.srgb([16000, 23999]), rfc.srlb([15000, 15999])),
  draft: draft.wrap(draft.srgb([16000, 23999])) + xml({ 'sids:sids': { srlb: SRLB } }),
};

const links = (...neighbors) => neighbors.map((neighbor) => ({ interface: `to-${neighbor}`, neighbor }));
const other = (name, number, more) => ({
  name,
  'router-id': `192.0.2.${number}`,
  prefix: { prefix: `192.0.2.${number}/32`, index: number },
  ...more,
});
const localLink = (name, members) => topology({ 'local-node': { link: { interface: name, ...members } } });
const adjacencySid = (members) => ({ 'segment-routing': { 'adjacency-sid': members } });

/** This node is A, in the square A-B-D-C. */
const square = (models) =>
  BLOCKS[models] +
  interfaces(iface('to-B', udp('127.6.0.1', '127.6.0.2')), iface('to-C', udp('127.6.0.1', '127.6.0.3'))) +
  xml({
    'spring:segment': {
      name: 'A',
      type: 'node',
      scope: 'global',
      'sids:prefix': '192.0.2.1/32',
      'sids:requested-sid': 1,
    },
  }) +
  topology({
    'local-node': { name: 'A', link: links('B', 'C') },
    node: [
      other('B', 2, { link: links('A', 'D'), srgb: { 'lower-bound': 20000, 'upper-bound': 20999 } }),
      other('C', 3, { link: links('A', 'D') }),
      other('D', 4, { link: links('B', 'C') }),
    ],
  });

const adjacencyLabels = async (client) =>
  (await rows(client, 'label-table/entry'))
    .filter(({ type }) => type === 'adjacency')
    .map(({ label, target, protection }) => `${label} ${target} ${protection}`);

describe('paths in the models', () => {
  const start = starter();
  const startA = ({ models = 'rfc', ...options } = {}) => start.node({ models, config: square(models), ...options });

  for (const models of ['rfc', 'draft']) {
    it(`derives the label table from a static topology, in the ${models} models`, async () => {
      const { client } = await startA({ models });
      assert.deepEqual(hops((await labelEntry(client, 16004))['next-hop']), ['to-B:20004', 'to-C:16004']);
      await client.editConfig(tunnel('t', { 'explicit-route': [4, 3], 'paths:binding-sid': 15900 }));
      const entities = (await rows(client, 'label-entity')).map((each) =>
        [each.sid, each.incoming, each['header-operation'], each.outgoing, each['next-hop']].join(' ').trim(),
      );
      assert.deepEqual(entities, [
        '1 16001 next',
        '2 16002 next  2131099650',
        '3 16003 next  2131099651',
        '4 16004 continue 20004 2131099650',
        '15000 15000 next  2131099650',
        '15001 15001 next  2131099651',
        '15900 15900 push 20004 2131099650',
      ]);
      const sids = await rows(client, { rfc, draft }[models].sids);
      assert.equal(sids.find(({ target }) => target === '192.0.2.4/32').source, '192.0.2.4');

      await client.editConfig(enabled('to-B', false));
      assert.deepEqual(hops((await labelEntry(client, 16004))['next-hop']), ['to-C:16004']);
      const nodes = await rows(client, 'topology/database/node');
      assert.deepEqual(
        nodes
          .map(
            (node) =>
              `${node.name} ${node['node-sid']} ${node.distance} ${list(node.link).map((each) => each.neighbor)}`,
          )
          .sort(),
        ['A 1 0 C', 'B 2 30 D', 'C 3 10 A,D', 'D 4 20 B,C'],
      );
    });
  }

  it('says that a segment with a requested SID waits for an SRGB', async () => {
    const config = xml({ 'spring:segment': { name: 's', type: 'node', scope: 'global', 'sids:requested-sid': 5 } });
    const { client } = await start.node({ config });
    assert.equal((await rows(client, 'segment'))[0].status, 'no-label-block');
  });

  it('takes a SID from the mapping server, for IPv6 too', async () => {
    const { client } = await startA();
    await client.editConfig(topology({ node: { name: 'D', prefix: { prefix: '2001:db8:0:1::/64' } } }));
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('2001:db8::/64', 100, 10))));
    assert.equal(await labelEntry(client, 16100), undefined);
    assert.deepEqual(hops((await labelEntry(client, 16101))['next-hop']), ['to-B:20101', 'to-C:16101']);
  });

  it('puts the multi-topology SIDs into the SID database, where they can collide', async () => {
    const { client } = await startA();
    await client.editConfig(topology({ mrt: { 'red-sid': 901, 'blue-sid': 4 } }));
    const used = async () =>
      (await rows(client, rfc.sids))
        .filter(({ target }) => target.startsWith('topology'))
        .map((row) => `${row.target} ${row.used}`)
        .sort();
    assert.deepEqual(await used(), ['topology:blue false', 'topology:red true']);
    await client.editConfig(topology({ mrt: { 'blue-sid': 902 } }));
    assert.equal((await labelEntry(client, 16902)).target, 'blue');
    assert.match(hops((await labelEntry(client, 16002)).backup)[0], /^to-C:1690[12],16002$/);
  });

  it('counts the SIDs of static nodes when it allocates one, and when it refuses conflicts', async () => {
    const { client } = await startA();
    const segment = { name: 's', type: 'prefix', scope: 'global' };
    await client.editConfig(topology({ node: other('E', 0) }) + xml({ 'spring:segment': segment }));
    assert.equal((await rows(client, 'segment')).find(({ name }) => name === 's').sid, '5');
    await client.editConfig(xml({ 'sids:sids': { 'on-conflict': 'refuse' } }));
    await assert.rejects(client.editConfig(topology({ mrt: { 'red-sid': 901, 'blue-sid': 4 } })), {
      path: /mrt\/.*blue-sid/,
    });
  });

  it('pushes the changes of a tunnel’s state to a subscriber', async () => {
    const { client } = await startA();
    await client.editConfig(tunnel('t', { 'paths:segment-list': segments({ adjacency: 'to-B' }) }));
    const push = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"';
    await client.rpc(
      `<establish-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications">
        <datastore ${push} xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</datastore>
        <datastore-xpath-filter ${push}>/tunnel/state/oper-state</datastore-xpath-filter><on-change ${push}/>
      </establish-subscription>`,
    );
    assert.match((await client.notifications.next('push-update')).xml, />up</);
    await client.editConfig(enabled('to-B', false));
    assert.match((await client.notifications.next('push-change-update')).xml, /oper-state.*>down</s);
  });

  describe('adjacency SIDs', () => {
    it('keep their labels across a restart', async () => {
      const dataDir = tempDir();
      const first = await startA({ dataDir });
      await first.client.editConfig(localLink('to-B', { $: 'delete' }));
      await first.close();
      assert.deepEqual(await adjacencyLabels((await startA({ dataDir })).client), ['15001 to-C none']);
    });

    it('are doubled by dual advertisement only once the link is protected', async () => {
      const { client } = await startA();
      await client.editConfig(localLink('to-B', adjacencySid({ 'advertise-protection': 'dual' })));
      assert.deepEqual(await adjacencyLabels(client), ['15000 to-B none', '15001 to-C none']);
      await client.editConfig(localLink('to-B', { protected: true }));
      assert.deepEqual(await adjacencyLabels(client), ['15000 to-B link', '15001 to-C none', '15002 to-B none']);
      await client.editConfig(localLink('to-B', adjacencySid({ 'advertise-protection': 'single' })));
      assert.deepEqual(await adjacencyLabels(client), ['15000 to-B link', '15001 to-C none']);
    });

    it('share a group’s label, also where the draft models configure it', async () => {
      const { client } = await startA({ models: 'draft' });
      const group = { 'advertise-adj-group-sid': { 'group-id': 7 } };
      await client.editConfig(localLink('to-B', adjacencySid(group)));
      await client.editConfig(draft.wrap(xml({ interfaces: { interface: { name: 'to-C', 'adjacency-sid': group } } })));
      assert.deepEqual(hops((await labelEntry(client, 15002))['next-hop']), ['to-B:', 'to-C:']);
    });

    it('take given values, with weights', async () => {
      const { client } = await startA();
      const shared = (weight) => ({ value: 15500, 'value-type': 'absolute', weight });
      await client.editConfig(localLink('to-B', adjacencySid({ 'adj-sids': [shared(3), { value: 70 }] })));
      await client.editConfig(localLink('to-C', adjacencySid({ 'adj-sids': shared(1) })));
      assert.deepEqual(await adjacencyLabels(client), ['15500 to-B to-C none', '16070 to-B none']);
      assert.deepEqual(
        (await labelEntry(client, 15500))['next-hop'].map(({ weight }) => weight),
        ['3', '1'],
      );
    });
  });

  describe('labels of the SRLB', () => {
    const bound = (label) => tunnel('t', { 'explicit-route': 4, 'paths:binding-sid': label });
    const srlb = (first) => rfc.wrap(rfc.srlb([first, first + 99]).replace('<srlb>', '<srlb nc:operation="replace">'));

    it('move with their block in one edit', async () => {
      const { client } = await startA();
      await client.editConfig(bound(15900));
      await assert.rejects(client.editConfig(srlb(30000)), { path: /srlb\[/, message: /15900 of tunnel:t is outside/ });
      await client.editConfig(srlb(30000) + bound(30050));
      assert.equal((await labelEntry(client, 30050)).target, 'tunnel:t');
      assert.deepEqual(await adjacencyLabels(client), ['30000 to-B none', '30001 to-C none']);
    });

    it('pass from one kind of owner to another in one edit', async () => {
      const { client } = await startA();
      await client.editConfig(bound(15900));
      await client.editConfig(
        bound(15901) + localLink('to-B', adjacencySid({ 'adj-sids': { value: 15900, 'value-type': 'absolute' } })),
      );
      assert.deepEqual(await adjacencyLabels(client), ['15001 to-C none', '15900 to-B none']);
    });
  });

  describe('tunnels', () => {
    it('keep the order of their hops, and say why they are down', async () => {
      const { client } = await startA();
      await client.editConfig(tunnel('t', { ingress: 1, egress: 2, 'explicit-route': [3, 4, 2] }));
      const state = await tunnelState(client, 't');
      assert.deepEqual(hops(state['next-hop']), ['to-C:16004,16002']);
      assert.deepEqual(
        state['traversed-link'].map((each) => each.interface),
        ['to-C', 'to-D', 'to-B'],
      );
      await client.editConfig(topology({ 'local-node': { 'max-sid-depth': 1 } }));
      const { 'down-reason': reason, 'down-detail': detail } = await tunnelState(client, 't');
      assert.deepEqual([reason, detail], ['stack-too-deep', 'the stack has 2 labels, and max-sid-depth is 1']);
    });

    it('send every kind of event', async () => {
      const { client } = await startA();
      const notifications = await client.subscribe();
      const via = (link, more) => ({
        ingress: 1,
        egress: 4,
        'paths:segment-list': segments({ adjacency: link }),
        'paths:revert-hold-time': 50,
        ...more,
      });
      const after = async (config, count) => (
        await client.editConfig(config),
        (await tunnelEvents(notifications, count)).sort()
      );
      assert.deepEqual(await after(tunnel('m', via('to-B')) + tunnel('s', via('to-C', { 'path-type': 'slave' })), 4), [
        'm creation',
        'm state-transition down>up',
        's creation',
        's state-transition down>up',
      ]);
      assert.deepEqual(await after(enabled('to-B', false), 3), [
        'm frr-status-change master>slave',
        'm state-transition up>down',
        's frr-status-change slave>master',
      ]);
      assert.deepEqual(await after(enabled('to-B', true), 3), [
        'm frr-status-change slave>master',
        'm state-transition down>up',
        's frr-status-change master>slave',
      ]);
      await client.editConfig(tunnel('m', { 'frr-protection-method': 'node' }));
      assert.deepEqual(await after(topology({ mrt: { 'red-sid': 901, 'blue-sid': 902 } }), 1), [
        'm path-protection-status-change link>node',
      ]);
      assert.deepEqual(await after(tunnel('s', { $: 'delete' }), 1), ['s deletion']);
    });
  });

  it('selects a policy’s candidate path, and reports a change', async () => {
    const { client } = await startA();
    const path = (name, preference) => ({
      name,
      preference,
      'segment-list': { name: 'l', ...segments({ adjacency: name }, { node: 'D' }) },
    });
    const candidates = [path('to-B', 200), path('to-C', 100)];
    await client.editConfig(
      policy('p', { color: 1, endpoint: '192.0.2.4', 'binding-sid': 15900, 'candidate-path': candidates }),
    );
    assert.deepEqual(hops((await labelEntry(client, 15900))['next-hop']), ['to-B:20004']);
    const notifications = await client.subscribe();
    await client.editConfig(enabled('to-B', false));
    assert.deepEqual((await notifications.next('policy-event')).data, {
      name: 'p',
      'oper-state': 'up',
      'previous-candidate-path': 'to-B',
      'active-candidate-path': 'to-C',
    });
    const states = await rows(client, 'policies/policy/candidate-path/segment-list/state');
    assert.deepEqual(
      states.map((state) => state['down-reason'] ?? state['oper-state']),
      ['unreachable', 'up'],
    );
  });

  it('shows where FEC mappings lead', async () => {
    const { client } = await startA();
    await client.editConfig(
      xml({
        'spring:fec-mapping': { 'fec-prefix': 3325256704, 'explicit-route': [2, 4], 'paths:prefix-length': 24 },
        'paths:fec-mappings': { 'fec-mapping': { prefix: '2001:db8::/32', tunnel: 'none' } },
      }),
    );
    const [spring] = await rows(client, 'fec-mapping/state');
    assert.deepEqual([spring.prefix, hops(spring['next-hop'])], ['198.51.100.0/24', ['to-B:20004']]);
    const [own] = await rows(client, 'fec-mappings/fec-mapping/state');
    assert.equal(own['down-detail'], 'tunnel none is down or does not exist');
    const pushes = (await rows(client, 'label-entity')).filter((each) => each['header-operation'] === 'push');
    assert.deepEqual(
      pushes.map(({ sid, incoming, outgoing }) => [sid, incoming, outgoing]),
      [['3325256704', undefined, '20004']],
    );
  });

  it('runs the examples of docs/tunnels.md, and counts them in its metrics', async () => {
    const examples = [...fs.readFileSync('docs/tunnels.md', 'utf8').matchAll(/```xml\n(.*?)```/gs)].map(
      ([, text]) => text,
    );
    const base = BLOCKS.rfc + interfaces(iface('to-B', udp('127.6.0.1', '127.6.0.2')));
    const node = await start.node({ config: base + examples.join(''), metrics: '127.0.0.1:0' });
    await node.client.editConfig(rfc.wrap(rfc.connected('192.0.2.1/32', 1)));
    const lines = (await (await fetch(`http://127.0.0.1:${node.metricsAddress.port}/metrics`)).text()).split('\n');
    for (const sample of [
      'tunnels{state="up"} 1',
      'policies{state="up"} 1',
      'topology_nodes 2',
      'label_table_entries 5',
    ]) {
      assert.ok(lines.includes(`sr_agent_${sample}`), sample);
    }
  });

  it('refuses what cannot work, says where and why, and changes nothing', async () => {
    const { client } = await startA();
    const red = { color: 1, endpoint: '192.0.2.4' };
    await client.editConfig(policy('p', { ...red, 'binding-sid': 15900 }));
    const before = await rows(client, 'label-table/entry');
    const overlapping = [100, 150].map((lower) => ({ 'lower-bound': lower, 'upper-bound': 200 }));
    for (const [config, path, message] of [
      [policy('q', red), /policy\[.*'q'\]/, /policy p has the color 1/],
      [tunnel('t', { 'paths:binding-sid': 15900 }), /tunnel\[.*'t'\]/, /15900 is asked for by both/],
      [tunnel('t', { 'paths:binding-sid': 16004 }), /tunnel\[.*'t'\]/, /outside the SRLB 15000-15999/],
      [tunnel('t', { 'explicit-route': 2, 'paths:segment-list': segments({ index: 2 }) }), /tunnel/, /not both/],
      [
        localLink('to-B', adjacencySid({ 'adj-sids': { value: 99, 'value-type': 'absolute' } })),
        /'to-B'/,
        /outside the SRLB/,
      ],
      [topology({ node: { name: 'C', srgb: overlapping } }), /node\[.*'C'\]/, /100-200, 150-200 overlap/],
      [topology({ node: other('A', 9) }), /node\[.*'A'\]/, /name of the local node/],
      [
        xml({ 'spring:fec-mapping': { 'fec-prefix': 3325256705, 'paths:prefix-length': 24 } }),
        /fec-mapping/,
        /is 3325256704/,
      ],
    ]) {
      await assert.rejects(client.editConfig(config), { path, message });
    }
    assert.deepEqual(await rows(client, 'label-table/entry'), before);
  });
});
