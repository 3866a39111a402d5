import assert from 'node:assert/strict';
import { getEventListeners, once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, InputError, TimeoutError } from '#dist/agent/index.js';
import { commandLine } from '../cli/support.js';
import { PASSWORD, sshServers } from '../ssh/support.js';
import { until } from '../support/until.js';
import { hello, NC } from './support.js';

const timedOut = (pattern) => (error) => {
  assert.ok(error instanceof TimeoutError && error instanceof InputError, error);
  assert.match(error.message, pattern);
  return true;
};

describe('a server that falls silent', () => {
  const start = sshServers();
  const cleanups = [];
  afterEach(() => cleanups.splice(0).forEach((cleanup) => cleanup()));

  async function listen(serve) {
    const listener = net.createServer((socket) => {
      cleanups.push(() => socket.destroy());
      serve(socket.on('error', () => {}));
    });
    cleanups.push(() => listener.close());
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    return { host: '127.0.0.1', port: listener.address().port };
  }

  /** SSH works, but NETCONF says only what the test makes it say. `cut` stops SSH too, and closes nothing. */
  async function muteServer({ greets = true } = {}) {
    let channel, cut;
    let input = '';
    const say = (message) => channel.write(`${message}]]>]]>`);
    const { address, login } = await start({
      onChannel(opened) {
        channel = opened;
        channel.received.on((bytes) => (input += bytes));
        if (greets) say(hello('1.0', '<session-id>1</session-id>'));
      },
    });
    const relay = await listen((near) => {
      const far = net.connect(address).on('error', () => {});
      cleanups.push(() => far.destroy());
      near.setNoDelay(true).pipe(far.setNoDelay(true)).pipe(near);
      cut = () => [near, far].forEach((socket) => socket.unpipe().pause());
    });
    return {
      login: { ...login, ...relay },
      say,
      reply: (text) => say(`<rpc-reply xmlns="${NC}"><data><text>${text}</text></data></rpc-reply>`),
      requests: () => input.split('<rpc ').length - 1,
      cut: () => cut(),
    };
  }

  const asked = (server, count) => until(() => assert.equal(server.requests(), count), { interval: 2 });

  describe('connect', () => {
    it('gives up on a port that accepts and says nothing, and closes its socket', async () => {
      const closings = [];
      const address = await listen((socket) => closings.push(once(socket.resume(), 'close')));
      await assert.rejects(connect({ ...address, timeout: 50 }), timedOut(/:\d+: no login within 0\.05 s$/));
      await assert.rejects(connect({ ...address, silenceTimeout: 50 }), timedOut(/no sign of life for 0\.05 s$/));
      await assert.rejects(connect({ ...address, signal: AbortSignal.timeout(50) }), { name: 'TimeoutError' });
      await assert.rejects(connect({ ...address, signal: AbortSignal.abort('enough') }), (why) => why === 'enough');
      await Promise.all(closings);
    });

    it('waits 15 s for the TCP connection, or as long as silenceTimeout says', async () => {
      // A name that is never resolved keeps a socket connecting.
      const connecting = () => net.connect({ host: 'nowhere.invalid', port: 830, lookup() {} });
      const [usual, patient] = [connecting(), connecting()];
      const endings = [
        assert.rejects(connect({ socket: usual }), timedOut(/no answer$/)),
        assert.rejects(connect({ socket: patient, silenceTimeout: 50 }), timedOut(/no sign of life for 0\.05 s$/)),
      ];
      const limits = [usual.timeout, patient.timeout];
      usual.emit('timeout');
      await Promise.all(endings);
      assert.deepEqual(limits, [15_000, undefined]);
    });

    it('gives up on a server that sends no hello', async () => {
      const { login } = await muteServer({ greets: false });
      await assert.rejects(connect({ ...login, timeout: 700 }), timedOut(/no (hello|login)/));
      await assert.rejects(connect({ ...login, signal: AbortSignal.timeout(300) }), { name: 'TimeoutError' });
    });

    it('does not count the time that someone takes to type, and its signal ends with it', async () => {
      const server = await muteServer();
      const controller = new AbortController();
      const client = await connect({
        ...{ ...server.login, timeout: 2000, silenceTimeout: 2000, signal: controller.signal },
        hostKey: () => sleep(2500),
      });
      controller.abort();
      const reading = client.get();
      await asked(server, 1);
      server.reply('alive');
      assert.equal((await reading).text('text'), 'alive');
      await client.destroy();
    });

    it('refuses a timeout that a timer cannot keep', async () => {
      const address = await listen(() => {});
      for (const value of [0, -1, NaN, '5', 2 ** 31])
        for (const name of ['timeout', 'silenceTimeout'])
          await assert.rejects(connect({ ...address, [name]: value }), { message: new RegExp(`^${name} must be`) });
    });
  });

  describe('a request', () => {
    const REQUESTS = {
      get: [undefined],
      getInBatches: [undefined, [], assert.fail],
      getConfig: [undefined],
      getData: [undefined],
      editConfig: [''],
      copyConfig: ['running', 'startup'],
      deleteConfig: ['startup'],
      validate: ['candidate'],
      commit: [],
      cancelCommit: [undefined],
      discardChanges: [],
      lock: ['running'],
      unlock: ['running'],
      killSession: [2],
      getSchema: ['ietf-routing', undefined],
      subscribe: [],
      subscribeToData: [undefined],
      mirror: [undefined],
      rpc: ['<get/>'],
      send: [`<rpc message-id="x" xmlns="${NC}"><get/></rpc>`],
    };

    it('of every kind takes a timeout and a signal', async () => {
      const client = await connect((await muteServer()).login);
      const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(client));
      assert.deepEqual(
        methods.filter((name) => !Object.hasOwn(REQUESTS, name)),
        ['constructor'],
      );
      for (const [method, args] of Object.entries(REQUESTS)) {
        await assert.rejects(client[method](...args, { timeout: 1 }), timedOut(/^no reply came within 0\.001 s/));
        const controller = new AbortController();
        const waiting = client[method](...args, { signal: controller.signal });
        controller.abort();
        await assert.rejects(waiting, { name: 'AbortError' }, method);
      }
      await client.destroy();
    });

    it('that was given up does not hand its late reply to the next, and one aborted before is not sent', async () => {
      const server = await muteServer();
      const client = await connect(server.login);
      const { signal } = new AbortController();
      await assert.rejects(client.get('/a', { timeout: 1 }), TimeoutError);
      await assert.rejects(client.get('/b', { signal: AbortSignal.abort() }), { name: 'AbortError' });
      const next = client.get('/c', { signal });
      await asked(server, 2);
      server.reply('late');
      server.reply('mine');
      assert.equal((await next).text('text'), 'mine');
      assert.deepEqual(getEventListeners(signal, 'abort'), []);
      await client.destroy();
    });

    it("has the session's timeout unless it has its own, and may outlast silenceTimeout, as may a stream", async () => {
      const server = await muteServer();
      const client = await connect({ ...server.login, timeout: 1500, silenceTimeout: 1000 });
      const long = client.get('/long', { timeout: Infinity });
      const event = client.notifications[Symbol.asyncIterator]().next();
      await assert.rejects(client.get(), timedOut(/within 1\.5 s/));
      server.reply('at last');
      server.say('<notification><eventTime/><news/></notification>');
      assert.equal((await long).text('text'), 'at last');
      assert.equal((await event).value.name, 'news');
      await client.destroy();
    });

    it('fails, with the session and its stream, when the server stops answering keepalives', async () => {
      const server = await muteServer();
      const client = await connect({ ...server.login, silenceTimeout: 1000 });
      server.cut();
      const dead = timedOut(/no sign of life for 1 s/);
      await Promise.all([assert.rejects(client.get(), dead), assert.rejects(client.notifications.next(), dead)]);
      dead(await client.closed);
    });

    it('for a notification takes them too, and loses none by giving up', async () => {
      const server = await muteServer();
      const client = await connect(server.login);
      const { notifications } = client;
      for (const wait of [0, 1, { timeout: 1 }])
        await assert.rejects(notifications.next('news', wait), timedOut(/^no news came within [01] ms$/));
      await assert.rejects(notifications.next('news', { signal: AbortSignal.timeout(1) }), { name: 'TimeoutError' });
      server.say('<notification><eventTime/><news/></notification>');
      assert.equal((await notifications.next()).name, 'news');
      await client.destroy();
    });
  });

  describe('close', () => {
    it('drops the connection when its time is up or its signal aborts, with a write that cannot go out', async () => {
      for (const options of [{ timeout: 20 }, { signal: AbortSignal.abort() }]) {
        const server = await muteServer();
        const client = await connect(server.login);
        server.cut();
        const refused = assert.rejects(client.editConfig(' '.repeat(2 ** 22)), /the session has ended/);
        await client.close(options);
        await refused;
      }
    });

    it('waits for the requests before it, and then only briefly', async () => {
      const server = await muteServer();
      const client = await connect({ ...server.login, timeout: 1000 });
      const long = client.get('/long', { timeout: Infinity });
      const closing = client.close();
      await sleep(1200);
      server.reply('at last');
      assert.equal((await long).text('text'), 'at last');
      await closing;
    });
  });

  describe('a command', () => {
    const { fails } = commandLine();
    const at = ({ port }) => ['--port', String(port), '--wait', '2'];
    const options = { env: { SR_AGENT_PASSWORD: PASSWORD } };

    it('ends with 1, and names --wait', async () => {
      const [stopped, mute] = [await listen(() => {}), (await muteServer()).login];
      await Promise.all([
        fails(['show', 'sids', ...at(stopped)], 1, /cannot connect to .* 2 s; --wait/),
        fails(['show', 'events', ...at(mute)], 1, / 2 s.*; --wait/, options),
        fails(['ping', '192.0.2.1', '--timeout', '1', ...at(mute)], 1, / 2(\.001)? s.*; --wait/, options),
      ]);
    });
  });
});
