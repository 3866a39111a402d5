import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { DatastoreThread, SYSTEM } from '#dist/datastore/index.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { Store } from '#dist/datastore/worker/store.js';
import { Turns } from '#dist/datastore/worker/turns.js';
import { toJson } from '#dist/yang/index.js';
import { tempDir } from '../support/temp-dir.js';
import { item, openShop, priceList, refused, SHOP, shop } from './support.js';

describe('the datastore thread', () => {
  describe('when libyang', () => {
    let compiled, store;
    const set = (inside) => {
      store.stageEdit(SYSTEM, { target: 'running', payload: shop(inside) });
      store.adopt(new Map(), { save: true });
    };
    beforeEach(() => {
      compiled = new Compiled(SHOP);
      store = new Store(compiled, new Turns(), { limits: { ...DEFAULT_LIMITS } }, {});
      set(item(1));
    });

    async function recovers(expected) {
      const { instance } = compiled.libyang;
      await refused((async () => set(Array.from({ length: 60 }, (_, id) => item(10 + id)).join('')))(), expected);
      store.limits['datastore-seconds'] = DEFAULT_LIMITS['datastore-seconds'];
      set(item(3));
      assert.notEqual(compiled.libyang.instance, instance);
      assert.deepEqual(toJson(store.tree('running')), { 'shop:shop': { item: [{ id: 1 }, { id: 3 }] } });
    }

    /** Has the next validation call into libyang in another way. */
    function insteadOfValidating(act) {
      const { instance } = compiled.libyang;
      const glue = instance.glue.bind(instance);
      instance.glue = (name) => (name === 'tree_check_module' ? () => act(glue) : glue(name));
    }

    it('traps, fails that edit alone and starts a new instance', () => {
      insteadOfValidating((glue) => glue('tree_next')(0xfffffff0));
      return recovers({ tag: 'operation-failed', message: /restarted.*out of bounds/ });
    });

    it('misses its deadline, stops it and starts a new instance', () => {
      store.limits['datastore-seconds'] = 0.2;
      insteadOfValidating((glue) => {
        for (;;) glue('free')(glue('malloc')(8));
      });
      return recovers({ tag: 'resource-denied', message: /datastore-seconds=0\.2/ });
    });

    it('is called by the read side, has a deadline throughout', () => {
      store.limits['xpath-seconds'] = 0.1;
      const spin = () => {
        for (;;);
      };
      assert.throws(() => store.guard('xpath-seconds', spin), /xpath-seconds=0\.1/);
    });

    it('has done many edits, good and bad, holds no more memory', () => {
      const round = () => {
        for (let id = 0; id < 150; id++) {
          set(
            `<address>192.0.2.${id % 250}</address>${item(1, `<barcode>${'b'.repeat(1000)}${id}</barcode><material>wood</material>`)}`,
          );
          assert.throws(() =>
            set(id % 2 ? `<bestseller>${id + 2}</bestseller>` : `<address>${'x'.repeat(1000)}</address>`),
          );
        }
        const { instance } = compiled.libyang;
        const block = instance.glue('malloc')(2 ** 22);
        instance.glue('free')(block);
        return block;
      };
      round();
      const top = round();
      assert.ok(round() - top < 4096, 'the top of the heap has moved up');
    });
  });

  describe('when it runs out of memory', () => {
    let thread, store;
    beforeEach(() => (thread = new DatastoreThread({ maxOldGenerationSizeMb: 24 })));
    afterEach(() => store.close().then(() => thread.close()));
    const flood = () =>
      refused(store.set(Array.from({ length: 200_000 }, (_, id) => item(id)).join('')), { message: /thread stopped/ });

    it('is started again from the disk, and says that the candidate is gone', async () => {
      const engine = priceList();
      store = await openShop({ thread, dataDir: tempDir(), bindings: [engine] });
      await store.set(item(1));
      await store.set(item(2), { target: 'candidate' });
      await flood();
      await store.set(item(3));
      assert.deepEqual([await store.get(), [...engine.prices.keys()]], [{ item: [{ id: 1 }, { id: 3 }] }, [1, 3]]);
      await refused(store.commit(SYSTEM), { message: /discard-changes/ });
      await store.discardChanges(SYSTEM);
      await store.commit(SYSTEM);
    });

    it('does not take a watch from before for one from after', async () => {
      store = await openShop({ thread, dataDir: tempDir() });
      const watch = (user) => store.watch(user, { source: 'running', excluded: [] });
      const before = await watch('guest');
      await flood();
      await store.set(item(1));
      const after = await watch('admin');
      await refused(before.takeContents(Infinity), { message: /lost/ });
      before.close();
      assert.match(await after.takeContents(Infinity), /<id>1</);
    });

    it('has the agent stop if the disk does not hold what was running', async () => {
      store = await openShop({ thread });
      const failure = new Promise((resolve) => store.failed.on(resolve));
      await flood();
      assert.match((await failure).message, /thread stopped/);
    });
  });
});
