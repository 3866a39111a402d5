import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { SYSTEM } from '#dist/datastore/index.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { Storage } from '#dist/datastore/worker/storage/storage.js';
import { Store } from '#dist/datastore/worker/store.js';
import { inOneGo, Turns } from '#dist/datastore/worker/turns.js';
import { toJson } from '#dist/yang/index.js';
import { tempDir } from '../support/temp-dir.js';
import { item, opener, refused, SHOP, shop } from './support.js';

const numbers = (count) => Array.from({ length: count }, (_, at) => at);
const shelves = (count, label) =>
  numbers(count)
    .map((at) => `<shelf><aisle>${at}</aisle><level>1</level><label>${label}</label></shelf>`)
    .join('');
const items = (count, more = () => '') =>
  numbers(count)
    .map((id) => item(id, more(id)))
    .join('');
const LONG = 'x'.repeat(200);

describe('a large edit', () => {
  let compiled, store, dataDir;
  before(() => (compiled = new Compiled(SHOP)));
  beforeEach(() => {
    dataDir = tempDir();
    // Each step is a slice of its own.
    store = new Store(compiled, new Turns(0), { limits: { ...DEFAULT_LIMITS } }, Storage.open(dataDir, 'shop', false));
    store.begin([{ path: '/shop:shop/shelf' }]);
  });
  afterEach(() => store.close());

  const stage = (inside) => store.stageEdit(SYSTEM, { target: 'running', payload: shop(inside) });
  const adopt = () => store.adopt(new Map(), { save: true });
  const set = async (inside) => (await stage(inside), adopt());
  const shown = (name = 'running') => toJson(store.tree(name))['shop:shop'] ?? {};

  /** Counts the turns of the event loop that a call takes, and does something in each. */
  async function turnsOf(call, meanwhile = () => {}) {
    let [turns, isDone] = [0, false];
    const done = Promise.resolve(call).finally(() => (isDone = true));
    done.catch(() => {});
    for (await nextTurn(); !isDone; await nextTurn()) meanwhile(turns++);
    await done;
    return turns;
  }

  it('takes turns, in which running is the old tree until the new one is on the disk', async () => {
    const old = store.tree('running');
    const isOld = () => assert.equal(store.tree('running'), old);
    assert.ok((await turnsOf(stage(shelves(3000, LONG)), isOld)) > 30);
    assert.ok((await turnsOf(adopt(), isOld)) >= 3);
    assert.equal(Storage.open(dataDir, 'shop', true).contents.configuration['shop:shop'].shelf.length, 3000);
    assert.equal(shown().shelf.length, 3000);
  });

  it('takes none if it is small', () => {
    assert.equal(stage(shelves(50, 'a')).edits.length, 50);
    const adopted = adopt();
    assert.equal(shown().shelf.length, 50);
    return adopted;
  });

  for (const [what, call] of Object.entries({
    'a copy': () => store.stageCopy(SYSTEM, shop(shelves(2000, 'b')), 'running'),
    'a copy from JSON': () => store.stageCopy(SYSTEM, { json: JSON.stringify({ shop: shown() }) }, 'running'),
    'a delete': () => store.stageCopy(SYSTEM, shop(''), 'running'),
    'an edit of the candidate': () => store.editCandidate(SYSTEM, { payload: shop(shelves(2000, 'b')) }),
  })) {
    it(`takes turns as ${what}`, async () => {
      await set(shelves(2000, LONG));
      assert.ok((await turnsOf(call())) >= 5);
    });
  }

  it('takes turns as a candidate that follows running and is committed', async () => {
    await store.editCandidate(SYSTEM, { payload: shop(shelves(2000, 'b')) });
    await set('<shelf><aisle>last</aisle><level>2</level></shelf>');
    assert.ok((await turnsOf(store.stageCommit(SYSTEM))) >= 20);
    await adopt();
    assert.equal(shown().shelf.length, 2001);
  });

  it('goes on when another job has had libyang restarted', async () => {
    const trap = () => compiled.libyang.instance.glue('tree_next')(0xfffffff0);
    const restart = (turn) => turn === 0 && assert.throws(() => store.guard('xpath-seconds', trap), /restarted/);
    await turnsOf(stage(shelves(3000, LONG)), restart);
    await adopt();
    assert.deepEqual(shown().shelf.at(-1), { aisle: '2999', level: 1, label: LONG });
  });

  it('is stopped at its deadline, with its work left undone', async () => {
    const turns = [];
    const expire = (turn) => turns.push(turn) === 5 && (store.limits['datastore-seconds'] = 0);
    await refused(turnsOf(stage(shelves(3000, LONG)), expire), { tag: 'resource-denied' });
    assert.equal(turns.length, 5);
  });

  it('is rolled back whatever the deadline', async () => {
    await set(shelves(600, 'a'));
    await stage(shelves(600, 'b'));
    await store.adopt(new Map(), { save: false, checkpoint: 'keep' });
    store.limits['datastore-seconds'] = 0;
    await store.stageRollback();
    await store.adopt(new Map(), { save: false, checkpoint: 'drop' });
    assert.equal(shown().shelf.at(-1).label, 'a');
  });

  it('is not lost by a compaction that ends while it is written', async () => {
    for (const label of ['a', 'b', 'c', 'd', 'e']) await set(shelves(2000, label + LONG + LONG));
    await store.storage.compaction;
    const { configuration } = Storage.open(dataDir, 'shop', true).contents;
    assert.deepEqual(JSON.parse(JSON.stringify(configuration['shop:shop'].shelf)), shown().shelf);
  });

  describe('whose constraints need a whole large list', () => {
    /** The two long calls must not be made on this thread. */
    beforeEach(() => (compiled.libyang.withTree = () => assert.fail('it was judged in place')));
    afterEach(() => delete compiled.libyang.withTree);
    const treeOf = (inside) => inOneGo(store.editor.parse(store.tree('running'), shop(inside)));

    it('is judged by another thread, as it would be in place', async () => {
      const [empty, wanted] = [
        treeOf(''),
        treeOf(`<floors>2</floors>${items(4100, (id) => `<barcode>${id % 4099}</barcode>`)}`),
      ];
      const aside = await store.inTurns(
        'datastore-seconds',
        compiled.validator.validate(empty, wanted, { whole: true }),
      );
      delete compiled.libyang.withTree;
      const inPlace = inOneGo(compiled.validator.validate(empty, wanted, { whole: true, inPlace: true }));
      assert.deepEqual(
        aside.errors.map(({ appTag }) => appTag),
        ['data-not-unique'],
      );
      assert.deepEqual(aside.errors, inPlace.errors);
      assert.equal(toJson(aside.tree, { withDefaults: true })['shop:shop'].lifts, 2);
    });

    it('is stopped there at its deadline', async () => {
      const job = compiled.validator.validate(treeOf(''), treeOf(items(4100)), { whole: true });
      let step;
      do step = compiled.libyang.guard(0, () => job.next());
      while (!step.value);
      await step.value;
      assert.throws(() => job.next(), { name: 'Interrupted', reason: 'deadline' });
    });

    it('is judged there after a small edit too', async () => {
      delete compiled.libyang.withTree;
      await set(items(4100, (id) => `<barcode>${id}</barcode>`));
      compiled.libyang.withTree = () => assert.fail('it was judged in place');
      await refused(stage(item(5000, '<barcode>7</barcode>')), { appTag: 'data-not-unique' });
    });
  });
});

describe('a large edit on the datastore thread', () => {
  const open = opener();

  it('lets a later read go first, and can have a third thread judge it', async () => {
    const store = await open();
    const edit = store.set(items(4100, (id) => `<barcode>${id}</barcode>`));
    await nextTurn();
    assert.deepEqual(await store.get(), {});
    await edit;
    await refused(store.set(item(5000, '<barcode>7</barcode>')), { appTag: 'data-not-unique' });
  });

  it('lets go of a text that is disposable, and of no other', async () => {
    const store = await open();
    const [kept, disposable] = [shop(item(1)), { ...shop(item(2)), disposable: true }];
    for (const payload of [kept, disposable]) await store.edit(SYSTEM, { target: 'running', payload });
    assert.deepEqual([kept, disposable.xml], [shop(item(1)), '']);
    assert.deepEqual(await store.get(), { item: [{ id: 1 }, { id: 2 }] });
  });
});
