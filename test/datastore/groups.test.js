import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { SYSTEM } from '#dist/datastore/index.js';
import { run } from '../support/child.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { inProject, item, modelsIn, opener, priceList, session, xml } from './support.js';

const priced = (id, price, attributes) => item(id, `<price>${price}</price>`, attributes);
const outcomeOf = (promise) =>
  promise.then(
    () => 'ok',
    (error) => error.details?.[0].tag ?? error.name,
  );

describe('edits that wait together', () => {
  const open = opener();

  async function start(options) {
    const [dataDir, engine, events] = [tempDir(), priceList(), []];
    const store = await open({ dataDir, bindings: [engine], ...options });
    const journal = () => fs.readFileSync(path.join(dataDir, 'config.jsonl'), 'utf8');
    store.committed.on(({ by, edits }) => events.push([by.sessionId, ...edits.map(({ path }) => path.keys.join())]));
    const send = (inside, at) => outcomeOf(store.set(inside, { by: session(at + 1) }));
    const together = (...insides) => Promise.all(insides.map(send));
    return {
      store,
      dataDir,
      engine,
      events,
      journal,
      send,
      together,
      flushes: () => journal().split('{"commit"').length - 1,
    };
  }

  it('share one flush, and each has its own event once it is stored', async () => {
    const { store, engine, events, journal, together, flushes } = await start();
    const stored = [];
    store.committed.on(() => stored.push(journal().includes('"price":30')));
    assert.deepEqual(await together(priced(1, 10), priced(2, 20), priced(3, 30)), ['ok', 'ok', 'ok']);
    assert.deepEqual([flushes(), [...engine.prices.values()]], [1, [10, 20, 30]]);
    await until(() =>
      assert.deepEqual(events, [
        [1, '1'],
        [2, '2'],
        [3, '3'],
      ]),
    );
    assert.deepEqual(stored, [true, true, true]);
  });

  it('are each refused alone, whoever refuses, and even if a later one would put it right', async () => {
    const { store, together } = await start();
    const edits = [
      priced(1, 1),
      '<bestseller>3</bestseller>',
      priced(3, 3),
      priced(4, 666),
      priced(5, 5),
      '<floors/>',
      priced(1, 1, 'nc:operation="create"'),
    ];
    assert.deepEqual(await together(...edits), [
      'ok',
      'data-missing',
      'ok',
      'invalid-value',
      'ok',
      'invalid-value',
      'data-exists',
    ]);
    assert.deepEqual(await store.get(), { item: [1, 3, 5].map((id) => ({ id, price: id })) });
  });

  it('show the engine an entry that the next of them deletes', async () => {
    const seen = [];
    const watch = { path: '/shop:shop/item' };
    const prepare = (commit) => () => seen.push(...commit.changes(watch).map(({ value }) => value?.id));
    const { together } = await start({ bindings: [{ watches: [watch], prepare }] });
    await together(item(1), item(1, '', 'nc:operation="delete"'));
    assert.deepEqual(seen, [1, undefined]);
  });

  it('keep their place before and after a lock', async () => {
    const { store, send } = await start();
    const requests = [
      send(item(1), 0),
      send(item(2), 1),
      outcomeOf(store.lock(session(4), 'running')),
      send(item(3), 3),
      send(item(4), 2),
      send(item(5), 3),
    ];
    assert.deepEqual(await Promise.all(requests), ['ok', 'ok', 'ok', 'ok', 'in-use', 'ok']);
  });

  it('are held to the rules that an earlier one makes, and a denial counts once', async () => {
    const { store } = await start({ models: modelsIn('shop', 'shop', 'shop-extras', 'ietf-netconf-acm') });
    const rules = (value) => {
      const payload = xml(`<nacm><write-default>${value}</write-default></nacm>`);
      return store.edit(SYSTEM, { target: 'running', payload });
    };
    const asGuest = (id) => store.set(item(id), { by: { sessionId: 1, user: 'guest' } });
    await rules('permit');
    const requests = [asGuest(1), rules('deny'), asGuest(2), store.set(item(3)), asGuest(4)];
    assert.deepEqual(await Promise.all(requests.map(outcomeOf)), ['ok', 'ok', 'access-denied', 'ok', 'access-denied']);
    assert.match(await store.text({ source: 'operational' }), /<denied-data-writes>2</);
  });

  it('do not take the blame for a value that cannot be sent to the thread', async () => {
    const { store, send } = await start();
    const edits = [{ operation: 'merge', path: { node: '/shop:shop/name', keys: [] }, value: () => 1 }];
    const requests = [send(item(1), 0), outcomeOf(store.edit(SYSTEM, { target: 'running', payload: { edits } }))];
    assert.deepEqual(await Promise.all(requests), ['ok', 'DataCloneError']);
  });

  it('fuzz: end as they would one by one', async () => {
    const id = fc.integer({ min: 1, max: 6 });
    const edit = fc.oneof(
      fc
        .tuple(id, fc.constantFrom(1, 2, 666), fc.constantFrom('merge', 'create', 'replace', 'delete'))
        .map(([key, price, operation]) => priced(key, price, `nc:operation="${operation}"`)),
      fc.tuple(id, id).map(([key, code]) => item(key, `<barcode>${code}</barcode>`)),
      id.map((key) => `<bestseller>${key}</bestseller>`),
      id.map((key) => `<queue yang:insert="first">${key}</queue>`),
    );
    const [grouped, single] = [await start(), await start()];
    const stateOf = async ({ store, engine }) => [await store.get(), engine.prices];
    await check(
      fc.asyncProperty(fc.array(edit, { minLength: 2, maxLength: 8 }), async (edits) => {
        const expected = [];
        for (const [at, inside] of edits.entries()) expected.push(await single.send(inside, at));
        assert.deepEqual(await grouped.together(...edits), expected);
        assert.deepEqual(await stateOf(grouped), await stateOf(single));
      }),
      60,
    );
    await until(() => assert.deepEqual(grouped.events, single.events));
    assert.ok(grouped.flushes() < single.flushes());
    await grouped.store.close();
    assert.deepEqual(await (await open({ dataDir: grouped.dataDir })).get(), await single.store.get());
  });

  it('are all refused if the disk has no room for their flush, and leave no trace', async () => {
    const dataDir = tempDir();
    const limited = ['sh', '-c', 'ulimit -f 1024; exec "$@"', 'sh'];
    const child = await run([...limited, process.execPath, inProject('test/datastore/fill-disk-together.js'), dataDir]);
    assert.equal(child.status, 0, child.stderr);
    const { refusals, acknowledged, ...others } = JSON.parse(child.stdout);
    assert.deepEqual(refusals, Array(8).fill('resource-denied'));
    const disk = (await (await open({ dataDir })).get()).item.map(({ id }) => id);
    for (const [side, ids] of Object.entries({ ...others, disk })) assert.deepEqual(ids, acknowledged, side);
  });
});
