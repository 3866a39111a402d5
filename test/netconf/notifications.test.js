import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';
import {
  chunked,
  connectAs,
  createdName,
  EVENTS,
  IETF,
  interfaces,
  loopback,
  RawSession,
  routerId,
  rpc,
} from './support.js';

const CHANGES = '/netconf-config-change';

describe('notifications of RFC 5277', () => {
  const start = starter(after);
  const log = recordingLogger();
  let node, client;
  before(async () => ({ client } = node = await start.node({ log, config: interfaces(loopback('first')) })));
  const subscribe = async (options) => (await node.connect()).subscribe(options);
  const create = (name) => client.editConfig(interfaces(loopback(name)));
  /** A time that is after every event so far, and not in the future. */
  const fresh = () => sleep(2).then(() => new Date());

  it('report who changed what, after the reply, and the audit log has it too', async () => {
    const session = await RawSession.open(node, '1.1');
    await session.ask(rpc(`<create-subscription ${EVENTS}/>`));
    const edit = `<edit-config><target><running/></target><config>${interfaces(loopback('a&amp;b', 'a secret'))}</config></edit-config>`;
    session.write(chunked(rpc(edit)));
    assert.equal((await session.next()).root.name, 'rpc-reply');
    const notification = await session.next();
    const [{ edit: change, ...who }] = notification.all('netconf-config-change');
    assert.deepEqual(who, {
      'changed-by': { username: 'admin', 'session-id': String(session.id), 'source-host': '127.0.0.1' },
      datastore: 'running',
    });
    assert.deepEqual(change, {
      target: "/ietf-interfaces:interfaces/ietf-interfaces:interface[ietf-interfaces:name='a&b']",
      operation: 'create',
    });
    assert.match(notification.xml, new RegExp(`<target xmlns:ietf-interfaces="${IETF}ietf-interfaces">`));
    const { user, session: id, changes } = log.lines.findLast(({ audit }) => audit === 'commit');
    assert.deepEqual(
      [user, id, changes],
      ['admin', session.id, ["create /ietf-interfaces:interfaces/interface[name='a&b']"]],
    );
    assert.ok(!JSON.stringify(log.lines).includes('a secret'));
  });

  it('report how each session began and ended', async () => {
    const events = await subscribe();
    for (const [end, expected] of [
      [(other) => other.close(), { 'termination-reason': 'closed' }],
      [(other) => other.destroy(), { 'termination-reason': 'dropped' }],
      [
        (other) => client.killSession(other.sessionId),
        { 'killed-by': String(client.sessionId), 'termination-reason': 'killed' },
      ],
    ]) {
      const other = await node.connect();
      const who = { username: 'admin', 'session-id': String(other.sessionId), 'source-host': '127.0.0.1' };
      assert.deepEqual((await events.next('netconf-session-start')).data, who);
      await end(other);
      assert.deepEqual((await events.next('netconf-session-end')).data, { ...who, ...expected });
    }
  });

  it('report the steps of a confirmed commit', async () => {
    const events = await subscribe({ filter: '/netconf-confirmed-commit' });
    await client.editConfig(routerId('192.0.2.1'), { target: 'candidate' });
    for (const options of [{ confirmed: true }, { confirmed: true, confirmTimeout: 90 }, {}, { confirmed: true }])
      await client.commit(options);
    await client.cancelCommit();
    for (const expected of [['start', '600'], ['extend', '90'], ['complete'], ['start', '600'], ['cancel']]) {
      const { data } = await events.next();
      assert.deepEqual([data['confirm-event'], data.timeout ?? []].flat(), expected);
    }
  });

  it('are sent whole when a filter selects a part, and else not at all', async () => {
    const subtree = `<netconf-config-change xmlns="${IETF}ietf-netconf-notifications"><edit><operation>delete</operation></edit></netconf-config-change>`;
    const subscribers = [
      await subscribe({ filter: subtree }),
      await subscribe({ filter: `${CHANGES}[edit/operation='delete']` }),
    ];
    await create('brief');
    await client.editConfig(interfaces('<interface nc:operation="delete"><name>brief</name></interface>'));
    for (const events of subscribers) {
      const { data } = await events.next();
      assert.deepEqual([data.edit.operation, data['changed-by'].username], ['delete', 'admin']);
    }
  });

  it('are kept from a user whom access control denies them', async () => {
    const rule =
      '<rule><name>r</name><module-name>*</module-name><notification-name>netconf-config-change</notification-name><action>deny</action></rule>';
    const groups = '<groups><group><name>g</name><user-name>guest</user-name></group></groups>';
    await client.editConfig(
      `<nacm xmlns="${IETF}ietf-netconf-acm">${groups}<rule-list><name>l</name><group>g</group>${rule}</rule-list></nacm>`,
    );
    const events = await (await connectAs(node, 'guest')).subscribe();
    await create('hidden');
    await node.connect();
    assert.equal((await events.next()).name, 'netconf-session-start');
  });

  it('are replayed with no gap and no repeat while new ones fire, and requests are still served', async () => {
    const startTime = await fresh();
    const names = Array.from({ length: 200 }, (_, index) => `lo${index}`);
    const subscriber = await node.connect();
    for (const name of names.slice(0, 100)) await create(name);
    const firing = Promise.all(names.slice(100).map(create));
    const events = await subscriber.subscribe({ filter: CHANGES, startTime });
    await Promise.all([firing, subscriber.getConfig()]);
    await create('last');
    const seen = [];
    while (seen.at(-1) !== 'last') seen.push(await events.next().then((event) => createdName(event) ?? event.name));
    assert.deepEqual(
      seen.filter((name) => name !== 'replayComplete'),
      [...names, 'last'],
    );
    assert.equal(seen.length, names.length + 2);
    assert.ok(seen.indexOf('replayComplete') >= 100);
  });

  it('end at the stop time, after which the session can subscribe again', async () => {
    const startTime = await fresh();
    await create('within');
    const stopTime = new Date();
    await fresh();
    await create('beyond');
    const subscriber = await node.connect();
    const events = await subscriber.subscribe({ filter: CHANGES, startTime, stopTime });
    assert.equal(createdName(await events.next()), 'within');
    assert.deepEqual(
      [(await events.next()).name, (await events.next()).name],
      ['replayComplete', 'notificationComplete'],
    );
    await subscriber.subscribe();
    await assert.rejects(subscriber.subscribe(), { type: 'protocol', tag: 'operation-failed' });
  });

  for (const [options, tag, element] of [
    [{ stopTime: '2099-01-01T00:00:00Z' }, 'missing-element', 'startTime'],
    [{ startTime: '2099-01-01T00:00:00Z' }, 'bad-element', 'startTime'],
    [{ startTime: '2020-01-01T01:00:00Z', stopTime: '2020-01-01T02:00:00+02:00' }, 'bad-element', 'stopTime'],
    [{ startTime: '2020-02-31T00:00:00Z' }, 'invalid-value', 'startTime'],
    [{ stream: 'syslog' }, 'invalid-value', 'stream'],
  ]) {
    it(`refuse ${JSON.stringify(options)}`, () =>
      assert.rejects(client.subscribe(options), { tag, info: { 'bad-element': element } }));
  }

  it('refuse a filter that cannot be read', () =>
    assert.rejects(client.subscribe({ filter: '/a[' }), { name: 'NetconfError' }));

  it('are replayed after a restart, from a log that is bounded', async () => {
    const options = { dataDir: tempDir(), limits: { 'replay-log-events': 5 }, config: interfaces(loopback('first')) };
    const first = await start.node(options);
    for (const name of 'abcdef') await first.client.editConfig(interfaces(loopback(name)));
    const streamOf = async (session) => (await session.get('/netconf/streams')).all('netconf/streams/stream')[0];
    const { replayLogCreationTime } = await streamOf(first.client);
    await first.close();
    const { client: later } = await start.node(options);
    const events = await later.subscribe({ startTime: new Date(0) });
    const seen = [];
    for (let event; (event = await events.next()).name !== 'replayComplete';)
      seen.push(createdName(event) ?? event.name);
    assert.deepEqual(seen, ['d', 'e', 'f', 'netconf-session-end', 'netconf-session-start']);
    const stream = await streamOf(later);
    assert.deepEqual(
      [stream.name, stream.replaySupport, stream.replayLogCreationTime],
      ['NETCONF', 'true', replayLogCreationTime],
    );
    assert.ok(Date.parse(stream.replayLogAgedTime) >= Date.parse(replayLogCreationTime));
  });
});
