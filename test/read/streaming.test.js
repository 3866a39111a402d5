import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { until } from '../support/until.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { by, counted, filterOf, item, ITEM, LOG, refusal, shops, USER, users } from './shop.js';

const stock = async (shop, filter = '/top/stock/item') =>
  (await shop.json(filter, { source: 'operational' }))['example-shop:top'].stock;
const STOCK = { source: 'operational', filter: filterOf('/top/stock/item') };

describe('state as a stream', () => {
  const open = shops();

  it('lets a timer, a read and an edit through while 200,000 entries come', async () => {
    const shop = await open();
    const progress = counted(shop, 200_000);
    const others = [];
    progress.at = (pulled) => {
      if (pulled !== 1000) return;
      const timer = new Promise((resolve) => setTimeout(resolve, 1));
      for (const other of [timer, shop.read('/top/users'), shop.edit(users('<name>wilma</name>'))])
        others.push(other.then(() => progress.pulled));
    };
    const { item: items } = await stock(shop);
    assert.deepEqual([items.length, items.at(-1)], [200_000, { shelf: 1, code: 'c199999', count: 199_999 }]);
    for (const pulled of await Promise.all(others)) assert.ok(pulled < 100_000, `it got through at entry ${pulled}`);
  });

  it('is pulled no faster than the datastore thread takes it', async () => {
    const shop = await open({ limits: { 'xpath-seconds': 1 } });
    const progress = counted(shop, 200_000);
    const abandon = new AbortController();
    const busy = new Promise((resolve) => {
      progress.at = (pulled) => {
        if (pulled !== 1) return;
        const slow = shop.read(`/top[re-match('${'a'.repeat(50)}', '(a*)*b')]`, { source: 'running' });
        resolve(assert.rejects(slow, refusal('resource-denied')).then(() => progress.pulled));
      };
    });
    const read = shop.datastore.read(by('admin'), STOCK, abandon.signal);
    assert.ok((await busy) < 10_000, `${await busy} entries were pulled while the thread was busy`);
    abandon.abort();
    await assert.rejects(read, refusal('operation-failed', /abandoned/));
  });

  for (const kind of ['sync', 'async', 'promised', 'promised async']) {
    it(`comes whole from a ${kind} provider, and stops it if the read is abandoned`, async () => {
      const shop = await open();
      counted(shop, 10_000, kind);
      assert.equal((await stock(shop)).item.length, 10_000);

      const progress = counted(shop, Infinity, kind);
      const abandon = new AbortController();
      progress.at = (pulled) => pulled === 5000 && abandon.abort();
      await assert.rejects(
        shop.datastore.read(by('admin'), STOCK, abandon.signal),
        refusal('operation-failed', /abandoned/),
      );
      await until(() => assert.equal(progress.ended, 1));
      assert.ok(progress.pulled < 10_000);
    });
  }

  it('asks nobody for a read that is abandoned already', async () => {
    const shop = await open();
    await assert.rejects(shop.datastore.read(by('admin'), STOCK, AbortSignal.abort()), refusal('operation-failed'));
    assert.deepEqual(shop.asked, []);
  });

  it('takes as long as it needs, whatever datastore-seconds is', async () => {
    const clock = new VirtualClock();
    const shop = await open({ clock, limits: { 'datastore-seconds': 30 } });
    const progress = counted(shop, 30_000);
    progress.at = (pulled) => pulled === 20_000 && clock.advance(31e6);
    assert.equal((await stock(shop)).item.length, 30_000);

    shop.providers[ITEM] = async () => {
      await nextTurn();
      clock.advance(31e6);
      return [item(1)];
    };
    assert.equal((await stock(shop)).item.length, 1);
  });

  it('can be abandoned while a provider hangs', async () => {
    const shop = await open();
    const abandon = new AbortController();
    shop.providers[ITEM] = () => new Promise(() => setImmediate(() => abandon.abort()));
    await assert.rejects(
      shop.datastore.read(by('admin'), STOCK, abandon.signal),
      refusal('operation-failed', /abandoned/),
    );
    assert.deepEqual(getEventListeners(abandon.signal, 'abort'), []);
  });

  it('stops when the datastore closes', async () => {
    const shop = await open();
    const progress = counted(shop, Infinity);
    progress.at = (pulled) => pulled === 5000 && void shop.datastore.close();
    await assert.rejects(stock(shop), refusal('operation-failed', /abandoned/));
    assert.equal(progress.ended, 1);
  });

  it('fails only that read if a provider throws half way, and ends the other providers', async () => {
    const shop = await open();
    const progress = counted(shop, 20_000);
    progress.at = (pulled) => pulled === 10_000 && assert.fail('a bug');
    let ended = false;
    const log = { next: () => ({ done: true }), return: () => (ended = true) };
    shop.providers[LOG] = () => ({ [Symbol.iterator]: () => log });
    await assert.rejects(shop.read('/top/stock'), refusal('operation-failed', /stock\/item could not be read: a bug/));
    assert.ok(ended);
    assert.deepEqual(await shop.names('/top/users'), ['barney', 'fred', 'root']);
  });

  it('has each key once, and the configuration of its start, when a commit lands between slices', async () => {
    const shop = await open();
    const logins = new Map(
      ['fred', ...Array.from({ length: 20_000 }, (_, at) => `guest${at}`)].map((name) => [name, 1]),
    );
    shop.providers[USER] = async function* () {
      for (const [name, count] of logins) {
        yield { keys: [name], value: { logins: count } };
        if (name !== 'guest10000') continue;
        await shop.edit(users('<name>fred</name><quota>77</quota>', '<name>wilma</name>'));
        for (const gone of ['fred', 'guest19999']) logins.delete(gone);
        logins.set('fred', 2);
      }
    };
    const { user } = (await shop.json('/top/users'))['example-shop:top'].users;
    const named = (wanted) => user.filter(({ name }) => name === wanted).map(({ quota, logins }) => [quota, logins]);
    assert.deepEqual([named('fred'), named('wilma'), named('guest19999')], [[[10, 2]], [], []]);
    assert.equal(user.length, 3 + 19_999);
  });

  describe('with an entry that answers two questions, and changes between them', () => {
    const filter = "/top/users/user[name='fred'] | /top/users/user[name='root']";
    async function changing() {
      const shop = await open();
      const moments = [{ status: 'away' }, { quota: 3 }];
      shop.providers[USER] = function* () {
        yield { keys: ['fred'], value: moments.shift() };
      };
      return shop;
    }
    const stateOfFred = (data) => {
      const { status, quota } = data['example-shop:top'].users.user[0];
      return [status, quota];
    };

    it('is read as it was at one moment', async () => {
      assert.deepEqual(stateOfFred(await (await changing()).json(filter, { source: 'operational' })), ['away', 10]);
    });

    it('is sampled as it was at one moment', async () => {
      const { datastore } = await changing();
      const request = { source: 'operational', filter: filterOf(filter), format: 'json', excluded: [] };
      const watch = await datastore.watch('admin', request);
      assert.deepEqual(stateOfFred(JSON.parse(await watch.takeContents(Infinity))), ['away', 10]);
      watch.close();
    });
  });

  it('keeps the order of a list without keys across slices', async () => {
    const shop = await open();
    const lines = Array.from({ length: 20_000 }, (_, at) => ({ line: String(at % 7) }));
    shop.providers[LOG] = () => lines.map((value) => ({ keys: [], value }));
    assert.deepEqual((await stock(shop, '/top/stock/log')).log, lines);
  });

  describe('for an on-change watch', () => {
    const watchOf = (shop) => shop.datastore.watch('admin', { ...STOCK, excluded: [] });

    it('comes in slices, and only what differs is an edit', async () => {
      const shop = await open();
      const progress = counted(shop, 20_000);
      let turned;
      progress.at = (pulled) => pulled === 1 && void (turned = nextTurn().then(() => progress.pulled));
      const watch = await watchOf(shop);
      assert.ok((await turned) < 10_000);
      counted(shop, 19_999);
      shop.datastore.stateChanged(ITEM);
      assert.equal(await watch.sample(), true);
      assert.deepEqual(
        (await watch.takeEdits()).map(({ operation }) => operation),
        ['delete'],
      );
      watch.close();
    });

    it('is read again after a sample that failed half way', async () => {
      const shop = await open();
      const progress = counted(shop, 20_000);
      const watch = await watchOf(shop);
      progress.at = (pulled) => pulled === 30_000 && assert.fail('a bug');
      shop.datastore.stateChanged(ITEM);
      await assert.rejects(watch.sample(), refusal('operation-failed', /a bug/));
      assert.equal(await watch.sample(), false);
      watch.close();
    });

    it('stops when the watch is closed', async () => {
      const shop = await open();
      const watch = await watchOf(shop);
      const progress = counted(shop, Infinity);
      progress.at = (pulled) => pulled === 5000 && watch.close();
      shop.datastore.stateChanged(ITEM);
      await assert.rejects(watch.sample(), refusal('operation-failed'));
      assert.equal(progress.ended, 1);
    });
  });
});
