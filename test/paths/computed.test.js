/** Dynamic candidate paths from a lab's file to packets, and what the commands say of them. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { commandLine } from '../cli/support.js';
import { fixture, starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { list, policy, segments, topology } from './netconf.js';

describe('computed paths in computed.yaml', function () {
  this.timeout(60_000);
  const start = starter(after);
  const { output, json } = commandLine();
  let lab, head, events, atHead;

  async function stateOf(name, path) {
    const { policy: data } = (await head.get(policy(name))).data.policies;
    return list(data['candidate-path']).find((each) => each.name === path).dynamic.state;
  }
  const hopsOf = async (name, path) =>
    list((await stateOf(name, path)).hop)
      .map(({ node }) => node)
      .join(' ');
  const leads = (name, path, hops) => until(async () => assert.equal(await hopsOf(name, path), hops));

  async function nextOf(name) {
    for (;;) {
      const { data } = await events.next('policy-event');
      if (data.name === name) return data;
    }
  }

  before(async () => {
    lab = await start.lab('computed.yaml');
    head = await lab.client('S');
    atHead = ['--data-dir', lab.node('S').dataDir];
    await until(async () => assert.equal((await stateOf('safe', 'spare'))['oper-state'], 'up'));
    await until(async () => assert.equal((await stateOf('safe', 'spare')).disjoint, 'true'));
    const listener = await lab.node('S').connect();
    events = await listener.subscribe();
  });

  it('shows each path, and why one has none', async () => {
    const shown = (await json(['show', 'policies', ...atHead])).map((row) => [
      `${row.name}/${row['candidate-path']} ${row.state}`,
      row.metric,
      row.hops.join(' '),
      row.segments.map(({ type, to }) => `${type} ${to}`).join(', '),
      row['metric-without-backup'] ?? row['down-detail'],
    ]);
    assert.deepEqual(shown, [
      ['fast/best up', 1100, 'C B T', 'adjacency C, node T', undefined],
      ['safe/main up', 50, 'A D T', 'node D, adjacency T', 30],
      ['safe/spare up', 60, 'C B T', 'adjacency C, node T', undefined],
      [
        'strict/best down',
        undefined,
        '',
        '',
        'no path to T meets max-metric 45 together with exclude-any red; the least is 50',
      ],
    ]);
  });

  it('pings along them', async () => {
    const { hops } = await json(['ping', '--policy', 'safe', '--traceroute', ...atHead]);
    // The Nth node of a lab has N as the end of its address.
    assert.deepEqual(
      hops.map(({ responder }) => responder.split('.')[3]),
      ['2', '5', '6'],
    );
  });

  it('has what-if say that it does not compute them', async () => {
    const text = await output(['what-if', '--fail-link', 'D', 'T', ...atHead]);
    assert.match(
      text.replace(/\s+/g, ' '),
      /Unseen: this node's dynamic candidate paths .* safe: unknown.*computed again/,
    );
  });

  it('refuses a backup that has no primary, and a path of both kinds', async () => {
    const edit = (path) => head.editConfig(policy('fast', { 'candidate-path': path }));
    const backup = (of, preference) => ({
      name: 'more',
      preference,
      dynamic: { 'disjoint-from': { 'candidate-path': of } },
    });
    await assert.rejects(
      edit(backup('none', 1)),
      /disjoint from none, but the policy has no candidate path of that name/,
    );
    await assert.rejects(edit(backup('best', 101)), /give the backup a lower preference/);
    const given = { name: 'given', ...segments({ node: 'T' }) };
    await assert.rejects(edit({ name: 'best', 'segment-list': given }), /dynamic or has segment lists, not both/);
    await assert.rejects(edit({ name: 'best', dynamic: { 'include-any': 'blue' } }), {
      message: /No entry of \/topology\/affinity/,
      path: /blue/,
    });
  });

  it('follows the name of an affinity, and notifies the constraint that leaves no path', async () => {
    const rename = (bit) => head.editConfig(topology({ affinity: { name: 'red', bit } }));
    await rename(5);
    assert.equal((await nextOf('strict'))['active-candidate-path'], 'best');
    await rename(0);
    const event = await nextOf('strict');
    assert.deepEqual(
      [event['oper-state'], event['unsolved-candidate-path'], list(event['unmet-constraint']).sort()],
      ['down', 'best', ['exclude-any', 'max-metric']],
    );
  });

  it('takes the backup at a cut, and is never down on the way to a new pair', async () => {
    await lab.link('D', 'T').cut();
    await leads('safe', 'main', 'A B T');
    await until(async () => assert.equal((await stateOf('safe', 'main'))['oper-state'], 'up'));
    const received = async () => Number((await rows(await lab.client('T'), 'forwarding/probes/probe'))[0].received);
    const before = await received();
    await until(async () => assert.ok((await received()) > before));
    // What follows marks the end of the events of the cut.
    await head.editConfig(policy('safe', { $: 'delete' }));
    const states = [];
    do states.push(await nextOf('safe'));
    while (states.at(-1)['oper-state'] === 'up');
    assert.equal(states.at(-1)['previous-candidate-path'], 'main');
    assert.equal(states.at(-1)['unsolved-candidate-path'], undefined);
  });

  it('follows its file', async () => {
    await lab.link('D', 'T').mend();
    const yaml = fs.readFileSync(fixture('labs/computed.yaml'), 'utf8').replace('exclude-node: D', 'exclude-node: C');
    await lab.reload({ yaml, reset: true });
    await leads('fast', 'best', 'A D T');
  });
});

describe('computed paths over a LAN, at the edge of an OSPF area', function () {
  this.timeout(60_000);
  const start = starter();

  it('name the neighbour on the LAN, and say that an endpoint is in another area', async () => {
    const lab = await start.lab(`
igp: ospf
nodes:
  A:
    policies:
      near: { color: 1, endpoint: C, monitoring: , candidate-path: [{ name: p, dynamic: { metric: te, exclude-srlg: 7 } }] }
      far: { color: 1, endpoint: D, candidate-path: [{ name: p, dynamic: }] }
  B: { srgb: 20000-20999 }
  C:
  D:
lans: [{ between: [A, B, C], metric: 30, te-metric: 50 }]
links:
  - { between: [A, B], te-metric: 1 }
  - { between: [A, C], te-metric: 1, srlgs: 7 }
  - { between: [B, C], te-metric: 99 }
  - { between: [C, D], area: 1 }`);
    const head = await lab.client('A');
    const stateOf = async (name) => (await head.get(policy(name))).data.policies.policy['candidate-path'].dynamic.state;
    await until(async () => {
      const near = await stateOf('near');
      assert.deepEqual(
        [near['oper-state'], near['path-metric'], near.segment?.type, near['next-hop']?.address],
        ['up', '50', 'adjacency', '198.18.1.3'],
      );
    });
    assert.match((await stateOf('far'))['down-detail'], /^the endpoint \S+ is in another area or level, behind C$/);
  });
});
