import assert from 'node:assert/strict';
import fc from 'fast-check';
import { atOnce } from '#dist/common/steps.js';
import { labelRange, SidDatabase, targetAt, targetsOf } from '#dist/sr/index.js';
import { groupOf, Tally } from '#dist/sr/sids/tally.js';
import { check } from '../support/property.js';
import { bindingOf, model } from './sid-model.js';

const SRGB = [labelRange(100, 139)];
const small = (max, min = 0) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Most lie on a few diagonals, so that they agree as often as they compete. */
const description = fc
  .record({
    space: fc.constantFrom([4, 32], [4, 32], [4, 32], [4, 24], [6, 48]),
    number: small(24),
    count: fc.oneof(small(2, 1), small(24, 1)),
    algorithm: fc.constantFrom(0, 0, 0, 1),
    shift: fc.oneof(small(2), small(2), small(20)),
    absolute: fc.constantFrom(false, false, false, true),
    type: fc.constantFrom('prefix-sid', 'binding-tlv'),
    preference: fc.constantFrom(undefined, undefined, undefined, 0, 200),
    router: small(2, 1),
  })
  .map(({ space: [family, length], shift, ...rest }) => {
    return { ...rest, family, length, sid: rest.number + shift + 100 * rest.absolute };
  });
const descriptions = fc.array(description, { maxLength: 20, size: 'max' });
const edit = fc.tuple(small(15).map(String), fc.option(description, { nil: undefined, freq: 4 }));
const batches = fc.array(fc.array(edit, { minLength: 1, maxLength: 6 }), { minLength: 4, maxLength: 12 });

function databaseOf(bindings, srgb = SRGB) {
  const database = new SidDatabase();
  database.setSrgb(srgb);
  bindings.forEach((binding, at) => database.set(String(at), binding));
  database.flush();
  return database;
}

const nameOf = ({ target, sid, binding }) => `${target} ${binding.algorithm} ${sid} ${binding.source.routerId.at(-1)}`;
const spelledOut = (conflicts, name = nameOf) =>
  [...conflicts].flatMap(({ kind, count, loser: { target, sid, binding } }) =>
    times(count, (at) => `${kind} ${name({ target: targetAt({ target }, at), sid: sid + at, binding })}`),
  );

function assertCounted(tally) {
  for (const group of tally.groups) assert.equal([...group.items()].length, group.count);
}

describe('overlapping ranges in the SID database', () => {
  it('have the winners and conflicts of their plain expansion, after every batch (fuzz)', () => {
    const property = fc.property(batches, (batches) => {
      const [database, present] = [databaseOf([]), new Map()];
      for (const batch of batches) {
        for (const [key, each] of batch) {
          database.set(key, each && bindingOf(each));
          present.set(key, each);
        }
        database.flush();
        const expected = model([...present.values()].filter(Boolean), SRGB);
        const rows = [...database.rows()];
        assert.deepEqual(rows.map((row) => `${nameOf(row)} ${row.used}`).sort(), expected.rows);
        assert.deepEqual(spelledOut(database.conflicts()).sort(), expected.conflicts);
        assertCounted(database.conflicts());
        assert.deepEqual(database.used, [expected.labels.size]);
        for (const { target, sid, binding, used } of rows) {
          const resolved = database.resolve(target, binding.algorithm);
          assert.equal(resolved?.label, expected.labels.get(`${target} ${binding.algorithm}`));
          assert.equal(
            resolved?.label !== undefined && resolved.index === sid && resolved.bindings.includes(binding),
            used,
          );
          if (used) assert.deepEqual(database.atIndex(sid), resolved);
        }
      }
    });
    check(property, 60);
  });

  it('name every target and index that changes, and tell of every loser that is new (fuzz)', () => {
    const property = fc.property(batches, (batches) => {
      const database = databaseOf([]);
      const winners = () => times(70, (index) => database.atIndex(index));
      const collisions = (conflicts) => spelledOut(conflicts).filter((name) => name.startsWith('collision'));
      let slices, news;
      database.changed.on((changes) => (slices = [...changes.slices]));
      database.conflicted.on((conflicts) => (news = conflicts));
      for (const batch of batches) {
        const [before, known] = [winners(), new Set(collisions(database.conflicts()))];
        [slices, news] = [[], new Tally([])];
        for (const [key, each] of batch) database.set(key, each && bindingOf(each));
        database.flush();
        const named = new Set(
          slices.flatMap((slice) => [...targetsOf(slice), ...times(slice.count, (at) => slice.index + at)]),
        );
        winners().forEach((now, index) => {
          if (JSON.stringify(now) === JSON.stringify(before[index])) return;
          for (const part of [index, now?.target, before[index]?.target])
            assert.ok(part === undefined || named.has(part));
        });
        const told = new Set(collisions(Array.from(news, ({ conflict }) => conflict)));
        const present = new Set(collisions(database.conflicts()));
        for (const name of present) assert.ok(known.has(name) || told.has(name), name);
        for (const name of told) assert.ok(present.has(name), name);
        assertCounted(news);
      }
    });
    check(property, 100);
  });

  it('are in conflict once for each router that says the same twice (fuzz)', () => {
    const withType = (claim) => `${nameOf(claim)} ${claim.binding.type}`;
    const property = fc.property(descriptions, (all) => {
      const database = databaseOf([...all, ...all.slice(0, 3)].map(bindingOf));
      const distinct = atOnce(database.findConflicts(true));
      assertCounted(distinct);
      const ids = Array.from(distinct, ({ kind, loser }) => `${kind} ${withType(loser)}`);
      assert.equal(new Set(ids).size, ids.length);
      assert.deepEqual(new Set(spelledOut(distinct, withType)), new Set(spelledOut(database.conflicts(), withType)));
    });
    check(property, 100);
  });

  it('give a filter the rows that it would select from all of them, with no key twice (fuzz)', () => {
    const filter = fc.record(
      {
        target: maybe(small(30).map((number) => `10.0.0.${number}/32`)),
        sids: maybe(
          fc.tuple(small(45), fc.constantFrom(1, 5, 2 ** 32)).map(([start, size]) => ({ start, end: start + size })),
        ),
        source: fc.constantFrom('192.0.2.1', '192.0.2.2'),
        type: fc.constant('prefix-sid'),
        algorithms: small(1).map((start) => ({ start, end: start + 1 })),
        used: fc.boolean(),
      },
      { requiredKeys: [] },
    );
    const plain = ({ target, sid, used, binding: { source, type, algorithm } }) => {
      return { target, sid, source: source.routerId, type, algorithm, used };
    };
    const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
    const property = fc.property(descriptions, fc.array(filter, { minLength: 8 }), (all, filters) => {
      const database = databaseOf(all.map(bindingOf));
      const worstFirst = Array.from(database.rows(), plain).sort(
        (a, b) => a.used - b.used || b.algorithm - a.algorithm,
      );
      const distinct = new Map(worstFirst.map((row) => [[row.target, row.sid, row.source, row.type].join(), row]));
      for (const only of [{}, ...filters]) {
        const { sids, algorithms, ...leaves } = only;
        const isIn = ({ start = 0, end = Infinity } = {}, value) => value >= start && value < end;
        const passes = (row) =>
          isIn(sids, row.sid) &&
          isIn(algorithms, row.algorithm) &&
          Object.entries(leaves).every(([leaf, value]) => value === undefined || row[leaf] === value);
        const found = atOnce(database.findRows(only, true));
        const rows = Array.from(found, plain);
        assert.equal(found.count, rows.length);
        assert.deepEqual(sorted(rows), sorted([...distinct.values()].filter(passes)));
      }
    });
    check(property, 100);
  });

  const source = { protocol: 'direct', routerId: '192.0.2.1' };
  const mapping = (address, sid, count) => {
    return {
      target: targetAt({ target: '10.0.0.0/32' }, address),
      algorithm: 0,
      sid,
      count,
      type: 'binding-tlv',
      source,
    };
  };
  const WIDE = [labelRange(16, 1_048_575)];

  for (const [shape, addressOf, kind, count] of [
    ['on the same indexes', (at) => at * 65_536, 'collision', (size) => (size * (size - 1)) / 2],
    ['on the same prefixes', (at) => at * 2, 'prefix-conflict', (size) => (size * (size - 1)) / 2],
    ['that agree', (at) => at, 'collision', () => 0],
  ]) {
    it(`cost n log n when they are piled up ${shape}`, () => {
      const [few, many] = [100, 1000].map((size) => {
        let looks = 0;
        const watched = (binding) => new Proxy(binding, { get: (_, name) => (looks++, binding[name]) });
        const database = databaseOf([], WIDE);
        database.conflicted.on((conflicts) => [...conflicts.some(10)]);
        for (let at = 0; at < size; at++) database.set(String(at), watched(mapping(addressOf(at), at, 60_000)));
        let slices;
        database.changed.on((changes) => (slices = [...changes.slices].length));
        database.flush();
        assert.equal(atOnce(database.findConflicts(true)).count(kind), count(size));
        const [row] = atOnce(database.findRows({ used: true }, true));
        assert.deepEqual([row.target, database.resolve(row.target).index], ['10.0.0.0/32', 0]);
        return looks + slices;
      });
      assert.ok(many < 20 * few, `${few} and ${many}`);
    });
  }

  it('are read in steps, as they were at the first', () => {
    const bindings = times(2000, (at) => mapping(at, at >> 1, 1));
    const database = databaseOf(bindings, WIDE);
    const readers = [database.findRows({ used: false }, true), database.findConflicts(true)];
    for (const reader of readers) assert.equal(reader.next().done, false);
    for (const key of bindings.keys()) database.delete(String(key));
    database.flush();
    const [rows, conflicts] = readers.map((reader) => [...atOnce(reader)]);
    const losers = bindings.filter((_, at) => at % 2 === 1).map(({ target }) => target);
    assert.deepEqual([rows.map(({ target }) => target), conflicts.map(({ loser }) => loser.target)], [losers, losers]);
  });

  it('are settled in steps, between any two of which they may be asked or changed', () => {
    const bindings = times(300, (at) => mapping(at * 7, (at * 37) % 500, 20));
    const extra = mapping(3, 1, 400);
    const winners = (database) => [times(520, (index) => database.atIndex(index)?.target), database.used];
    const expected = winners(databaseOf([...bindings.slice(1), extra], WIDE));
    let pauses = 0;
    for (let isDone = false; !isDone; pauses += 3) {
      const database = databaseOf([], WIDE);
      bindings.forEach((binding, at) => database.set(String(at), binding));
      const steps = database.flushInSteps();
      isDone = times(pauses, () => steps.next()).some(({ done }) => done);
      if (pauses % 2 === 1) assert.ok(database.resolve('10.0.0.0/32'));
      database.set('extra', extra);
      database.delete('0');
      atOnce(steps);
      assert.deepEqual(winners(database), expected);
    }
    assert.ok(pauses > 10);
  });

  it('make no row that a filter leaves out, nor one that is not asked for', () => {
    const database = databaseOf([mapping(0, 0, 2 ** 31)]);
    const first = (only) => atOnce(database.findRows(only, true))[Symbol.iterator]().next().value;
    assert.equal([...database.rows({ used: true })].length, 40);
    assert.equal(first({ used: false }).target, '10.0.0.40/32');
    assert.equal(first({ sids: { start: 2 ** 31 - 1, end: Infinity } }).target, '137.255.255.255/32');
    assert.equal(first({ algorithms: { start: 1, end: 2 } }), undefined);
  });

  it("are counted against every other router's SRGB", () => {
    const database = databaseOf([mapping(0, 0, 20), mapping(100, 25, 1), mapping(200, 38, 5)]);
    for (const [key, last] of Object.entries({ a: 109, b: 122, c: 139 })) {
      database.setRemoteSrgb(key, { router: { protocol: 'core', routerId: key }, block: [labelRange(100, last)] });
    }
    assert.deepEqual(
      Array.from(database.conflicts(), ({ router, loser, count }) => `${router?.routerId} ${loser.sid} ${count}`),
      ['undefined 40 3', 'a 10 10', 'a 25 1', 'a 38 2', 'b 25 1', 'b 38 2'],
    );
    assertCounted(database.conflicts());
  });
});

describe('a tally', () => {
  it('lists up to a limit of each kind in equal shares, and counts the rest (fuzz)', () => {
    const groups = fc.array(fc.tuple(fc.constantFrom('a', 'b'), small(9)));
    const property = fc.property(groups, small(20, 1), (groups, most) => {
      const tally = new Tally(groups.map(([kind, count], at) => groupOf(kind, times(count, String), () => at)));
      const listed = [...tally.some(most)];
      const omitted = new Map(tally.beyond(most));
      for (const wanted of ['a', 'b']) {
        const shares = groups.flatMap(([kind, count], at) =>
          kind === wanted ? { count, share: listed.filter((each) => each === at).length } : [],
        );
        const total = shares.reduce((sum, { share }) => sum + share, 0);
        assert.equal(total, Math.min(most, tally.count(wanted)));
        assert.equal(total + (omitted.get(wanted) ?? 0), tally.count(wanted));
        const largest = Math.max(...shares.map(({ share }) => share));
        for (const { count, share } of shares) assert.ok(share === count || share >= largest - 1);
      }
    });
    check(property);
  });
});
