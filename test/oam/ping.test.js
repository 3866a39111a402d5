import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { build } from '../bfd/wire.js';
import * as wire from '../lsp-ping/wire.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import {
  assertHas,
  becomes,
  call,
  edit,
  egressSessions,
  list,
  oam,
  responderCounts,
  segments,
  setEnabled,
} from './support.js';

const LAB = `
nodes:
  A:
    tunnels:
      loose: { segments: [C, E] }
      strict: { segments: [B, to-C, to-D], egress: D }
      bound: { segments: [B, { label: 15900 }], egress: E }
      astray: { segments: [B, { label: 15777 }], egress: E }
      nowhere: { segments: [999] }
    policies:
      gold:
        color: 1
        endpoint: E
        candidate-path:
          - { name: best, preference: 200, segment-list: [{ name: one, segments: [E] }] }
          - { name: short, segment-list: [{ name: one, segments: [B] }] }
      tied:
        color: 2
        endpoint: E
        candidate-path:
          - { name: second, segment-list: [{ name: one, segments: [B] }] }
          - { name: first, segment-list: [{ name: one, segments: [E] }] }
      fallen:
        color: 3
        endpoint: E
        candidate-path:
          - { name: best, preference: 200, segment-list: [{ name: one, segments: [999] }] }
          - { name: rest, segment-list: [{ name: one, segments: [E] }] }
      idle:
        color: 4
        endpoint: E
        candidate-path:
          - { name: any, segment-list: [{ name: one, weight: 0, segments: [B] }] }
          - { name: best, preference: 200, segment-list: [{ name: one, weight: 0, segments: [E] }] }
  B:
    tunnels:
      on-to-E: { segments: [D, E], binding-sid: 15900 }
  C: { srgb: 20000-20999 }
  D: { last-hop-behavior: no-php }
  E: { prefixes: { "2001:db8::5/128": 105 } }
links: [[A, B], [B, C], [C, D], [D, E]]
`;

describe('ping and traceroute in a lab', () => {
  const start = starter(after);
  let lab, at, names;
  const ping = async (xml) =>
    (await call(lab.client('A'), 'ping', `<count>2</count><interval>1</interval>${xml}`)).data;
  const trace = async (xml) => (await call(lab.client('A'), 'traceroute', xml)).data;
  const hopsOf = ({ hop }) =>
    list(hop).map((each) => `${names[each.responder] ?? '*'} ${each['return-code'] ?? ''}`.trim());

  before(async () => {
    lab = await start.lab(LAB);
    at = Object.fromEntries(lab.nodes.map(({ name, routerId }) => [name, routerId]));
    names = Object.fromEntries(lab.nodes.map(({ name, routerId }) => [routerId, name]));
  });

  it('pings along a tunnel, and shows the stack that it used', async () => {
    const answer = { responder: at.E, 'return-code': '3', 'return-subcode': '1' };
    assertHas(await ping('<tunnel>loose</tunnel>'), {
      success: 'true',
      sent: '2',
      received: '2',
      interface: 'to-B',
      labels: ['16003', '20005'],
      fec: [`prefix ${at.C}/32`, `prefix ${at.E}/32`],
      request: [answer, answer],
    });
  });

  for (const [what, target, node] of [
    ['a tunnel that ends in an adjacency', () => '<tunnel>strict</tunnel>', 'D'],
    ['a tunnel that ends in a binding SID', () => '<tunnel>bound</tunnel>', 'E'],
    ['a neighbour', () => `<prefix>${at.B}/32</prefix>`, 'B'],
    ['a node that keeps its label', () => `<prefix>${at.D}/32</prefix><padding>1000</padding>`, 'D'],
    ['an IPv6 prefix', () => '<prefix>2001:db8::5/128</prefix>', 'E'],
    ['the active path of a policy', () => '<policy>gold</policy>', 'E'],
    ['the active path of a policy whose paths differ only in name', () => '<policy>tied</policy>', 'E'],
    ['the active path of a policy whose preferred path is not valid', () => '<policy>fallen</policy>', 'E'],
    ['the preferred path of a policy that has no active one', () => '<policy>idle</policy>', 'E'],
    ['another path of a policy', () => '<policy>gold</policy><candidate-path>short</candidate-path>', 'B'],
  ]) {
    it(`pings ${what}`, async () => {
      assertHas(await ping(target()), { success: 'true', request: [{ responder: at[node] }, { responder: at[node] }] });
    });
  }

  it('asks for the replies on a path', async () => {
    const via = (...items) => ping(`<tunnel>loose</tunnel><reply-path>${segments(...items)}</reply-path>`);
    const verified = { success: 'true', request: Array(2).fill({ 'reply-path': 'verified' }) };
    assertHas(await via('<node>C</node>', '<adjacency>to-B</adjacency>', '<node>A</node>'), verified);
    assertHas(await via('<label>16001</label>'), verified);
    assertHas(await via('<label>15777</label>'), {
      success: 'false',
      request: Array(2).fill({ 'reply-path': 'not-found' }),
    });
  });

  it('traces each hop, and where each segment ends', async () => {
    const result = await trace('<tunnel>loose</tunnel>');
    assert.deepEqual([result.success, hopsOf(result)], ['true', ['B 8', 'C 15', 'D 8', 'E 3']]);
    assertHas(result.hop[0].downstream, { address: at.C, labels: ['3', '20005'] });
    assertHas(result.hop[1].downstream, { address: at.D, labels: '16005', 'fec-change': `pop prefix ${at.C}/32` });
  });

  it('traces adjacencies, binding SIDs and prefixes', async () => {
    assert.deepEqual(hopsOf(await trace('<tunnel>strict</tunnel>')), ['B 15', 'C 15', 'D 3']);
    assert.deepEqual(hopsOf(await trace('<tunnel>bound</tunnel>')), ['B 15', 'C 8', 'D 15', 'E 3']);
    assert.deepEqual(hopsOf(await trace(`<prefix>${at.D}/32</prefix>`)), ['B 8', 'C 8', 'D 3']);
  });

  it('finds the node that does not know a label', async () => {
    assertHas(await ping('<tunnel>astray</tunnel><timeout>50</timeout>'), { success: 'false', received: '0' });
    const result = await trace('<tunnel>astray</tunnel>');
    assert.deepEqual([result.success, hopsOf(result), result.hop.meaning], ['false', ['B 11'], 'no label entry']);
  });

  for (const [target, message] of [
    ['<tunnel>absent</tunnel>', /no tunnel named "absent"/],
    ['<tunnel>nowhere</tunnel>', /does not resolve.*999/],
    ['<policy>gold</policy><segment-list>two</segment-list>', /no segment list named "two"/],
    ['<tunnel>loose</tunnel><source-address>192.0.2.1</source-address>', /host does not have this address/],
  ]) {
    it(`says why it cannot ping ${target}`, () => assert.rejects(ping(target), message));
  }

  it('finds the last node before a cut', async () => {
    await setEnabled(lab.client('D'), 'to-E', false);
    const result = await trace('<tunnel>loose</tunnel>');
    assert.deepEqual([result.success, hopsOf(result).slice(0, 2)], ['false', ['B 8', 'C 15']]);
    assert.match(hopsOf(result).slice(2).join(), /^D (9|11)$/);
  });
});

describe('the guards of the responder', () => {
  const start = starter(after);
  const [NODE, FRIEND, STRANGER] = ['127.7.0.1', '127.7.1.1', '127.7.2.1'];
  const REQUEST = [wire.target(wire.nilFec(0))];
  const sockets = [];
  let client, metricsAddress, friend, stranger;
  const counts = () => responderCounts(client);

  async function peer(address, port = 0) {
    const socket = dgram.createSocket('udp4');
    const replies = [];
    sockets.push(socket.on('message', (bytes) => replies.push(wire.parse(bytes))));
    await once(socket.bind(port, address), 'listening');
    return { socket, replies, send: (tlvs, header) => socket.send(wire.message(tlvs, header), 3503, NODE) };
  }

  /** State is read behind the commands of an edit, so afterwards the packet thread has taken it in. */
  const configure = (xml) => edit(client, oam(xml)).then(counts);

  before(async () => {
    ({ client, metricsAddress } = await start.node({ limits: { 'remote-bfd-sessions': 2 }, metrics: '127.0.0.1:0' }));
    await configure(`<source-address>${NODE}</source-address>`);
  });
  beforeEach(async () => ([friend, stranger] = [await peer(FRIEND), await peer(STRANGER)]));
  afterEach(() => sockets.splice(0).forEach((socket) => socket.close()));

  it('allows no source by default that is not in the topology', async () => {
    friend.send(REQUEST);
    await becomes(counts, { requests: '0', 'source-not-allowed': '1' });
  });

  it('answers only the allowed sources', async () => {
    await configure('<responder><allowed-source>127.7.1.0/24</allowed-source></responder>');
    stranger.send(REQUEST);
    friend.send(REQUEST);
    friend.send([]);
    await becomes(() => friend.replies, [{ code: 3 }, { code: 1 }]);
    assertHas(await counts(), { requests: '2', malformed: '1', 'source-not-allowed': '2' });
    assert.deepEqual(stranger.replies, []);
  });

  it('caps the sessions that others create, and removes them when they are stale', async () => {
    await configure('<egress><enabled>true</enabled></egress>');
    for (const discriminator of [1, 2, 3]) friend.send([...REQUEST, wire.discriminator(discriminator)]);
    await becomes(counts, { 'sessions-refused': '1' });
    const sessions = await egressSessions(client);
    await until(() => {
      const named = friend.replies.map((reply) => String(reply.tlv(15).readUInt32BE(4)));
      assert.deepEqual([named.length, named], [2, sessions.map((session) => session['local-discriminator'])]);
    });
    await configure('<egress><stale-time>2</stale-time></egress>');
    await becomes(() => egressSessions(client), []);
  });

  it('frees a stale session and its port at once, however slow its ingress has made it', async () => {
    const { socket } = await peer(FRIEND, 4784);
    friend.send([...REQUEST, wire.discriminator(5)]);
    const [control] = await once(socket, 'message');
    const slow = build({ my: 5, your: control.readUInt32BE(4), tx: 4e9, rx: 4e9 });
    socket.send(slow, 4784, NODE);
    await becomes(() => egressSessions(client), []);
    await until(() => peer(NODE, 4784));
  });

  it('does not find a reverse path over SRv6 while it has no IPv6 address', async () => {
    const sids = wire.tlv(31741, wire.hex('20010db8000000000000000000000001'));
    friend.send([...REQUEST, wire.discriminator(4), wire.reversePath(sids)]);
    await becomes(() => friend.replies, [{ code: 193 }]);
  });

  it('drops the requests beyond its rate', async () => {
    await configure('<responder><rate-limit>5</rate-limit></responder>');
    for (let sequence = 0; sequence < 100; sequence++) friend.send(REQUEST, { sequence });
    await until(async () => assert.equal(Number((await counts())['rate-limited']) + friend.replies.length, 100));
    assert.ok(friend.replies.length >= 5 && friend.replies.length < 50);
  });

  it('counts all this in its metrics', async () => {
    const text = await (await fetch(`http://127.0.0.1:${metricsAddress.port}/metrics`)).text();
    for (const [reason, count] of Object.entries({ malformed: 1, 'source-not-allowed': 2, 'sessions-refused': 1 })) {
      assert.match(text, new RegExp(`^sr_agent_lsp_ping_refused_total{reason="${reason}"} ${count}$`, 'm'));
    }
    assert.match(text, /^sr_agent_egress_sessions{state="down"} 0$/m);
  });

  it('closes its port when it is disabled', async () => {
    await assert.rejects(peer(NODE, 3503), { code: 'EADDRINUSE' });
    await configure('<responder><enabled>false</enabled></responder>');
    await peer(NODE, 3503);
  });
});
