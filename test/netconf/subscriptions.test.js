import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { connectAs, createdName, IETF, interfaces, loopback, SN } from './support.js';

const NCN = `${IETF}ietf-netconf-notifications`;
const xpath = (name) =>
  `<stream-xpath-filter xmlns:n="${NCN}">/n:netconf-config-change[contains(n:edit/n:target, "${name}")]</stream-xpath-filter>`;
const subtree = (operation) =>
  `<stream-subtree-filter><netconf-config-change xmlns="${NCN}"><edit><operation>${operation}</operation></edit></netconf-config-change></stream-subtree-filter>`;
const refusal = (tag, identity) => ({ type: 'application', tag, appTag: `ietf-subscribed-notifications:${identity}` });

describe('dynamic subscriptions of RFC 8639', () => {
  const start = starter(after);
  let node, client, subscriber;
  before(
    async () =>
      ({ client } = node = await start.node({ config: interfaces(loopback('first')), limits: { subscriptions: 3 } })),
  );
  beforeEach(async () => (subscriber = await node.connect()));
  afterEach(() => subscriber.close());

  const call = (name, input, session = subscriber) =>
    session.rpc(`<${name}-subscription ${SN}>${input}</${name}-subscription>`);
  const establish = async (terms = '') => (await call('establish', `<stream>NETCONF</stream>${terms}`)).text('id');
  const create = (name) => client.editConfig(interfaces(loopback(name)));
  const next = () => subscriber.notifications.next();
  const listed = async () => (await client.get('/subscriptions')).all('subscriptions/subscription');

  it('share a session, and are modified and deleted one by one', async () => {
    const [red, blue] = [await establish(xpath('red')), await establish(xpath('blue'))];
    await call('modify', `<id>${red}</id>${xpath('green')}`);
    for (const name of ['red1', 'blue1', 'green1']) await create(name);
    assert.deepEqual([createdName(await next()), createdName(await next())], ['blue1', 'green1']);
    await call('delete', `<id>${blue}</id>`);
    for (const name of ['blue2', 'green2']) await create(name);
    assert.equal(createdName(await next()), 'green2');
  });

  it('are listed with their terms and counters until their session ends', async () => {
    const id = await establish(xpath('amber'));
    for (const name of ['grey', 'amber']) await create(name);
    await next();
    await establish(subtree('delete'));
    const [first, second] = await listed();
    assert.deepEqual([first.id, first.stream], [id, 'NETCONF']);
    assert.match(first['stream-xpath-filter'], /netconf-config-change\[contains/);
    const name = `session ${subscriber.sessionId}`;
    assert.deepEqual(first.receivers.receiver, {
      name,
      'sent-event-records': '1',
      'excluded-event-records': '1',
      state: 'active',
    });
    assert.deepEqual(second['stream-subtree-filter'], { 'netconf-config-change': { edit: { operation: 'delete' } } });
    await subscriber.destroy();
    await until(async () => assert.deepEqual(await listed(), []));
  });

  it('can be killed, but not changed, from another session', async () => {
    const guest = await connectAs(node, 'guest');
    const id = await establish();
    for (const name of ['modify', 'delete'])
      await assert.rejects(call(name, `<id>${id}</id>`, client), refusal('invalid-value', 'no-such-subscription'));
    await assert.rejects(call('kill', `<id>${id}</id>`, guest), { tag: 'access-denied' });
    await call('kill', `<id>${id}</id>`, client);
    const { name, data, xml } = await next();
    assert.deepEqual([name, data.id, data.reason], ['subscription-terminated', id, 'r:no-such-subscription']);
    assert.ok(xml.includes(`<reason xmlns:r="${IETF}ietf-subscribed-notifications">`), xml);
  });

  it('replay from as far back as the log goes, and say how far that is', async () => {
    await create('past');
    const reply = await call(
      'establish',
      `<stream>NETCONF</stream>${xpath('past')}<replay-start-time>2001-01-01T00:00:00Z</replay-start-time>`,
    );
    const created = (await client.get('/streams')).text('streams/stream/replay-log-creation-time');
    assert.equal(Date.parse(reply.text('replay-start-time-revision')), Date.parse(created));
    assert.equal(createdName(await next()), 'past');
    const { name, data } = await next();
    assert.deepEqual([name, data], ['replay-completed', { id: reply.text('id') }]);
  });

  it('end at their stop time', async () => {
    const stop = new Date();
    await sleep(2);
    await create('late');
    await establish(
      `${xpath('late')}<replay-start-time>2001-01-01T00:00:00Z</replay-start-time><stop-time>${stop.toISOString()}</stop-time>`,
    );
    assert.equal((await next()).name, 'replay-completed');
    await until(async () => assert.deepEqual(await listed(), []));
  });

  it('follow a named filter when it changes, and end when it is deleted', async () => {
    const configure = (content, operation = 'replace') =>
      client.editConfig(
        `<filters ${SN}><stream-filter nc:operation="${operation}"><name>f</name>${content}</stream-filter></filters>`,
      );
    await configure(xpath('named'));
    const id = await establish('<stream-filter-name>f</stream-filter-name>');
    for (const name of ['other', 'named']) await create(name);
    assert.equal(createdName(await next()), 'named');
    await configure(subtree('delete'));
    assert.deepEqual((await next()).data, { id, 'stream-filter-name': 'f', stream: 'NETCONF' });
    assert.equal(createdName(await next()), 'f', 'the old filter was deleted, which the new one selects');
    await create('named2');
    await client.editConfig(interfaces('<interface nc:operation="delete"><name>other</name></interface>'));
    assert.equal(createdName(await next()), 'other');
    await configure('', 'delete');
    assert.match((await next()).data.reason, /:filter-unavailable$/);
  });

  it('are refused with the errors of RFC 8640 section 7', async () => {
    await assert.rejects(
      establish('<encoding>encode-json</encoding>'),
      refusal('invalid-value', 'encoding-unsupported'),
    );
    await assert.rejects(
      establish('<stream-filter-name>none</stream-filter-name>'),
      refusal('invalid-value', 'filter-unsupported'),
    );
    await assert.rejects(establish('<stream-xpath-filter>/a[</stream-xpath-filter>'), {
      ...refusal('invalid-value', 'filter-unsupported'),
      xml: /<filter-failure-hint>/,
    });
    await assert.rejects(establish('<stop-time>2001-01-01T00:00:00Z</stop-time>'), { tag: 'invalid-value' });
    await assert.rejects(call('establish', ''), { tag: 'missing-element' });
    for (let count = 0; count < 3; count++) await establish();
    await assert.rejects(establish(), {
      ...refusal('resource-denied', 'insufficient-resources'),
      message: /subscriptions=3/,
    });
  });

  it('do not mix with create-subscription on one session', async () => {
    const id = await establish();
    await assert.rejects(subscriber.subscribe(), { tag: 'operation-not-supported' });
    await call('delete', `<id>${id}</id>`);
    await subscriber.subscribe();
    await assert.rejects(establish(), { tag: 'operation-not-supported' });
  });

  it('cannot be configured', () =>
    assert.rejects(client.editConfig(`<subscriptions ${SN}><subscription><id>1</id></subscription></subscriptions>`), {
      name: 'NetconfError',
    }));
});
