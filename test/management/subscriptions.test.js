import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { edit, heat, JsonSink, kitchens, oven, OVEN, refusal, xpath } from './support.js';

const ON_CHANGE = { kind: 'on-change' };

async function subscribe(session, request) {
  const sink = new JsonSink();
  const target = request.datastore ? {} : { stream: 'NETCONF' };
  return Object.assign(sink, await session.establishSubscription({ ...target, ...request }, sink));
}

describe('subscriptions to events, with JSON alone', () => {
  const start = kitchens();

  it('give each event as data, one record for all who may have it whole', async () => {
    const kitchen = await start();
    const filter = xpath('/oven/done[minutes > 10]');
    const [baker, guest] = [
      await subscribe(kitchen.login('baker'), { filter }),
      await subscribe(kitchen.login('guest'), { filter }),
    ];
    const before = Date.now();
    for (const [name, minutes] of [
      ['main', 5],
      ['secret', 20],
      ['main', 30],
    ])
      kitchen.done(name, { minutes });
    assert.deepEqual((await baker.next()).keys, ['secret']);
    const event = await guest.next();
    assert.deepEqual([event.path, event.keys, event.value], [`${OVEN}/done`, ['main'], { minutes: 30 }]);
    assert.ok(event.time >= before && event.time <= Date.now());
    assert.equal(await baker.next(), event);
  });

  it('tell of sessions and commits, without the edits that the user may not read', async () => {
    const kitchen = await start();
    const filter = xpath('/netconf-session-start | /netconf-session-end | /netconf-config-change[changed-by/username]');
    const sink = await subscribe(kitchen.login('guest'), { filter });
    const baker = kitchen.login('baker');
    await edit(baker, heat('main', 100), heat('secret', 100));
    const who = { username: 'baker', 'session-id': baker.id, 'source-host': '192.0.2.7' };
    assert.deepEqual(await sink.nextData(), ['netconf-session-start', who]);
    const edits = [{ target: `${OVEN}[name='main']/degrees`, operation: 'replace' }];
    assert.deepEqual(await sink.nextData(), [
      'netconf-config-change',
      { 'changed-by': who, datastore: 'running', edit: edits },
    ]);
    baker.end({ reason: 'timeout' });
    assert.deepEqual(await sink.nextData(), ['netconf-session-end', { ...who, 'termination-reason': 'timeout' }]);
  });

  it('filter a path as the subscriber would read it', async () => {
    const kitchen = await start();
    const setting = `${OVEN}[name='main']/degrees`;
    const forms = { json: setting, xml: "/ovens:oven[ovens:name='main']/ovens:degrees" };
    for (const [encoding, text] of Object.entries(forms)) {
      const sink = Object.assign(new JsonSink(), { encoding });
      await kitchen.login('baker').createSubscription({ filter: xpath(`//done[setting = "${text}"]`) }, sink);
      kitchen.done('main', { setting });
      assert.deepEqual((await sink.next()).value, { setting });
    }
  });

  it('replay the same data after a restart, from a log of format 1', async () => {
    const first = await start();
    const value = {
      ...{ dish: 'ovens:bread', minutes: 30, joules: '9007199254740993', burnt: false, last: [null] },
      ...{ shelf: [2, 'top'], setting: `${OVEN}[name='a:b']/degrees` },
    };
    const live = await subscribe(first.login('baker'), { filter: xpath('//done') });
    first.done('a<b', { ...value, notes: '<crust xmlns="urn:test:ovens">dark</crust>' });
    const event = await live.next();
    assert.deepEqual(event.value, { ...value, notes: { 'ovens:crust': 'dark' } });
    await first.close();
    const file = path.join(first.dataDir, 'replay.jsonl');
    assert.match(
      fs.readFileSync(file, 'utf8'),
      /^{"format":1,.*\n\[\d+,"<oven xmlns=\\"urn:test:ovens\\"><name>a&lt;b</s,
    );
    fs.appendFileSync(file, `${JSON.stringify([Date.now(), '<gone xmlns="urn:test:gone"/>'])}\n`);

    const sink = await subscribe((await start({ dataDir: first.dataDir })).login('admin'), { replayStartTime: 0 });
    const seen = [];
    do seen.push(await sink.next());
    while (!seen.at(-1).path.endsWith(':replay-completed'));
    const data = ({ path, keys, value, time }) => ({ path, keys, value, time });
    assert.deepEqual(seen.filter(({ path }) => !path.startsWith('/ietf-')).map(data), [data(event)]);
  });

  it('wait for a slow sink, are suspended past the limit, and resume', async () => {
    const kitchen = await start({ limits: { 'subscriber-queue-bytes': 1000 } });
    const sink = await subscribe(kitchen.login('baker'), { filter: xpath('//done') });
    const { id } = sink;
    kitchen.done('main', { minutes: 1 });
    await sink.next();
    sink.queuedBytes = 1;
    for (let count = 0; count < 100; count++) kitchen.done('main', { minutes: 2 });
    const reason = 'ietf-subscribed-notifications:unsupportable-volume';
    assert.deepEqual(await sink.nextData(), ['subscription-suspended', { id, reason }]);
    sink.catchUp();
    assert.deepEqual(await sink.nextData(), ['subscription-resumed', { id }]);
    kitchen.done('main', { minutes: 3 });
    assert.deepEqual(await sink.nextData(), ['done', { minutes: 3 }]);
  });

  it('follow a named filter, and end with it', async () => {
    const kitchen = await start();
    const admin = kitchen.login('admin');
    const named = { node: '/ietf-subscribed-notifications:filters/stream-filter', keys: ['f'] };
    const set = (text) =>
      edit(admin, { operation: 'replace', path: named, value: { name: 'f', 'stream-xpath-filter': text } });
    await set('/ovens:oven/done[minutes = 1]');
    const sink = await subscribe(kitchen.login('baker'), { filter: { type: 'named', name: 'f' } });
    const { id } = sink;
    await set('/ovens:oven/done[minutes = 2]');
    assert.deepEqual(await sink.nextData(), [
      'subscription-modified',
      { id, stream: 'NETCONF', 'stream-filter-name': 'f' },
    ]);
    for (const minutes of [1, 2]) kitchen.done('main', { minutes });
    assert.deepEqual(await sink.nextData(), ['done', { minutes: 2 }]);
    await edit(admin, { operation: 'delete', path: named });
    const reason = 'ietf-subscribed-notifications:filter-unavailable';
    assert.deepEqual(await sink.nextData(), ['subscription-terminated', { id, reason }]);
  });
});

describe('YANG-Push, with JSON alone', () => {
  const start = kitchens();
  const filter = xpath('/ovens:oven');
  const nextEdits = async (sink) => (await sink.next()).value['datastore-changes']['yang-patch'].edit;

  it('sends what the user may read, periodically', async () => {
    const kitchen = await start();
    const request = { datastore: 'running', filter, trigger: { kind: 'periodic', period: 10 } };
    const main = { name: 'main', degrees: 200 };
    for (const [user, ovens] of Object.entries({ baker: [main, { name: 'secret' }], guest: [main] })) {
      const sink = await subscribe(kitchen.login(user), request);
      const update = ['push-update', { id: sink.id, 'datastore-contents': { 'ovens:oven': ovens } }];
      assert.deepEqual([await sink.nextData(), await sink.nextData()], [update, update]);
    }
  });

  it('synchronizes, then sends patches of the configuration and state that the user may read', async () => {
    const kitchen = await start();
    const [baker, guest] = [kitchen.login('baker'), kitchen.login('guest')];
    const sink = await subscribe(guest, { datastore: 'operational', filter, trigger: ON_CHANGE });
    assert.deepEqual((await sink.next()).value['datastore-contents'], {
      'ovens:oven': [{ name: 'main', degrees: 200 }],
    });
    const change = (operation, target, value) => [{ 'edit-id': 'edit1', operation, target, ...(value && { value }) }];
    await edit(baker, heat('secret', 100), heat('spare', 90));
    assert.deepEqual(
      await nextEdits(sink),
      change('create', `${OVEN}=spare`, { 'ovens:oven': [{ name: 'spare', degrees: 90 }] }),
    );
    kitchen.setDoor('main', true);
    assert.deepEqual(await nextEdits(sink), change('create', `${OVEN}=main/door-open`, { 'ovens:door-open': true }));
    await edit(baker, { operation: 'delete', path: oven('spare') });
    assert.deepEqual(await nextEdits(sink), change('delete', `${OVEN}=spare`));
    await guest.resyncSubscription(sink.id);
    assert.equal((await sink.nextData())[0], 'push-update');
  });

  it('marks a patch that is too large as incomplete', async () => {
    const kitchen = await start({ limits: { 'message-bytes': 1000 } });
    const baker = kitchen.login('baker');
    const sink = await subscribe(baker, { datastore: 'running', trigger: { ...ON_CHANGE, syncOnStart: false } });
    await edit(baker, heat('x'.repeat(500), 90));
    const changes = { 'yang-patch': { 'patch-id': '0' } };
    assert.deepEqual((await sink.next()).value, {
      id: sink.id,
      'datastore-changes': changes,
      'incomplete-update': [null],
    });
  });

  for (const [encoding, editsText] of Object.entries({
    xml: ({ xml }) => /<edit>.*<\/edit>/.exec(xml)?.[0],
    json: ({ value }) => /,"edit":.*\]/.exec(JSON.stringify(value['datastore-changes']))?.[0],
  })) {
    it(`sends a patch in ${encoding} whose edits fit the limit, and none that is a character longer`, async () => {
      const lists = [...'abcdefghijkl'].map((name) => ({ node: '/ietf-netconf-acm:nacm/rule-list', keys: [name] }));
      const patches = async (limits) => {
        const admin = (await start({ limits })).login('admin');
        const sink = Object.assign(new JsonSink(), { encoding });
        await admin.establishSubscription(
          { datastore: 'running', trigger: { ...ON_CHANGE, syncOnStart: false } },
          sink,
        );
        const texts = [];
        for (const operation of ['create', 'delete']) {
          await edit(admin, ...lists.map((path) => ({ operation, path })));
          texts.push(editsText(await sink.next()));
        }
        return texts;
      };
      for (const [at, text] of (await patches()).entries()) {
        assert.equal((await patches({ 'message-bytes': text.length }))[at], text);
        assert.equal((await patches({ 'message-bytes': text.length - 1 }))[at], undefined);
      }
    });
  }

  it('refuses a datastore that the node lacks, and terms of the other target', async () => {
    const baker = (await start()).login('baker');
    await assert.rejects(
      subscribe(baker, { datastore: 'startup', trigger: ON_CHANGE }),
      refusal('invalid-value', /no startup/),
    );
    const [push, stream] = [
      await subscribe(baker, { datastore: 'running', trigger: ON_CHANGE }),
      await subscribe(baker, {}),
    ];
    const misplaced = (name) => refusal('invalid-value', new RegExp(`<${name}> does not suit`));
    await assert.rejects(baker.modifySubscription(push.id, { streamFilter: filter }), misplaced('stream-xpath-filter'));
    await assert.rejects(
      baker.modifySubscription(stream.id, { selectionFilter: filter }),
      misplaced('datastore-xpath-filter'),
    );
  });
});
