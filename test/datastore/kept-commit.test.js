import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import v8 from 'node:v8';
import vm from 'node:vm';
import { item, opener } from './support.js';

describe('a commit that a binding keeps', () => {
  const open = opener();

  it('still names its instances, but does not keep their data alive', async () => {
    const watch = { path: '/shop:shop/item' };
    let origin, data;
    function prepare(commit) {
      for (const { keys, value } of commit.changes(watch))
        [origin, data] = [() => commit.pathOf(watch, keys), new WeakRef(value)];
      return () => {};
    }
    const store = await open({ bindings: [{ watches: [watch], prepare }] });
    await store.set(item(1));
    await nextTurn();
    v8.setFlagsFromString('--expose-gc');
    vm.runInNewContext('gc')();
    assert.deepEqual([origin(), data.deref()], ["/shop:shop/item[id='1']", undefined]);
  });
});
