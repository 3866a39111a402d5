import assert from 'node:assert/strict';
import { AddressBlock } from '#dist/lab/addresses.js';
import { LinkFaults } from '#dist/lab/faults/links.js';
import { planLab } from '#dist/lab/file.js';
import { parseYaml } from '#dist/lab/yaml.js';
import { bfd, group, sessionsOf } from '../bfd/netconf.js';
import { becomes, call, list, monitorOf, setEnabled } from '../oam/support.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';

const refused = (message) => ({ name: 'InputError', message });

async function interfaceOf(lab, node, name) {
  const reply = await (await lab.client(node)).get(`/interfaces/interface[name='${name}']`);
  return reply.all('interfaces/interface')[0];
}

/** Of interfaces, each written as `A to-B`. */
const statusOf = (lab, ...ends) =>
  Promise.all(ends.map(async (end) => (await interfaceOf(lab, ...end.split(' ')))['oper-status']));

async function nextHopsOf(lab, node, label) {
  const reply = await (await lab.client(node)).get(`/label-table/entry[label='${label}']`);
  return reply.texts('label-table/entry/next-hop/interface');
}

describe('the faults of links', () => {
  const start = starter(after);
  let lab;
  const links = [
    ['A', 'B'],
    ['B', 'C', 'to-C'],
    ['B', 'C', 'to-C-2'],
    ['C', 'lan1'],
    ['D', 'E'],
    ['E', 'lan1'],
  ];

  before(async () => {
    lab = await start.lab(`
      nodes:
        A: { tunnels: { far: { segments: [B], monitoring: { interval: 50000, multiplier: 10 } } } }
        B: { tunnels: { first: { segments: [to-C], egress: C }, second: { segments: [to-C-2], egress: C } } }
        C:
        D:
        E:
      links: [[A, B], [B, C], [B, C]]
      lans: [[C, D, E]]`);
  });

  afterEach(async () => {
    for (const ends of links) await lab.link(...ends).mend();
    assert.deepEqual((await lab.faults()).links, []);
  });

  /** The round trip in milliseconds, or undefined without a reply within `timeout`. */
  async function ping(from, to, timeout) {
    const target = to.length === 1 ? `<prefix>${lab.node(to).routerId}/32</prefix>` : `<tunnel>${to}</tunnel>`;
    const { data } = await call(lab.client(from), 'ping', `${target}<count>1</count><timeout>${timeout}</timeout>`);
    return data.success === 'true' ? list(data.request)[0]['round-trip-time'] / 1000 : undefined;
  }
  const answers = (from, to) =>
    until(async () => assert.notEqual(await ping(from, to, 1000), undefined, `${from} to ${to}`));
  const isSilent = async (from, to) => assert.equal(await ping(from, to, 100), undefined, `${from} to ${to}`);

  async function dropsOf(node, reason) {
    const reply = await (await lab.client(node)).get('/forwarding/drops');
    return Number(reply.all('forwarding/drops/drop').find((each) => each.reason === reason)?.packets ?? 0);
  }

  it('take the carrier from both ends at once, tell subscribers, and edit nothing', async () => {
    const client = await lab.client('A');
    const config = (await client.getConfig()).data;
    const mirror = await client.mirror("/interfaces/interface[name='to-B']/oper-status");
    await lab.link('A', 'B').cut();
    assert.deepEqual(await statusOf(lab, 'A to-B', 'B to-A', 'B to-C'), ['down', 'down', 'up']);
    const shown = await interfaceOf(lab, 'A', 'to-B');
    assert.deepEqual([shown.enabled ?? 'true', shown.link.fault], ['true', 'no carrier']);
    await mirror.until(() => mirror.text('interfaces/interface/oper-status') === 'down');
    await mirror.close();
    assert.deepEqual((await client.getConfig()).data, config);
    await lab.link('B', 'A').mend();
    assert.deepEqual(await statusOf(lab, 'A to-B', 'B to-A'), ['up', 'up']);
    await answers('A', 'C');
  });

  it('take it only from the receiver of a one-way cut, and add up', async () => {
    const link = lab.link('A', 'B');
    await link.cut({ oneWay: true });
    assert.deepEqual(await statusOf(lab, 'A to-B', 'B to-A'), ['up', 'down']);
    await link.impair({ delay: 5 });
    await link.cut({ oneWay: true, silent: true });
    assert.deepEqual(await statusOf(lab, 'A to-B', 'B to-A'), ['up', 'up']);
    const impairment = { loss: 0, delay: 5, jitter: 0, seed: 1 };
    const cut = { from: 'A', to: 'B', name: 'to-B', cut: { silent: true } };
    assert.deepEqual((await lab.faults()).links, [
      { ...cut, impairment },
      { from: 'B', to: 'A', name: 'to-A', impairment },
    ]);
    await link.impair({ loss: 0 });
    assert.deepEqual((await lab.faults()).links, [cut]);
  });

  it('reach what goes back by IP routing: replies, monitors and multihop BFD', async () => {
    const [a, c] = ['A', 'C'].map((name) => lab.node(name).routerId);
    const timers = { 'local-multiplier': 10 };
    await (await lab.client('A')).editConfig(bfd({ multihop: group(a, c, timers) }));
    await (await lab.client('C')).editConfig(bfd({ multihop: group(c, a, timers) }));
    const session = async () => (await sessionsOf(await lab.client('A')))[0];
    const monitor = () => monitorOf(lab.client('A'), 'far');
    await becomes(session, { 'local-state': 'up' });
    await becomes(monitor, { 'session-state': 'up' });

    await lab.link('B', 'A').cut({ oneWay: true, silent: true });
    await isSilent('A', 'C');
    await becomes(session, { 'local-state': 'down' });
    await becomes(monitor, { 'session-state': 'down' });
    assert.ok((await dropsOf('C', 'link-cut')) > 0);
  });

  it('delay a request and its reply on each link that they cross', async () => {
    await lab.link('A', 'B').impair({ delay: 40 });
    await lab.link('E', 'lan1').impair({ delay: 20 });
    const time = await ping('A', 'E', 10_000);
    assert.ok(time >= 120, `${time} ms`);
  });

  it('lose the same pings again', async () => {
    const lost = async () => {
      await lab.link('D', 'E').impair({ loss: 0.5, seed: 7, oneWay: true });
      const before = await dropsOf('D', 'link-loss');
      const input = `<prefix>${lab.node('E').routerId}/32</prefix><count>24</count><interval>1</interval><timeout>1</timeout>`;
      await call(lab.client('D'), 'ping', input);
      return (await dropsOf('D', 'link-loss')) - before;
    };
    const first = await lost();
    assert.ok(first > 0 && first < 24, `${first} were lost`);
    assert.equal(await lost(), first);
  });

  it('concern one of parallel links, by its name at either end, and replies take the other', async () => {
    for (const fail of [(link) => link.cut({ silent: true }), (link) => link.impair({ loss: 1 })]) {
      await fail(lab.link('C', 'B', 'to-C'));
      await isSilent('B', 'first');
      await answers('B', 'second');
      await lab.link('C', 'B', 'to-B').mend();
    }
  });

  it("concern a LAN's member, or a pair on it", async () => {
    await lab.link('lan1', 'C').cut({ oneWay: true });
    assert.deepEqual(await statusOf(lab, 'C lan1', 'D lan1', 'E lan1'), ['down', 'up', 'up']);
    await isSilent('D', 'C');
    await answers('D', 'E');
    await lab.link('C', 'lan1').mend();
    await lab.link('D', 'E').cut();
    assert.deepEqual(await statusOf(lab, 'D lan1', 'E lan1'), ['up', 'up']);
    await isSilent('D', 'E');
    await answers('D', 'C');
    await answers('E', 'C');
  });

  it('outlast edits and restarts, and may be set while a node is down', async () => {
    await lab.link('E', 'lan1').cut();
    for (const enabled of [false, true]) await setEnabled(lab.client('E'), 'lan1', enabled);
    assert.deepEqual(await statusOf(lab, 'E lan1'), ['down']);
    await lab.node('E').stop();
    await lab.link('E', 'D').cut({ oneWay: true });
    await lab.node('E').start();
    const restarted = { client: () => lab.node('E').connect() };
    assert.deepEqual(await statusOf(restarted, 'E lan1'), ['down']);
    await lab.link('E', 'lan1').mend();
    await answers('C', 'E');
    await lab.link('C', 'E').cut({ oneWay: false });
    await isSilent('D', 'E');
    await lab.link('C', 'E').mend();
  });

  it('name what is wrong with a call, and then change nothing', async () => {
    for (const [ends, message] of [
      [['A', 'X'], 'the lab has no node or LAN "X", only A, B, C, D, E, lan1'],
      [['A', 'C'], 'there is no link between A and C: A is joined only to B'],
      [['lan1', 'A'], 'there is no link between A and lan1: A is joined only to B'],
      [['B', 'C'], 'B and C are joined 2 times; name one of to-C, to-C-2'],
      [['B', 'C', 'eth0'], 'there is no link "eth0" between B and C, only to-C, to-C-2'],
      [['lan1', 'lan1'], /a link has a node at one end/],
    ])
      assert.throws(() => lab.link(...ends), refused(message));
    const link = lab.link('A', 'B');
    for (const [promise, message] of [
      [() => link.cut({ oneway: true }), 'cut has no option "oneway", only oneWay, silent'],
      [() => link.cut({ silent: 'yes' }), "silent must be true or false, not 'yes'"],
      [() => link.cut(null), /cut takes an object/],
      [() => link.impair(), /impair takes an object/],
      [() => link.mend({ oneWay: true }), /mend takes no options/],
      [() => link.impair({ seed: 1 }), 'impair needs a loss, a delay or a jitter'],
      [() => link.impair({ loss: 5 }), /loss must be a fraction from 0 to 1.*not 5/],
      [() => link.impair({ delay: NaN }), 'delay must be from 0 to 60000 milliseconds, not NaN'],
      [() => link.impair({ loss: 0.1, seed: 0.5 }), /seed must be an integer/],
      [() => lab.link('D', 'E').cut({ silent: false }), /no carrier between them; cut one of them from lan1/],
    ])
      await assert.rejects(promise, refused(message));
    assert.deepEqual((await lab.faults()).links, []);
  });
});

for (const igp of ['static', 'isis', 'ospf', 'ospfv3']) {
  describe(`a link that is cut in a lab with igp: ${igp}`, () => {
    const start = starter();

    it('is routed around: at once without its carrier, and by BFD when it is silent', async () => {
      const lab = await start.lab(`
        igp: ${igp}
        nodes: [A, B]
        links:
          - { between: [A, B], name: plain }
          - { between: [A, B], name: watched, metric: 20, bfd: { interval: 50000, multiplier: 10 } }
          - { between: [A, B], name: spare, metric: 30 }`);
      const takes = (name) =>
        until(async () => {
          assert.deepEqual([await nextHopsOf(lab, 'A', 16002), await nextHopsOf(lab, 'B', 16001)], [[name], [name]]);
        });
      const events = await (await lab.client('B')).subscribe();
      await lab.link('A', 'B', 'plain').cut();
      if (igp !== 'static') assert.equal((await events.next('if-state-change')).data.state, 'down');
      await takes('watched');
      await lab.link('A', 'B', 'watched').cut({ silent: true, oneWay: true });
      await takes('spare');
      assert.deepEqual(await statusOf(lab, 'A watched', 'B watched'), ['up', 'up']);
      await lab.link('A', 'B', 'plain').mend();
      await takes('plain');
    });
  });
}

describe('the faults of links, as nodes die and links go', () => {
  const plan = (links, names = 'A, B, C, D') =>
    planLab(parseYaml(`{ nodes: [${names}], links: ${links} }`, 'yaml'), AddressBlock.unclaimed()).nodes;
  let nodes, faults, told;

  beforeEach(() => {
    nodes = plan('[[A, B], [B, C]]');
    faults = new LinkFaults({ nodes: () => nodes, packetFault: () => undefined });
    faults.attach('A', { setFaults: (each) => (told = each) });
  });

  const hasCarrier = () => !told.interfaces.get('to-B')?.noCarrier;

  it('give the carrier back only when its last cause has ended', async () => {
    const link = faults.link('A', 'B');
    const seen = [];
    for (const step of [
      () => faults.nodeDown('B', { silent: false }),
      () => link.cut(),
      () => link.mend(),
      () => link.cut(),
      () => faults.nodeUp('B'),
      () => link.mend(),
      () => faults.nodeDown('B', { silent: true }),
    ]) {
      await step();
      seen.push(hasCarrier());
    }
    assert.deepEqual(seen, [false, false, false, false, false, true, true]);
    // C is behind the dead node, and D never had a link.
    assert.deepEqual([...told.routes], [[nodes[2].address, 'cut']]);
  });

  it('end with their link', async () => {
    const link = faults.link('A', 'B');
    await link.cut();
    await faults.link('B', 'C').cut({ oneWay: true });
    nodes = plan('[[B, C]]');
    await faults.layoutChanged();
    assert.deepEqual([hasCarrier(), faults.inWords()], [true, ['B to C is cut (to-C)']]);
    await assert.rejects(link.cut(), refused('there is no link between A and B: A has no links'));
  });

  it('reach a node that starts before it is part of the lab, once it is', async () => {
    await faults.link('A', 'B').cut();
    let ofE;
    faults.attach('E', { setFaults: (each) => (ofE = each) });
    nodes = plan('[[A, B], [B, E]]', 'A, B, E');
    await faults.layoutChanged();
    assert.deepEqual([...ofE.routes], [[nodes[0].address, 'cut']]);
  });
});
