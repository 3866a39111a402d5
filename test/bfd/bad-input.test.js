import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import { promisify } from 'node:util';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { assertHas, bfd, group, hop, interfaceXml, IS_UP, key, keyChains } from './netconf.js';
import { dropsOf, sessionsOf, settled, summaryOf } from './netconf.js';
import { build, DOWN } from './wire.js';

const [A, B, STRANGER] = ['127.4.1.1', '127.4.1.2', '127.4.1.3'];

describe('BFD, given bad input', () => {
  const start = starter(after);
  const sockets = [];
  let client;
  before(async () => ({ client } = await start.node()));
  afterEach(async () => {
    for (const socket of sockets.splice(0)) socket.close();
    await client.copyConfig('', 'running');
  });

  async function socketAt(address, port = 0, ttl = 255) {
    const socket = dgram.createSocket('udp4').bind(port, address);
    sockets.push(socket);
    await once(socket, 'listening');
    socket.setTTL(ttl);
    return promisify(socket.send.bind(socket));
  }

  const one = (more, source = A, destination = B) => bfd({ multihop: group(source, destination, more) });
  const onLo = (...sessions) => interfaceXml('lo') + bfd({ singleHop: sessions });
  const keyed = (theKey) => keyChains({ name: 'k', key: theKey }) + one({ authentication: { 'key-chain': 'k' } });
  const backwards = { 'start-date-time': '2030-01-02T00:00:00Z', 'end-date-time': '2030-01-01T00:00:00Z' };

  for (const [what, config, message, path = /session/] of [
    ['milliseconds for microseconds', one({ 'min-interval': 50 }), /50 is too short; .* microseconds/],
    ['two address families', one({}, A, '2001:db8::1'), /one address family/],
    ['a multicast peer', one({}, A, '224.0.0.5'), /224.0.0.5 is not a unicast address/],
    ['an unspecified source', one({}, '::', '2001:db8::1'), /:: is not a unicast address/],
    ['a session to itself', one({}, A, A), /must differ/],
    ['link-local addresses over many hops', one({}, 'fe80::1', 'fe80::2'), /one link only/],
    ["another interface's zone", onLo(hop('lo', 'fe80::2%eth9')), /zone of fe80::2%eth9/],
    ['one path twice', onLo(hop('lo', 'fe80::2'), hop('lo', 'fe80::2%lo')), /another session/],
    ['passive unaffiliated echo', onLo(hop('lo', B, { passive: true, echo: { unaffiliated: true } })), /no peer/],
    ['authentication without keys', one({ authentication: { meticulous: true } }), /needs a key-chain/],
    ['an algorithm that BFD lacks', keyed(key(1, 'hmac-sha-256', 'x')), /not hmac-sha-256/],
    ['a key id of more than a byte', keyed(key(256, 'md5', 'x')), /0 to 255/],
    ['a key that is too long', keyed(key(1, 'md5', 'é'.repeat(9))), /1 to 16 bytes/],
    ['a key that ends before it starts', keyed(key(1, 'md5', 'x', { 'send-lifetime': backwards })), /after its/, /key/],
  ]) {
    it(`refuses ${what}`, async () => {
      await assert.rejects(client.editConfig(config), { tag: 'invalid-value', message, path });
      assert.deepEqual((await client.get('/bfd/session')).all('bfd/session'), []);
    });
  }

  it('refuses to spoil a key chain that a session uses, and only then', async () => {
    const spoilt = keyChains({ name: 'k', key: key(2, 'hmac-sha-256', 'x') });
    await client.editConfig(keyed(key(1, 'md5', 'x')));
    await assert.rejects(client.editConfig(spoilt), { message: /key 2 of the key chain k/, path: /key-chain/ });
    await client.editConfig(spoilt + one({ authentication: { operation: 'delete' } }));
  });

  it('refuses a second protocol instance', async () => {
    await client.editConfig(one());
    await assert.rejects(client.editConfig(bfd({ name: 'other' })), { message: /only one .* named bfd/ });
  });

  it('follows an entry through a change of its zone, of its link and of its instance, to its deletion', async () => {
    const link = `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${A}</local-address><remote-address>${B}</remote-address></udp></link>`;
    for (const [destination, name, more] of [
      ['fe80::2', 'bfd'],
      ['fe80::2%spare', 'bfd'],
      ['fe80::2%spare', 'other', link],
      ['fe80::2%spare', 'bfd'],
    ]) {
      await client.copyConfig(
        interfaceXml('spare', more) + bfd({ name, singleHop: hop('spare', destination) }),
        'running',
      );
      const destinations = (await sessionsOf(client)).map((session) => session['dest-addr']);
      assert.deepEqual([destinations, (await summaryOf(client))[0]], [[destination], 1]);
    }
    await client.copyConfig(bfd({}), 'running');
    assert.equal((await summaryOf(client))[0], 0);
  });

  it('accepts what the host cannot do, and says why the session stays down', async () => {
    await client.editConfig(one({}, '192.0.2.77', B));
    await settled(client, { 'local-state': 'down', fault: /192.0.2.77.*the host does not have this address/ });
    await client.copyConfig(interfaceXml('absent0') + bfd({ singleHop: hop('absent0', '2001:db8::1') }), 'running');
    await settled(client, { 'local-state': 'down', fault: 'the host has no interface absent0' });
    const expired = { 'send-accept-lifetime': { 'start-date-time': '2020-01-01T00:00:00Z', duration: 60 } };
    await client.copyConfig(keyed(key(1, 'md5', 'x', expired)), 'running');
    await settled(client, { fault: 'no key of the key chain k may be sent now' });
    const [state] = (await client.get('/key-chains')).all('key-chains/key-chain/key');
    assertHas(state, { 'send-lifetime-active': false, 'accept-lifetime-active': false });
  });

  it('waits for a port that is taken', async () => {
    await socketAt('127.4.1.9', 4784);
    await client.editConfig(bfd({ multihop: [group('127.4.1.9', B), group(B, '127.4.1.9')] }));
    await settled(client, { 'local-state': 'down', fault: /port 4784 .* the port is taken/ }, B);
    sockets.pop().close();
    await settled(client, { ...IS_UP, fault: undefined });
  });

  it('drops and counts junk, packets from strangers and a flood, and its sessions stay up', async () => {
    const singleHop = [hop('lo', B, { 'source-addr': A }), hop('lo', A, { 'source-addr': B })];
    await client.editConfig(interfaceXml('lo') + bfd({ singleHop, multihop: [group(A, B), group(B, A)] }));
    await settled(client, IS_UP);
    const [near, far] = (await settled(client, IS_UP, B)).map((session) => Number(session['local-discriminator']));
    const before = await dropsOf(client);
    const [stranger, distant] = [await socketAt(STRANGER), await socketAt(B, 0, 254)];
    await stranger(build().subarray(0, 10), 4784, A);
    await stranger(Buffer.alloc(20_000, 0x20), 4784, A);
    await stranger(build({ state: DOWN, your: far }), 4784, A);
    await distant(build({ state: DOWN, your: near }), 4784, A);
    await distant(build({ state: DOWN, your: near }), 3784, A);
    for (let my = 1; my <= 5000; my++) await stranger(build({ my }), 4784, A);
    await until(async () => {
      const drops = await dropsOf(client);
      const more = (reason) => drops[reason] - (before[reason] ?? 0);
      assert.deepEqual(['truncated', 'wrong-path', 'bad-ttl'].map(more), [2, 2, 1]);
      assert.ok(more('no-session') > 100);
    });
    for (const session of await sessionsOf(client)) assertHas(session, { ...IS_UP, 'down-count': 0 });
    assert.deepEqual(await summaryOf(client), [4, 4, 0, 0]);
  });

  it('shares sockets, so that sessions need no file descriptor each', async () => {
    const descriptors = () => fs.readdirSync('/proc/self/fd').length;
    const before = descriptors();
    const peers = Array.from({ length: 600 }, (_, i) => `127.4.${2 + (i >> 8)}.${i & 255}`);
    await client.editConfig(bfd({ multihop: peers.map((peer) => group(A, peer)) }));
    await settled(client, { fault: undefined, 'send-packet-count': /^[1-9]/ });
    assert.ok(descriptors() - before < 20);
  });
});
