import assert from 'node:assert/strict';
import { KeyChains } from '#dist/engine/key-chain/index.js';
import { VirtualClock } from '../support/virtual-clock.js';

describe("the engine's key chains", () => {
  let clock, chains, remembered;
  beforeEach(() => {
    clock = new VirtualClock();
    [chains, remembered] = [new KeyChains({ clock }), new Map()];
  });

  const judge = (intent, occasion = 'edit') =>
    chains.judge(intent, { occasion, remember: (key, value) => remembered.set(key, value), recall: () => remembered });

  /** One key, which lives from the first second to the third. */
  function chain() {
    const lifetime = { from: clock.wallTime() + 1000, until: clock.wallTime() + 3000 };
    return new Map([['c', { keys: [{ id: 1, send: lifetime, accept: lifetime }], ids: ['1'] }]]);
  }

  it('tell the keys that an intent will leave, and change only when it is applied', () => {
    const intent = chain();
    const apply = judge(intent);
    assert.deepEqual([chains.get('c').length, chains.after(intent, 'c').length], [0, 1]);
    apply();
    assert.equal(chains.after(new Map(), 'c').length, 1);
    assert.deepEqual(chains.after(new Map([['c', undefined]]), 'c'), []);
  });

  it('announce the start and the end of a lifetime, until the chain is deleted', () => {
    const sends = [];
    chains.statusChanged.on((name) => sends.push([...chains.statuses(name)][0].keys[0].sends));
    judge(chain())();
    clock.advance(5_000_000);
    assert.deepEqual(sends.splice(0), [false, true, false]);
    judge(chain())();
    judge(new Map([['c', undefined]]))();
    clock.advance(5_000_000);
    assert.deepEqual(sends, [false]);
  });

  it('keep the time of the last edit over a start', () => {
    judge(chain())();
    const [{ modified }] = chains.statuses();
    clock.advance(60_000_000);
    chains = new KeyChains({ clock });
    judge(chain(), 'start')();
    assert.equal([...chains.statuses()][0].modified, modified);
  });
});
