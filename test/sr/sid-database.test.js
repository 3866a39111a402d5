import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describeConflict, labelAt, labelRange, SidDatabase, targetAt, targetsOf } from '#dist/sr/index.js';
import { check } from '../support/property.js';
import { bindingOf, model } from './sid-model.js';

const small = (max, min = 0) => fc.integer({ min, max });

const description = fc
  .record({
    space: fc.constantFrom([4, 24], [4, 32], [4, 32], [6, 48]),
    number: small(10),
    count: fc.constantFrom(1, 1, 2, 3, 7),
    algorithm: fc.constantFrom(0, 0, 0, 1),
    sid: small(20),
    absolute: fc.constantFrom(false, false, true),
    type: fc.constantFrom('prefix-sid', 'binding-tlv'),
    preference: fc.constantFrom(undefined, undefined, 0, 200),
    router: small(3, 1),
  })
  .map(({ space: [family, length], ...rest }) => ({ ...rest, family, length, sid: rest.sid + 100 * rest.absolute }));

const srgb = fc.constantFrom(
  [],
  [labelRange(100, 115)],
  [labelRange(103, 108)],
  [labelRange(110, 119), labelRange(100, 104)],
);

const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ key: small(9).map(String), description }) },
  { weight: 3, arbitrary: fc.record({ key: small(9).map(String) }) },
  { weight: 1, arbitrary: fc.record({ srgb }) },
);

function perform(database, { key, description, srgb }) {
  if (srgb) database.setSrgb(srgb);
  else database.set(key, description && bindingOf(description));
}

const name = (target, sid, binding) => `${target} ${binding.algorithm} ${sid} ${binding.source.routerId.at(-1)}`;

function viewOf(database) {
  const rows = [...database.rows()];
  const resolved = rows.map(({ target, binding }) => database.resolve(target, binding.algorithm));
  return {
    rows: rows.map(({ target, sid, binding, used }) => `${name(target, sid, binding)} ${used}`).sort(),
    labels: new Map(resolved.filter((r) => r?.label).map((r) => [`${r.target} ${r.algorithm}`, r.label])),
    conflicts: [...database.conflicts()]
      .flatMap(({ kind, count, loser: { target, sid, binding } }) =>
        Array.from({ length: count }, (_, at) => `${kind} ${name(targetAt({ target }, at), sid + at, binding)}`),
      )
      .sort(),
  };
}

function databaseWith(...bindings) {
  const database = new SidDatabase();
  database.setSrgb([labelRange(16000, 16999)]);
  database.news = [];
  database.conflicted.on((conflicts) => database.news.push(...conflicts));
  database.put = (key, fields) => {
    const source = { protocol: 'direct', routerId: '192.0.2.1' };
    database.set(key, fields && { algorithm: 0, count: 1, type: 'prefix-sid', source, ...fields });
    database.flush();
  };
  bindings.forEach((fields, at) => database.put(String(at), fields));
  return database;
}

describe('the SID database', () => {
  it('equals a naive model after every batch of edits, in any order (fuzz)', () => {
    const batches = fc.array(fc.record({ steps: fc.array(step, { maxLength: 4 }), trial: fc.boolean() }), {
      minLength: 5,
      maxLength: 25,
    });
    const property = fc.property(srgb, batches, (block, batches) => {
      const database = new SidDatabase();
      const present = new Map();
      database.setSrgb(block);
      for (const { steps, trial } of batches) {
        const change = () => steps.forEach((each) => perform(database, each));
        if (trial) {
          database.flush();
          database.trial(change, () => false);
        } else {
          change();
          database.flush();
          for (const each of steps) {
            if (each.srgb) block = each.srgb;
            else present.set(each.key, each.description);
          }
        }
        const expected = model([...present.values()].filter(Boolean), block);
        assert.deepEqual(viewOf(database), expected);
        assert.equal(
          database.used.reduce((sum, count) => sum + count, 0),
          expected.labels.size,
        );
      }
    });
    check(property, 400);
  });

  it('names every target whose label changes, and reports every collision that appears (fuzz)', () => {
    const property = fc.property(fc.array(step, { minLength: 10, maxLength: 40 }), (steps) => {
      const database = databaseWith();
      database.setSrgb([labelRange(100, 115)]);
      database.flush();
      let named;
      database.changed.on(({ slices, srgb }) => (named = srgb || [...slices].flatMap((s) => [...targetsOf(s)])));
      const collisions = () => [...database.conflicts()].filter(({ kind }) => kind === 'collision');
      for (const each of steps) {
        const [before, hadCollision] = [viewOf(database).labels, collisions().length > 0];
        [named, database.news] = [[], []];
        perform(database, each);
        database.flush();
        const after = viewOf(database).labels;
        for (const key of [...before.keys(), ...after.keys()]) {
          if (before.get(key) !== after.get(key)) assert.ok(named === true || named.includes(key.split(' ')[0]), key);
        }
        if (!hadCollision && collisions().length > 0) assert.ok(database.news.length > 0);
        for (const { conflict } of database.news) assert.ok(database.persists(conflict));
      }
    });
    check(property);
  });

  it('counts an index through the ranges of the SRGB in their order (the example of RFC 8665 §3.2)', () => {
    const block = [labelRange(100, 199), labelRange(1000, 1099), labelRange(500, 599)];
    const labels = [0, 99, 100, 199, 200, 299, 300].map((index) => labelAt(block, index));
    assert.deepEqual(labels, [100, 199, 1000, 1099, 500, 599, undefined]);
  });

  for (const [winner, loser, reason] of [
    ['203.0.113.110/32', '2001:db8:1000::11/128', 'ipv4-first'],
    ['203.0.113.128/30', '203.0.113.112/32', 'shorter-prefix'],
    ['203.0.113.113/32', '203.0.113.213/32', 'lower-prefix'],
  ]) {
    it(`gives an index to ${winner} over ${loser}, then to the survivor (RFC 8660 §2.5.1)`, () => {
      for (const order of [
        [winner, loser],
        [loser, winner],
      ]) {
        const database = databaseWith(...order.map((target) => ({ target, sid: 12 })));
        const [{ conflict, winnerIsNew }] = database.news;
        assert.deepEqual([conflict.winner.target, conflict.reason, winnerIsNew], [winner, reason, order[1] === winner]);
        assert.equal(database.resolve(loser), undefined);
        database.put(String(order.indexOf(winner)), undefined);
        assert.equal(database.resolve(loser).label, 16012);
        assert.equal(database.persists(conflict), false);
      }
    });
  }

  it('sees no conflict in anycast', () => {
    const other = { protocol: 'core', routerId: '192.0.2.2' };
    const database = databaseWith({ target: '10.0.0.1/32', sid: 1 }, { target: '10.0.0.1/32', sid: 1, source: other });
    assert.deepEqual([[...database.conflicts()], database.resolve('10.0.0.1/32').bindings.length], [[], 2]);
  });

  it('keeps a range of a million as one binding, and finds one prefix in it', () => {
    const database = databaseWith({ target: '10.0.0.0/32', sid: 0, count: 1_000_000, type: 'binding-tlv' });
    const [row] = database.rows({ target: '10.15.66.63/32' });
    assert.deepEqual([row.sid, row.used, database.used], [999_999, false, [1000]]);
    assert.equal(
      describeConflict(database.news[0].conflict),
      'index 1000 of 10.0.3.232/32 is beyond the SRGB (and so on for 998999 more of the range)',
    );
  });
});
