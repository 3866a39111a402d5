import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { assertHas, bfd, group, hop, interfaceXml, IS_UP, key, keyChains, mappings } from './netconf.js';
import { dropsOf, sessionsOf, settled, summaryOf } from './netconf.js';

const [A, B] = ['127.0.0.2', '127.0.0.3'];

describe('BFD between two agents on one machine', () => {
  const start = starter(after);
  let a, b;
  before(async () => ([a, b] = (await Promise.all([start.node(), start.node()])).map(({ client }) => client)));
  afterEach(() => Promise.all([a, b].map((client) => client.copyConfig('', 'running'))));

  async function bringUp(ofA = {}, ofB = ofA, before = '') {
    await a.editConfig(before + bfd({ multihop: group(A, B, ofA) }));
    await b.editConfig(before + bfd({ multihop: group(B, A, ofB) }));
    return (await Promise.all([settled(a, IS_UP), settled(b, IS_UP)])).flat();
  }

  async function assertNoFlap([before]) {
    const [{ 'receive-packet-count': count }] = await sessionsOf(a);
    await until(async () => assert.ok((await sessionsOf(a))[0]['receive-packet-count'] > Number(count) + 2));
    const { 'local-discriminator': local, 'remote-discriminator': remote } = before;
    await settled(a, { ...IS_UP, 'down-count': 0, 'local-discriminator': local, 'remote-discriminator': remote });
  }

  it('brings a multihop session up, and reports when the peer is killed', async () => {
    const watcher = await start.node();
    const events = await watcher.client.subscribe();
    const peer = await start.process();
    await watcher.client.editConfig(bfd({ multihop: group(A, B, { 'rx-ttl': 255 }) }));
    assert.deepEqual(await summaryOf(watcher.client), [1, 0, 1, 0]);
    await peer.client.editConfig(bfd({ multihop: group(B, A, { 'local-multiplier': 20 }) }));
    const [theirs] = await settled(peer.client, IS_UP);
    const [ours] = await settled(watcher.client, { ...IS_UP, 'detection-time': 1_000_000 });
    assertHas(ours, {
      'path-type': /:path-ip-mh$/,
      'ip-encapsulation': true,
      'remote-discriminator': theirs['local-discriminator'],
      'remote-multiplier': 20,
      'dest-port': 4784,
      'detection-mode': 'async-without-echo',
      'negotiated-tx-interval': 50_000,
      'negotiated-rx-interval': 50_000,
      'remote-authenticated': false,
      'last-up-time': /^\d{4}-/,
      'receive-invalid-packet-count': 0,
    });
    assert.ok(ours['source-port'] >= 49152);
    assert.deepEqual(await summaryOf(watcher.client, '/ip-mh'), [1, 1, 0, 0]);
    assert.deepEqual(await summaryOf(watcher.client, '/ip-sh'), [0, 0, 0, 0]);

    await peer.child.stop('SIGKILL');
    const story = [];
    do story.push((await events.next('multihop-notification')).data);
    while (story.at(-1)['new-state'] !== 'down');
    assertHas(story.at(-2), { 'new-state': 'up', 'remote-discr': theirs['local-discriminator'] });
    assertHas(story.at(-1), {
      'state-change-reason': 'control-expiry',
      'local-discr': ours['local-discriminator'],
      'session-index': ours['session-index'],
      'source-addr': A,
      'dest-addr': B,
    });
    await settled(watcher.client, { 'local-state': 'down', 'down-count': 1, 'last-down-time': /^\d{4}-/ });
    assert.deepEqual(await summaryOf(watcher.client), [1, 0, 1, 0]);
    await watcher.close();
  });

  it('reads what has arrived before it declares a timeout, after a stall of its own', async () => {
    const stalled = await start.process();
    await stalled.client.editConfig(bfd({ multihop: group(B, A, { 'local-multiplier': 255 }) }));
    await a.editConfig(bfd({ multihop: group(A, B, { 'local-multiplier': 20 }) }));
    const [before] = await settled(stalled.client, { ...IS_UP, 'detection-time': 1_000_000 });
    stalled.child.process.kill('SIGSTOP');
    await sleep(1500);
    stalled.child.process.kill('SIGCONT');
    await until(async () => {
      const [session] = await sessionsOf(stalled.client);
      assert.ok(session['receive-packet-count'] - before['receive-packet-count'] >= 30);
      assertHas(session, { ...IS_UP, 'down-count': 0 });
    });
    await stalled.close();
  });

  it('runs a single-hop session, and takes it down with its interface', async () => {
    const watcher = await start.node();
    const events = await watcher.client.subscribe();
    await watcher.client.editConfig(interfaceXml('lo') + bfd({ singleHop: hop('lo', B, { 'source-addr': A }) }));
    await b.editConfig(interfaceXml('lo') + bfd({ singleHop: hop('lo', A, { 'source-addr': B, passive: true }) }));
    await settled(watcher.client, { ...IS_UP, 'dest-port': 3784, 'path-type': /:path-ip-sh$/ });
    const { data } = await events.next('singlehop-notification');
    assertHas(data, { interface: 'lo', 'echo-enabled': false, 'source-addr': A, 'dest-addr': B });
    await watcher.client.editConfig(interfaceXml('lo', '<enabled>false</enabled>'));
    await settled(watcher.client, { 'local-diagnostic': 'path-down', fault: 'the interface lo is disabled' });
    await watcher.client.editConfig(interfaceXml('lo', '<enabled>true</enabled>'));
    await settled(watcher.client, { ...IS_UP, fault: undefined });
    await watcher.close();
    await settled(b, { 'remote-state': 'adminDown' });
  });

  it('runs in the control channel of an MPLS-in-UDP link', async () => {
    for (const [client, local, remote] of [
      [a, '127.4.0.1', '127.4.0.2'],
      [b, '127.4.0.2', '127.4.0.1'],
    ]) {
      const udp = `<udp><local-address>${local}</local-address><remote-address>${remote}</remote-address></udp>`;
      const link = interfaceXml('wire', `<link xmlns="urn:sr-agent:yang:sr-agent-links">${udp}</link>`);
      await client.editConfig(link + bfd({ singleHop: hop('wire', remote) }));
    }
    await settled(a, { ...IS_UP, 'ip-encapsulation': false, 'dest-port': undefined });
    assertHas((await a.get('/bfd')).all('bfd/session')[0], { type: 'link', state: 'up', client: 'configuration' });
  });

  it('keeps the session through the same configuration again, a large unrelated edit and new timers', async () => {
    const sessions = await bringUp();
    await a.copyConfig(bfd({ multihop: group(A, B) }), 'running');
    await a.copyConfig(bfd({ name: 'renamed', multihop: group(A, B) }), 'running');
    await a.editConfig(mappings(3000));
    await b.editConfig(bfd({ multihop: group(B, A, { 'min-interval': 80_000, 'tx-ttl': 9 }) }));
    await settled(a, { 'negotiated-tx-interval': 80_000, 'detection-time': 4_800_000 });
    await assertNoFlap(sessions);
  });

  it('says AdminDown when it is disabled, and when it is deleted', async () => {
    await bringUp();
    await a.editConfig(bfd({ multihop: group(A, B, { 'admin-down': true }) }));
    const told = { 'local-state': 'down', 'remote-state': 'adminDown', 'remote-diagnostic': 'admin-down' };
    await settled(b, told);
    await settled(a, { 'local-state': 'adminDown', 'admin-down-count': 1 });
    assert.deepEqual(await summaryOf(a), [1, 0, 0, 1]);
    await bringUp({ 'admin-down': false });
    await a.editConfig(bfd({ multihop: { 'source-addr': A, 'dest-addr': B, operation: 'delete' } }));
    await settled(b, told);
    assert.deepEqual(await summaryOf(a), [0, 0, 0, 0]);
  });

  it('goes into Demand mode', async () => {
    await bringUp({ 'demand-enabled': true });
    await settled(a, { ...IS_UP, 'detection-mode': 'demand-without-echo' });
  });

  it('drops what arrives with less than rx-ttl', async () => {
    await b.editConfig(bfd({ multihop: group(B, A, { 'tx-ttl': 200 }) }));
    await a.editConfig(bfd({ multihop: group(A, B, { 'rx-ttl': 201 }) }));
    await settled(a, { 'local-state': 'down', 'last-drop-reason': 'bad-ttl' });
    assert.ok((await dropsOf(a))['bad-ttl'] > 0);
    await a.editConfig(bfd({ multihop: group(A, B, { 'rx-ttl': 200 }) }));
    await settled(a, IS_UP);
  });

  it('rolls over to a new key as its lifetime starts, without a flap', async () => {
    const authentication = { 'key-chain': 'core', meticulous: true };
    const sessions = await bringUp(
      { authentication },
      undefined,
      keyChains({ name: 'core', key: key(1, 'md5', 'old') }),
    );
    assertHas(sessions[0], { 'remote-authentication-type': 'meticulous-keyed-md5' });
    const next = (lifetime) => keyChains({ name: 'core', key: key(2, 'sha-1', 'new', lifetime) });
    const sendFrom = (time) => ({ 'send-lifetime': { 'start-date-time': new Date(time).toISOString() } });
    for (const client of [a, b]) await client.editConfig(next(sendFrom(Date.now() + 86_400_000)));
    for (const client of [a, b]) await client.editConfig(next(sendFrom(Date.now() + 300)));
    for (const client of [a, b]) await settled(client, { 'remote-authentication-type': 'meticulous-keyed-sha1' });
    await a.editConfig(keyChains({ name: 'core', key: { 'key-id': 1, operation: 'delete' } }));
    await assertNoFlap(sessions);
  });

  it('remembers when a key chain was last changed, across a restart', async () => {
    const dataDir = tempDir();
    const modified = async (node) => {
      const reply = await node.client.get('/key-chains');
      await node.close();
      return reply.text('key-chains/key-chain/last-modified-timestamp');
    };
    const first = await modified(await start.node({ dataDir, config: keyChains({ name: 'k' }) }));
    assert.match(first, /^\d{4}-/);
    assert.equal(await modified(await start.node({ dataDir })), first);
  });

  it("uses an interface's authentication for the sessions on it", async () => {
    const authentication = { 'key-chain': 'core' };
    const hex = { ...key(1, 'cleartext'), 'key-string': { 'hexadecimal-string': '61:62:63' } };
    const own = bfd({ singleHop: hop('lo', A, { 'source-addr': B, authentication }) });
    await b.editConfig(interfaceXml('lo') + keyChains({ name: 'core', key: key(1, 'cleartext', 'abc') }) + own);
    await a.editConfig(interfaceXml('lo') + bfd({ singleHop: hop('lo', B, { 'source-addr': A }) }));
    await settled(a, { 'local-state': 'down', 'last-drop-reason': 'unexpected-authentication' });
    await a.editConfig(
      keyChains({ name: 'core', key: hex }) + bfd({ interfaces: { interface: 'lo', authentication } }),
    );
    await settled(a, { ...IS_UP, 'remote-authenticated': true, 'remote-authentication-type': 'simple-password' });
  });
});
