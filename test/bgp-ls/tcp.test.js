import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { HostTcp } from '#dist/tcp/index.js';
import { until } from '../support/until.js';

const hasIpv6 = Object.values(os.networkInterfaces()).some((all) => all.some(({ address }) => address === '::1'));

/** The kernel's count of segments that it dropped for their signature, or for the lack of one. */
function unsignedDrops() {
  const [names, values] = fs
    .readFileSync('/proc/net/netstat', 'utf8')
    .split('\n', 2)
    .map((line) => line.split(' '));
  return names.reduce((sum, name, at) => sum + (name.startsWith('TCPMD5') ? Number(values[at]) : 0), 0);
}

describe("the host's TCP", () => {
  let tcp, cleanups;
  beforeEach(() => void ([tcp, cleanups] = [new HostTcp(), []]));
  afterEach(() => {
    for (const cleanup of cleanups) cleanup();
    return tcp.close();
  });

  async function taken(host) {
    const server = net.createServer();
    await once(server.listen(0, host), 'listening');
    return { server, port: server.address().port };
  }

  async function listen(address, passwords = {}, port = undefined) {
    if (port === undefined) {
      const free = await taken(address);
      port = free.port;
      await once(free.server.close(), 'close');
    }
    const accepted = [];
    const fault = await new Promise((resolve) => {
      const events = { listening: resolve, failed: resolve, accepted: (each) => accepted.push(started(each)) };
      cleanups.push(tcp.listen({ address, port, passwords }, events));
    });
    return { port, accepted, fault };
  }

  function started(connection) {
    const end = { connection, text: '', drains: 0 };
    connection.start({
      received: (bytes) => (end.text += bytes),
      drained: () => end.drains++,
      closed: (cause) => (end.cause = cause),
    });
    cleanups.push(() => connection.close());
    return end;
  }

  const connect = (target) =>
    new Promise((resolve) =>
      cleanups.push(tcp.connect(target, (result) => resolve(typeof result === 'string' ? result : started(result)))),
    );

  it('connects from a given address, holds back a writer, and delivers the last words', async () => {
    const { port, accepted } = await listen('127.0.0.1');
    const near = await connect({ address: '127.0.0.1', port, localAddress: '127.0.0.7' });
    const far = await until(() => accepted[0] ?? assert.fail());
    assert.equal(far.connection.remoteAddress, '127.0.0.7');
    assert.equal(near.connection.write(Buffer.alloc(2 ** 20, 'a')), false);
    await until(() => assert.equal(near.drains, 1));
    near.connection.write(Buffer.from('bye'));
    near.connection.close();
    await until(() => assert.equal(far.cause, 'the neighbour closed the connection'));
    assert.ok(far.text.endsWith('abye'));
  });

  it('names a port that is taken or closed', async () => {
    const { server, port } = await taken('127.0.0.1');
    for (const passwords of [{}, { '127.0.0.2': 'a' }]) {
      const { fault } = await listen('127.0.0.1', passwords, port);
      assert.equal(fault, `cannot listen on 127.0.0.1 port ${port}: address already in use (EADDRINUSE)`);
    }
    await once(server.close(), 'close');
    assert.match(await connect({ address: '127.0.0.1', port }), /connection refused \(ECONNREFUSED\)$/);
  });

  for (const address of ['127.0.0.1', ...(hasIpv6 ? ['::1'] : [])]) {
    it(`signs on ${address}, and takes no other password or none`, async function () {
      const { port, accepted, fault } = await listen(address, { [address]: 'sécret' });
      if (/refuses TCP-MD5/.test(fault ?? '')) return this.skip();
      for (const password of ['wrong', undefined]) {
        const before = unsignedDrops();
        const abandon = tcp.connect({ address, port, password }, assert.fail);
        await until(() => assert.ok(unsignedDrops() > before));
        abandon();
      }
      const near = await connect({ address, port, localAddress: address, password: 'sécret' });
      near.connection.write(Buffer.from('hello'));
      await until(() =>
        assert.deepEqual(
          accepted.map(({ text }) => text),
          ['hello'],
        ),
      );
      accepted[0].connection.write(Buffer.from('back'));
      await until(() => assert.equal(near.text, 'back'));
    });
  }

  it('makes no connection and opens no port where it cannot sign', async () => {
    const { platform } = os;
    os.platform = () => 'darwin';
    cleanups.push(() => (os.platform = platform));
    const { port, accepted } = await listen('127.0.0.1');
    assert.match(await connect({ address: '127.0.0.1', port, password: 'a' }), /a password needs the TCP-MD5 of Linux/);
    assert.match((await listen('127.0.0.1', { '127.0.0.1': 'a' })).fault, /a password needs the TCP-MD5 of Linux/);
    assert.deepEqual(accepted, []);
  });
});
