/** What ping, traceroute and a monitor make of replies that only another implementation gives. */
import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { commandLine } from '../cli/support.js';
import { unlabel } from '../dataplane/wire.js';
import * as wire from '../lsp-ping/wire.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { configFile, configOf, nodes, udp } from './hosts.js';
import { assertHas, becomes, call, edit, list, monitoring, monitorOf, segments, tunnel } from './support.js';

const [A, B, C, D] = ['127.7.4.1', '127.7.4.2', '127.7.4.3', '127.7.4.4'];
const NETWORK = {
  A: { address: A, links: { B: udp(A, B) } },
  B: { address: B, links: { A: {}, C: {} } },
  C: { address: C, links: { B: {}, D: {} } },
  D: { address: D, links: { C: {} } },
};
const way = (address, code) => wire.mapping(address, [16004], 0, code);

describe('LSP ping against another implementation', () => {
  const start = starter(after);
  const { env, fails } = commandLine();
  const socket = dgram.createSocket('udp4');
  const replies = [];
  let client, requests;
  let answer = () => [3, 1];
  const trace = async () => (await call(client, 'traceroute', '<tunnel>t</tunnel>')).data;
  const ping = async (xml = '') => (await call(client, 'ping', `<tunnel>t</tunnel><count>1</count>${xml}`)).data;
  const watch = (xml = '') => edit(client, tunnel('t', monitoring(xml, 'nc:operation="replace"')));

  /** Stands for all that lies beyond A's link. */
  function respond(bytes) {
    const { entries, labels, payload } = unlabel(bytes);
    if (payload.readUInt16BE(22) !== 3503) return;
    const message = wire.parse(payload.subarray(28));
    if (message.type === 2) return void replies.push([message.tlv(21).readUInt16BE(4), ...labels]);
    const request = { ...message, ttl: entries[0].ttl, depth: wire.split(message.tlv(1).subarray(4)).length };
    requests.push(request);
    const [code, subcode, ...tlvs] = answer(request);
    const { handle, sequence } = message;
    socket.send(wire.message(tlvs, { type: 2, code, subcode, handle, sequence }), 3503, A);
  }

  before(async () => {
    await once(socket.on('message', respond).bind(6635, B), 'listening');
    const config = configOf(NETWORK, 'A', [{ name: 't', 'sr-agent-paths:segment-list': { segment: nodes('C', 'D') } }]);
    config['sr-agent-topology:topology'].node[2].prefix.push({ prefix: '2001:db8::4/128', index: 44 });
    ({ client } = await start.process({ env, args: ['--config', configFile(config)] }));
  });
  beforeEach(() => (requests = []));
  // The ping comes in behind the last request of a monitor.
  afterEach(() => edit(client, tunnel('t', monitoring('', 'nc:operation="remove"'))).then(() => ping()));
  after(() => socket.close());

  for (const subcode of [0, 1, 2]) {
    it(`asks a hop again that is the egress of an outer FEC, with subcode ${subcode} (RFC 8029 §4.6)`, async () => {
      answer = ({ ttl, depth }) => (depth > 1 ? [3, subcode] : ttl < 3 ? [8, 1, way(D, 0)] : [3, 1]);
      const { success, hop } = await trace();
      assert.deepEqual([success, list(hop).map((each) => each['return-code'])], ['true', ['8', '8', '3']]);
      assert.deepEqual(
        requests.map(({ ttl, depth }) => `${ttl}:${depth}`),
        ['1:2', '1:1', '2:1', '3:1'],
      );
      assert.deepEqual(requests[1].tlv(1), wire.target(wire.prefixFec(D)));
    });
  }

  it('finds the fault behind such a hop', async () => {
    answer = ({ depth }) => (depth > 1 ? [3, 2] : [11, 1]);
    assertHas(await trace(), { success: 'false', hop: { 'return-code': '11' } });
  });

  it('shows the error in a mapping, and stops there', async () => {
    answer = () => [14, 0, way(C, 9)];
    const meaning = `towards ${C}, code 9: label switched, but no MPLS forwarding`;
    const downstream = { 'return-code': '9', 'return-subcode': '1' };
    assertHas(await trace(), { success: 'false', hop: { 'return-code': '14', meaning, downstream } });
    await Promise.all([
      fails(['ping', '--tunnel', 't', '-t'], 1, new RegExp(`14 +${meaning}\nThe egress was not reached`)),
      fails(['ping', '--tunnel', 't', '-c', '1'], 1, new RegExp(`code=14 ${meaning}`)),
    ]);
  });

  it('goes on where only one of several ways fails, and still fails', async () => {
    answer = ({ ttl }) => (ttl === 1 ? [14, 0, way(C, 9), way(D, 8)] : [3, 1]);
    assertHas(await trace(), { success: 'false', 'egress-reached': 'true', hop: [{ ttl: '1' }, { ttl: '2' }] });
    await fails(['ping', '--tunnel', 't', '-t'], 1, /code 9: .*The egress was reached, but a hop/s);
  });

  it('passes a hop whose mapping says that it switches, and sends the mapping on without its code', async () => {
    answer = ({ ttl }) => (ttl === 1 ? [14, 0, way(C, 8)] : [3, 1]);
    assertHas(await trace(), { success: 'true' });
    assert.deepEqual(requests[1].tlv(20), way(C, 0));
  });

  it('ignores the code of a mapping unless the header points to it, and fails if that points to none', async () => {
    answer = ({ ttl }) => (ttl === 1 ? [8, 1, way(C, 9)] : [3, 1]);
    assertHas(await trace(), { success: 'true' });
    for (const reply of [
      [14, 0],
      [14, 0, way(C, 0)],
    ]) {
      answer = () => reply;
      assertHas(await trace(), { success: 'false', hop: { ttl: '1' } });
    }
  });

  for (const [reply, problem] of [
    [[3, 2], /code 3: egress for the FEC at depth 2, not for the last/],
    [[14, 0, way(C, 10)], /code 14: towards .*, code 10: the FEC maps to another label/],
  ]) {
    it(`fails a ping and a verification at ${problem.source}`, async () => {
      answer = () => reply;
      assertHas(await ping(), { success: 'false', received: '1' });
      await watch();
      await until(async () => assert.match((await monitorOf(client, 't')).problem ?? '', problem));
    });
  }

  it('finds the SIDs for the addresses in a reply path (RFC 9716 §5.3)', async () => {
    const { nodeSegment: node, labelSegment, prefixFec } = wire;
    const peer = dgram.createSocket('udp4');
    await once(peer.bind(3503, B), 'listening');
    peer.on('message', (bytes) => replies.push([wire.parse(bytes).tlv(21).readUInt16BE(4)]));
    try {
      for (const [path, expected] of [
        [
          [node(C), node('2001:db8::4'), labelSegment(99)],
          [3, 16003, 16044, 99],
        ],
        [
          [node('10.255.0.3'), prefixFec(D)],
          [3, 16003, 16004],
        ],
        [[node(C, undefined, 128)], [3, 16003]],
        [[node(C, undefined, 0x40000080)], [5]],
        [[node('192.0.2.77')], [5]],
      ]) {
        peer.send(wire.message([wire.target(prefixFec(A)), wire.replyPath(0, ...path)], { mode: 5 }), 3503, A);
        await until(() => assert.deepEqual(replies, [expected]));
        replies.pop();
      }
    } finally {
      peer.close();
    }
  });

  describe('with a way back that FECs cannot name', () => {
    const back = segments('<node>C</node>', '<label>15000</label>', '<label>16001</label>');
    const SEGMENTS = [wire.nodeSegment(C, 16003), wire.labelSegment(15000), wire.labelSegment(16001)];
    const NIL_FECS = [16003, 15000, 16001].map(wire.nilFec);

    it('sends the segments of RFC 9716', async () => {
      answer = () => [3, 1];
      await ping(`<reply-path>${back}</reply-path>`);
      assert.deepEqual(requests[0].tlv(21), wire.replyPath(0, ...SEGMENTS));
      await watch(`<bfd><reverse-path><name>r</name>${back}</reverse-path></bfd>`);
      await until(() => assert.deepEqual(requests[1].tlv(16384), wire.reversePath(...SEGMENTS)));
      await becomes(() => monitorOf(client, 't'), {
        'reverse-path': { type: 'labels', segments: ['16003', '15000', '16001'] },
      });
    });

    it('sends Nil FECs to an egress that does not understand them', async () => {
      const isNew = (tlv) => tlv?.includes(wire.labelSegment(15000));
      answer = ({ tlv }) =>
        isNew(tlv(16384))
          ? [2, 0, wire.tlv(9, tlv(16384))]
          : [3, 1, wire.tlv(21, wire.word(isNew(tlv(21)) ? 2 << 16 : 5 << 16))];
      assertHas(await ping(`<reply-path>${back}</reply-path>`), { sent: '1', request: { 'reply-path': 'not-found' } });
      assert.deepEqual(requests[1].tlv(21), wire.replyPath(0, ...NIL_FECS));
      await watch(`<bfd><reverse-path><name>r</name>${back}</reverse-path></bfd>`);
      const paths = [NIL_FECS, NIL_FECS].map((subTlvs) => wire.reversePath(...subTlvs));
      await until(() =>
        assert.deepEqual(
          requests.slice(-2).map(({ tlv }) => tlv(16384)),
          paths,
        ),
      );
    });
  });
});
