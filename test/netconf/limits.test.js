import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { until } from '../support/until.js';
import { chunked, EVENTS, interfaces, loopback, NC, RawSession, rpc, SN } from './support.js';

const MIB = 2 ** 20;

describe('clients that are slow, silent or too demanding', () => {
  const start = starter(after);
  const log = recordingLogger();
  const limits = {
    'message-bytes': MIB,
    'incoming-bytes': 1.5 * MIB,
    sessions: 6,
    'subscriber-queue-bytes': MIB / 4,
    'xpath-seconds': 1,
  };
  const opened = [];
  let node, client;
  before(async () => ({ client } = node = await start.node({ limits, log, config: interfaces(loopback('first')) })));
  const open = async (version = '1.1') => opened[opened.push(await RawSession.open(node, version)) - 1];
  const sessions = async () => (await client.get('/netconf-state/sessions')).all('netconf-state/sessions/session');
  afterEach(async () => {
    for (const { socket } of opened.splice(0)) socket.destroy();
    await until(async () => assert.equal((await sessions()).length, 1));
  });
  const startOfRequest = `<rpc xmlns="${NC}" message-id="7"><get><filter><a>`;

  it('refuses a message that is too large before it has ended, and the session goes on', async () => {
    const session = await open('1.0');
    session.write(startOfRequest + 'x'.repeat(MIB));
    assert.match((await session.next()).xml, /message-id="7".*too-big.*message-bytes=1048576/);
    session.write(`${'x'.repeat(MIB)}]]>]]>${rpc('<discard-changes/>')}]]>]]>`);
    assert.deepEqual((await session.next()).data, { ok: '' });
  });

  it('bounds what all unfinished messages hold together, and still serves small ones', async () => {
    const stalled = [await open('1.0'), await open('1.0')];
    for (const session of stalled) session.write(startOfRequest + 'x'.repeat(0.9 * MIB));
    await until(() =>
      assert.match(stalled.map(({ unread }) => unread).join(), /resource-denied.*incoming-bytes=1572864/),
    );
    await client.discardChanges();
  });

  it('refuses XML that is too deep, and an XPath that is too long', async () => {
    await assert.rejects(client.get('<a>'.repeat(10_000) + '</a>'.repeat(10_000)), {
      tag: 'too-big',
      message: /nesting-depth=128/,
    });
    await assert.rejects(client.get('/a'.repeat(3000)), /xpath-bytes=4096/);
    await assert.rejects(client.rpc(`<get>${'<a/>'.repeat(10_000)}</get>`), { tag: 'too-big' });
  });

  it('gives up on a costly XPath, and serves the others', async () => {
    const costly = `//*${'[count(//*'.repeat(6)}${') > 0]'.repeat(6)}`;
    const session = await open();
    const refused = session.ask(rpc(`<get><filter type="xpath" select="${costly}"/></get>`));
    await client.editConfig(interfaces(loopback('meanwhile')));
    assert.match((await refused).text('rpc-error/error-message'), /xpath-seconds=1/);
  });

  it('refuses a session past the limit, and says why', async () => {
    for (let count = 1; count < limits.sessions; count++) await open();
    await assert.rejects(node.connect(), /sessions=6/);
  });

  it('stops reading from a client that floods it and reads no replies', async () => {
    const session = await open();
    session.stream.pause();
    const request = rpc('<get-schema><identifier>ietf-routing-types</identifier></get-schema>');
    session.write(chunked(request).repeat(1000));
    const served = async () =>
      Number((await sessions()).find((each) => each['session-id'] === String(session.id))['in-rpcs']);
    await until(async () => assert.ok((await served()) > 50));
    const stalledAt = await until(async () => {
      const before = await served();
      for (let turn = 0; turn < 20; turn++) await client.getSchema('ietf-origin');
      assert.equal(await served(), before);
      return before;
    });
    assert.ok(stalledAt < 400, `${stalledAt} replies are buffered`);
    session.stream.resume();
    await until(async () => assert.ok((await served()) > stalledAt));
  });

  it('frees the locks of a client that closes its channel in the middle of a flood', async () => {
    const session = await open();
    await session.ask(rpc('<lock><target><running/></target></lock>'));
    session.stream.pause();
    session.write(chunked(rpc('<get-schema><identifier>ietf-routing-types</identifier></get-schema>')).repeat(3000));
    session.stream.close();
    await until(() => client.lock());
    await client.unlock();
  });

  it('ends or suspends the subscription of a client that stops reading, and no other', async () => {
    const [created, dynamic, reader] = [await open(), await open(), await node.connect()];
    await created.ask(rpc(`<create-subscription ${EVENTS}/>`));
    await dynamic.ask(rpc(`<establish-subscription ${SN}><stream>NETCONF</stream></establish-subscription>`));
    const events = await reader.subscribe({ filter: '/netconf-config-change' });
    for (const { stream } of [created, dynamic]) stream.pause();
    const state = async () =>
      (await client.get('/subscriptions')).text('subscriptions/subscription/receivers/receiver/state');
    const name = 'n'.repeat(100_000);
    const ended = () => log.lines.find((line) => line.session === created.id && line.message === 'session ended');
    for (let count = 0; (await state()) === 'active' || !ended(); count++) {
      assert.ok(count < 100, 'ten megabytes are queued');
      await client.editConfig(interfaces(loopback(name, count)));
      await events.next();
    }
    assert.match(ended().complaint, /subscriber-queue-bytes=262144/);
    dynamic.stream.resume();
    await until(() =>
      assert.match(
        dynamic.unread.slice(-2000),
        /subscription-suspended.*>r:unsupportable-volume.*subscription-resumed/s,
      ),
    );
    await client.editConfig(interfaces(loopback('afterwards')));
    await until(() => assert.match(dynamic.unread.slice(-2000), /afterwards/));
    await reader.close();
  });

  it('ends a session whose hello, or the end of whose large message, does not come', async () => {
    const impatient = await start.node({ limits: { 'login-seconds': 3, 'message-seconds': 1 } });
    const [silent, stalled] = await Promise.all([RawSession.open(impatient), RawSession.open(impatient, '1.0')]);
    stalled.write(startOfRequest + 'x'.repeat(100_000));
    await Promise.all([silent.ended(), stalled.ended()]);
    assert.match(silent.complaint, /<hello> exceeds the limit login-seconds=3/);
    assert.match(stalled.complaint, /message-seconds=1/);
  });
});
