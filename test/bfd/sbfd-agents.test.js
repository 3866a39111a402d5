import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { commandLine } from '../cli/support.js';
import { codeBlocks } from '../support/docs.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { assertHas, bfd, group, hop, interfaceXml, IS_UP, key, keyChains, reflector } from './netconf.js';
import { reflectorState, sbfd, settled, summaryOf } from './netconf.js';
import { request } from './sbfd-rig.js';
import { parse, PEER } from './wire.js';

const [A, B, C] = ['127.0.0.2', '127.0.0.3', '127.0.0.4'];
const OF_B = { discriminator: [7, PEER], address: B, 'allowed-source': `${A}/32` };

describe('S-BFD between agents on one machine', () => {
  const start = starter(after);
  const sockets = [];
  let nodes, a, b;
  before(async () => {
    nodes = await Promise.all([start.node(), start.node()]);
    [a, b] = nodes.map(({ client }) => client);
  });
  afterEach(async () => {
    for (const socket of sockets.splice(0)) socket.close();
    await Promise.all([a, b].map((client) => client.copyConfig('', 'running')));
  });

  async function bound(address, port) {
    const socket = dgram.createSocket('udp4');
    sockets.push(socket);
    await once(socket.bind(port, address), 'listening');
    return socket;
  }

  it("runs the manual's example, and follows the reflector out of service and away", async () => {
    const [ofReflector, ofInitiator] = codeBlocks('docs/sbfd.md', 'xml');
    const events = await (await nodes[0].connect()).subscribe();
    const next = async () => (await events.next('multihop-notification')).data;
    await b.editConfig(ofReflector);
    await a.editConfig(ofInitiator);
    await a.editConfig(bfd({ multihop: group(A, B, { 'local-multiplier': 20 }) }));
    assertHas(await next(), { 'new-state': 'up', 'remote-discr': 3, 'dest-addr': B });
    const [session] = await settled(a, { ...IS_UP, 'dest-port': 7784, 'detection-time': 1_000_000 });
    assert.ok(session['source-port'] >= 49152);
    assert.deepEqual(await summaryOf(a), [1, 1, 0, 0]);
    assert.deepEqual((await b.get('/bfd/session')).all('bfd/session'), []);

    await b.editConfig(reflector({ 'required-min-rx-interval': 60_000 }));
    await settled(a, { ...IS_UP, 'negotiated-tx-interval': 60_000, 'down-count': 0 });
    await b.editConfig(reflector({ 'admin-down': true }));
    assertHas(await next(), { 'new-state': 'down', 'state-change-reason': 'neighbor-down' });
    await settled(a, { 'remote-state': 'adminDown' });
    await b.editConfig(reflector({ 'admin-down': false }));
    assertHas(await next(), { 'new-state': 'up' });
    await b.copyConfig('', 'running');
    assertHas(await next(), { 'new-state': 'down', 'state-change-reason': 'control-expiry' });
    await settled(a, { 'source-port': session['source-port'] });
    await bound(B, 7784);
  });

  it('gives sessions ports of their own, over one hop and IPv6 too, with authentication', async () => {
    const chains = keyChains({ name: 'k', key: key(1, 'sha-1', 'sesame') });
    const signed = { authentication: { 'key-chain': 'k', meticulous: true }, ...sbfd(PEER) };
    const chain = '<key-chain xmlns="urn:sr-agent:yang:sr-agent-bfd-ip">k</key-chain>';
    await b.editConfig(
      chains + reflector({ ...OF_B, address: [B, '::1'], 'allowed-source': ['127.0.0.0/8', '::1/128'] }, chain),
    );
    const singleHop = [hop('lo', B, { 'source-addr': A, ...signed }), hop('lo', '::1', signed)];
    await a.editConfig(chains + interfaceXml('lo') + bfd({ singleHop, multihop: group(C, B, signed) }));
    const sessions = await settled(a, { ...IS_UP, 'remote-authentication-type': 'meticulous-keyed-sha1' });
    assert.equal(
      new Set(sessions.filter((each) => each['dest-addr'] === B).map((each) => each['source-port'])).size,
      2,
    );
    await assert.rejects(b.editConfig(keyChains({ name: 'k', key: key(300, 'md5', 'x') })), /key ids from 0 to 255/);
    await b.editConfig(keyChains({ name: 'k', key: key(1, 'sha-1', 'barley') }));
    await until(async () => assert.ok((await reflectorState(b)).dropped['bad-secret'] > 0));
  });

  it('turns a classic session into an initiator, and follows a new discriminator', async () => {
    await b.editConfig(reflector(OF_B));
    await a.editConfig(bfd({ multihop: group(A, B) }));
    await settled(a, { 'dest-port': 4784 });
    await a.editConfig(bfd({ multihop: group(A, B, sbfd(7)) }));
    const [{ 'receive-packet-count': count }] = await settled(a, { ...IS_UP, 'dest-port': 7784 });
    await a.editConfig(bfd({ multihop: group(A, B, sbfd(PEER)) }));
    await until(async () => {
      const [session] = await settled(a, { ...IS_UP, 'remote-discriminator': PEER, 'down-count': 0 });
      assert.ok(session['receive-packet-count'] - session['receive-invalid-packet-count'] > Number(count) + 3);
    });
  });

  it('says that its port is taken, gets it later, and counts what it drops', async () => {
    // The packet thread may still have the reflector of the test before.
    await until(() => bound(B, 7784));
    await b.editConfig(reflector(OF_B));
    await until(async () => assert.match((await reflectorState(b)).fault, /7784 at 127.0.0.3.*the port is taken/));
    sockets.pop().close();
    await until(async () => assert.equal((await reflectorState(b)).fault, undefined));
    const before = await reflectorState(b);
    const [allowed, stranger, other] = await Promise.all([bound(A, 0), bound(C, 0), bound(A, 7784)]);
    for (const socket of [stranger, other, allowed]) socket.send(request(), 7784, B);
    const [answer, { address, port }] = await once(allowed, 'message');
    assert.deepEqual([parse(answer).your, address, port], [50, B, 7784]);
    await until(async () => {
      const { answered, dropped } = await reflectorState(b);
      assertHas(dropped, { 'source-not-allowed': 1, 'bad-source-port': 1 });
      assert.ok(answered > before.answered);
    });
  });

  it('refuses what it could not do', async () => {
    for (const [config, pattern] of [
      [reflector({ ...OF_B, 'allowed-source': [] }), /allowed-source/],
      [reflector({ ...OF_B, discriminator: 0 }), /1\.\.4294967295/],
      [reflector({ ...OF_B, address: '0.0.0.0' }), /0.0.0.0 is not a unicast address/],
      [reflector({ ...OF_B, address: 'fe80::1' }), /needs the host's interface as its zone/],
      [reflector({ ...OF_B, address: 'fe80:::1%br-0' }), /is no IPv6 address/],
      [reflector({ ...OF_B, address: '2001:db8::1%lo' }), /only a link-local/],
      [bfd({ multihop: group(A, B, { ...sbfd(1), passive: true }) }), /takes no passive/],
      [
        bfd({ multihop: group(A, B, { ...sbfd(1), 'min-interval': undefined, 'required-min-rx-interval': 2e6 }) }),
        /as often as it sends/,
      ],
    ])
      await assert.rejects(a.editConfig(config), pattern);
  });
});

describe('S-BFD in a lab', () => {
  const start = starter();

  it('is shown at both ends, and feels a cut', async () => {
    const lab = await start.lab('sbfd.yaml');
    const { json, output } = commandLine();
    const on = (name) => ['--data-dir', lab.node(name).dataDir];
    const [sessions, [shown]] = await Promise.all([
      output(['show', 'bfd', ...on('A')]),
      json(['show', 'reflector', ...on('C')]),
    ]);
    assert.match(sessions, /^sbfd +127\S+\.3 +127\S+\.1 +up +\d+ +3 +200 +600 /m);
    assertHas(shown, { state: 'up', discriminators: [3], addresses: shown['allowed-sources'][0].replace('0/16', '3') });
    assert.deepEqual([shown.answered > 0, shown.dropped], [true, {}]);
    await lab.link('B', 'C').cut();
    await settled(await lab.client('A'), { 'local-state': 'down' });
  });

  it('gives every node a reflector of its own from the defaults', async () => {
    const yaml = (defaults) => `
      node-defaults: { sbfd-reflector: ${defaults} }
      nodes:
        A: { models: draft }
        B: { sbfd-reflector: { discriminator: [5, 192.0.2.1], allowed-source: $(A) } }
        C: { sbfd-reflector: false }`;
    await assert.rejects(start.lab(yaml('{ discriminator: 1 }')), /:2: no two reflectors can have one discriminator/);
    await assert.rejects(start.lab(yaml('7')), /:2: sbfd-reflector must be true, false, or a map/);
    const lab = await start.lab(yaml('true'));
    const [a, b, c] = await Promise.all(
      ['A', 'B', 'C'].map(async (name) => (await (await lab.client(name)).get('/sbfd')).all('sbfd/reflector')[0]),
    );
    assert.equal(Number(a.discriminator), Buffer.from(a.address.split('.').map(Number)).readUInt32BE());
    assertHas(a, { 'allowed-source': /^127\.\d+\.0\.0\/16$/ });
    assertHas(b, { discriminator: [5, 0xc0000201], 'allowed-source': `${a.address}/32` });
    assert.equal(c, undefined);
  });
});
