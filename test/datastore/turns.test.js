import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { SYSTEM } from '#dist/datastore/index.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { Store } from '#dist/datastore/worker/store.js';
import { Turns } from '#dist/datastore/worker/turns.js';
import { item, SHOP, shop } from './support.js';

describe('turns on the datastore thread', () => {
  function* job(log, name, count) {
    try {
      for (let step = 0; step < count; step++) yield void log.push(name);
      return name;
    } finally {
      log.push('.');
    }
  }

  it('ends a small job at once', () => {
    assert.equal(new Turns(Infinity).run(job([], 'a', 3)), 'a');
  });

  it('gives the jobs a slice each in order, and turns the event loop between any two', async () => {
    const [turns, log] = [new Turns(0), []];
    const jobs = Promise.all([turns.run(job(log, 'a', 3)), turns.run(job(log, 'b', 2))]);
    for (let turn = 0; turn < 3; turn++) log.push(await nextTurn('-'));
    assert.deepEqual(await jobs, ['a', 'b']);
    assert.equal(log.join(''), 'aba-b-a-..');
  });

  it('stops the filter of a read that is forgotten', async () => {
    const store = new Store(new Compiled(SHOP), new Turns(), { limits: DEFAULT_LIMITS }, {});
    await store.stageEdit(SYSTEM, { target: 'running', payload: shop(item(1) + item(2)) });
    await store.adopt(new Map(), { save: true });
    const filter = { type: 'xpath', text: `${'//*['.repeat(30)}1=0${']'.repeat(30)}`, namespaces: {} };
    const read = store.reads.begin(1, undefined, { source: 'running', filter });
    await nextTurn();
    store.reads.forget(1);
    await assert.rejects(read, /abandoned/);
  });

  it('stops a job when its signal aborts, or when what is around a slice throws', async () => {
    const [turns, log, abandon] = [new Turns(0), [], new AbortController()];
    const abandoned = turns.run(job(log, 'a', Infinity), { signal: abandon.signal });
    abandon.abort(new Error('gone'));
    await assert.rejects(abandoned, /gone/);
    const around = (slice) => (log.length < 4 ? slice() : assert.fail('late'));
    await assert.rejects(turns.run(job(log, 'b', Infinity), { around }), /late/);
    assert.equal(log.join(''), 'a.bb.');
  });
});
