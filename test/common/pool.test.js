import assert from 'node:assert/strict';
import { Pool } from '#dist/common/pool.js';

describe('a pool', () => {
  const key = (secret) => ({ keys: [{ secret: Buffer.from(secret) }] });

  it('gives equal values one copy, and tells apart those that differ deep inside', () => {
    const pool = new Pool();
    const [first, other, again] = ['a', 'b', 'a'].map((secret) => pool.share(key(secret)));
    assert.equal(again, first);
    assert.deepEqual(other, key('b'));
  });

  it('does not hold on to old values', () => {
    const pool = new Pool();
    const first = pool.share(key('a'));
    for (let i = 0; i < 100; i++) pool.share(key(String(i)));
    assert.notEqual(pool.share(key('a')), first);
  });
});
