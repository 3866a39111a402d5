import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { until } from '../support/until.js';
import { logIn, PASSWORD, sshServers } from './support.js';

describe('call home', () => {
  const start = sshServers();
  let listener, calls, callHome;
  beforeEach(async () => {
    calls = [];
    listener = net.createServer((socket) => calls.push(socket.on('error', () => {}))).listen(0, '127.0.0.1');
    await once(listener, 'listening');
    callHome = [{ host: '127.0.0.1', port: listener.address().port }];
  });
  afterEach(() => {
    listener.close();
    for (const socket of calls) socket.destroy();
  });
  const call = (number) =>
    until(() => calls[number - 1] ?? assert.fail(`call ${number} did not come`), { interval: 2 });
  const endings = (server, count) =>
    until(
      () => {
        const lines = server.lines.filter(({ message }) => message === 'call home ended');
        assert.equal(lines.length, count);
        return lines.map(({ retrySeconds }) => retrySeconds);
      },
      { interval: 2 },
    );

  it('waits twice as long after each failure, up to a minute, until a login succeeds', async () => {
    let latest;
    const clock = { after: (delay, action) => (latest = { delay, action, cancel() {} }) };
    const server = await start({ callHome, clock });
    const delays = [1, 2, 4, 8, 16, 32, 60, 60];
    for (const [index, seconds] of delays.entries()) {
      (await call(index + 1)).resetAndDestroy();
      assert.equal((await endings(server, index + 1)).at(-1), seconds);
      assert.ok(latest.delay >= 0.75e6 * seconds && latest.delay <= 1e6 * seconds);
      latest.action();
    }
    const { socket } = await logIn(server, { socket: await call(delays.length + 1), password: PASSWORD });
    assert.equal(server.samples().at(-1).value, 1);
    socket.destroy();
    assert.equal((await endings(server, delays.length + 1)).at(-1), 1);
  });

  it('notices a client that has gone silent, and calls again', async () => {
    const server = await start({ callHome, keepaliveSeconds: 0.3 });
    const { socket } = await logIn(server, { socket: await call(1), password: PASSWORD });
    socket.removeAllListeners('data').pause();
    await logIn(server, { socket: await call(2), password: PASSWORD });
  });
});
