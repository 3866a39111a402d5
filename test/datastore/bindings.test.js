import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { SYSTEM } from '#dist/datastore/index.js';
import { outputXml, printPath } from '#dist/yang/index.js';
import { tempDir } from '../support/temp-dir.js';
import { item, opener, priceList, refused, session, shop, xml } from './support.js';

describe('bindings', () => {
  const open = opener();

  function recorder(watch) {
    const heard = [];
    return { heard, watches: [watch], prepare: (commit) => () => heard.push(...commit.changes(watch)) };
  }

  it('hear of whole instances with their defaults, and of nothing that they left out', async () => {
    const [items, parts] = [
      recorder({ path: '/shop:shop/item', except: ['part'] }),
      recorder({ path: '/shop:shop/item/part' }),
    ];
    const store = await open({ bindings: [items, parts] });
    await store.set(item(1, '<price>5</price>') + item(2));
    await store.set(item(1, '<part><name>leg</name></part>'));
    await store.set(item(1, '<price>5</price>'));
    await store.set(item(1, '', 'nc:operation="delete"'));
    assert.deepEqual(items.heard, [
      { keys: ['1'], value: { id: 1, price: 5 } },
      { keys: ['2'], value: { id: 2 } },
      { keys: ['1'] },
    ]);
    assert.deepEqual(parts.heard, [{ keys: ['1', 'leg'], value: { name: 'leg', count: 1 } }, { keys: ['1', 'leg'] }]);
  });

  for (const step of ['apply', 'settle']) {
    it(`stop the agent if one fails to ${step}, with nothing acknowledged, announced or stored`, async () => {
      const dataDir = tempDir();
      const watch = { path: '/shop:shop/item' };
      let recalled, isBad;
      const mishap = (at) => at === step && isBad && assert.fail('a bug');
      const faulty = {
        watches: [watch],
        prepare(commit) {
          recalled ??= commit.recall('');
          const ids = commit.changes(watch).map(({ keys }) => keys[0]);
          commit.remember('last', ids.at(-1));
          return () => ((isBad = ids.includes('13')), mishap('apply'));
        },
        settle: () => mishap('settle'),
      };
      const first = { payload: shop(item(13)), name: 'first.xml' };
      await assert.rejects(open({ dataDir, bindings: [faulty], first }), /^InputError: first.xml: .*failed.*a bug/);
      const store = await open({ dataDir, bindings: [faulty], first: { ...first, payload: shop(item(1)) } });
      const events = [];
      store.committed.on((event) => events.push(event));
      const failed = new Promise((resolve) => store.failed.on(resolve));
      await refused(store.set(item(13)), { tag: 'operation-failed', message: /agent stops. It is not stored: a bug/ });
      await refused(store.set(item(2)), { message: /agent stops/ });
      assert.match((await failed).message, /a bug/);
      await store.close();
      recalled = undefined;
      const next = await open({ dataDir, bindings: [faulty] });
      assert.deepEqual([await next.get(), [...recalled], events], [{ item: [{ id: 1 }] }, [['last', '1']], []]);
    });
  }

  it('hear only of what a whole replacement really changes', async () => {
    const items = recorder({ path: '/shop:shop/item' });
    const store = await open({ bindings: [items], first: { payload: shop(item(1) + item(2)), name: 'first' } });
    items.heard.length = 0;
    await store.copy(SYSTEM, shop(item(2) + item(1, '<price>1</price>')), 'running');
    assert.deepEqual(items.heard, [{ keys: ['1'], value: { id: 1, price: 1 } }]);
  });

  it('prepare, apply and settle in order, and only prepare for a validation', async () => {
    const steps = [];
    const binding = (name) => ({
      watches: [{ path: '/shop:shop' }],
      prepare: () => (steps.push(`prepare ${name}`), () => steps.push(`apply ${name}`)),
      settle: () => steps.push(`settle ${name}`),
    });
    const store = await open({ bindings: [binding('a'), binding('b')] });
    steps.length = 0;
    await store.validate(SYSTEM, shop(item(1)));
    await store.set(item(1));
    assert.equal(steps.join(), 'prepare a,prepare b,prepare a,prepare b,apply a,apply b,settle a,settle b');
  });

  it('leave tree, disk and engine as they were when one refuses', async () => {
    const [dataDir, before, prices] = [tempDir(), recorder({ path: '/shop:shop/item' }), priceList()];
    const store = await open({ dataDir, bindings: [before, prices] });
    await refused(store.set(item(1) + item(2, '<price>666</price>')), { path: "/shop:shop/item[id='2']" });
    assert.deepEqual([await store.get(), before.heard, prices.prices.size], [{}, [], 0]);
    await store.close();
    assert.deepEqual(await (await open({ dataDir })).get(), {});
  });

  it('recall after a restart what they remembered, but not from a commit that failed', async () => {
    const [dataDir, watch, recalled] = [tempDir(), { path: '/shop:shop/item' }, []];
    const prepare = (commit) => {
      if (commit.startingUp) recalled.push(...commit.recall('serial/'));
      else for (const { keys, value } of commit.changes(watch)) commit.remember(`serial/${keys}`, value && `s${keys}`);
      return () => undefined;
    };
    const bindings = [{ watches: [watch], prepare }, priceList()];
    const store = await open({ dataDir, bindings });
    await store.set(item(1) + item(2));
    await store.set(item(1, '', 'nc:operation="delete"'));
    await refused(store.set(item(3, '<price>666</price>')), {});
    await store.close();
    await open({ dataDir, bindings });
    assert.deepEqual(recalled, [['serial/2', 's2']]);
  });

  it('are followed by an event that names the topmost changes, or sums up a large one', async () => {
    const [store, events] = [await open(), []];
    await store.set(item(1, '<price>1</price>') + item(2));
    await nextTurn();
    store.committed.on(({ by, edits }) =>
      events.push([
        by.sessionId,
        ...edits.map(({ operation, path }) => `${operation} ${printPath(store.schema, path)}`),
      ]),
    );
    await store.set(`<tag>t</tag>${item(1, '<price>2</price>')}${item(2, '', 'nc:operation="delete"')}`, {
      by: session(7),
    });
    await store.set('<tag>t</tag>');
    await store.set(Array.from({ length: 300 }, (_, id) => item(10 + id)).join(''));
    await nextTurn();
    assert.deepEqual(events, [
      [7, "create /shop:shop/tag[.='t']", "replace /shop:shop/item[id='1']/price", "delete /shop:shop/item[id='2']"],
      [0, 'merge /shop:shop'],
    ]);
  });

  it('send notifications as XML', async () => {
    const [store, sent] = [await open(), []];
    store.notifications.on((event) => sent.push(event.xml));
    store.notify('/shop:sold', { material: 'shop-extras:glass' });
    assert.deepEqual(sent, [
      '<sold xmlns="urn:test:shop"><material xmlns:x="urn:test:shop-extras">x:glass</material></sold>',
    ]);
  });

  describe('operations', () => {
    let store, calls;
    beforeEach(async () => {
      calls = [];
      const restock = {
        path: '/shop:shop/item/restock',
        invoke: (input, keys) => (calls.push({ input, keys }), { stock: 12 }),
      };
      store = await open({ bindings: [{ operations: [restock] }] });
      await store.set(item(1) + item(2));
    });
    const invoke = async (payload) => {
      const call = await store.parseOperation(SYSTEM, payload);
      return outputXml(store.schema, call.path, await store.invoke(call, new AbortController().signal));
    };
    const restock = (input) => invoke(shop(item(1, `<restock>${input}</restock>`)));
    const order = (...ids) =>
      xml(`<order xmlns="urn:test:shop">${ids.map((id) => `<line><item>${id}</item></line>`).join('')}</order>`);

    it('get their keys, and their input with the defaults in use', async () => {
      assert.equal(await restock('<like>2</like><amount>3</amount>'), '<stock xmlns="urn:test:shop">12</stock>');
      await restock('<amount>3</amount><urgent>true</urgent>');
      assert.deepEqual(calls, [
        { keys: ['1'], input: { amount: 3, like: 2, urgent: false } },
        { keys: ['1'], input: { amount: 3, urgent: true, courier: 'bicycle' } },
      ]);
      assert.deepEqual((await store.parseOperation(SYSTEM, order(2, 2))).input, { line: [{ item: 2 }, { item: 2 }] });
    });

    it('never get input that is invalid', async () => {
      await refused(restock(''), { tag: 'missing-element', path: "/shop:shop/item[id='1']/restock/amount" });
      await refused(restock('<amount>300</amount>'), { tag: 'invalid-value' });
      await refused(restock('<amount>1</amount><like>9</like>'), { appTag: 'instance-required' });
      await refused(restock('<amount>1</amount><courier>van</courier>'), { tag: 'unknown-element' });
      await refused(invoke(shop('<item><restock><amount>1</amount></restock></item>')), { tag: 'missing-element' });
      await refused(invoke(order(9)), { appTag: 'instance-required' });
      await refused(invoke(order(1, 1, 1)), { appTag: 'must-violation' });
      assert.deepEqual(calls, []);
    });

    it('are not supported unless a module defines them and a binding has them', async () => {
      await refused(invoke(order(1)), { tag: 'operation-not-supported' });
      await refused(invoke(xml('<dance xmlns="urn:test:ballroom"/>')), {
        tag: 'operation-not-supported',
        message: /dance/,
      });
    });
  });
});
