import assert from 'node:assert/strict';
import fc from 'fast-check';
import { longestRise, Sequence } from '#dist/yang/index.js';
import { check } from '../support/property.js';

const idsOf = (items) => Array.from(items, ({ id }) => id);

const sequenceOf = (items) => Sequence.of(items, ({ id }) => id);

const numbered = (count) => Array.from({ length: count }, (_, at) => ({ id: `${at}` }));

/** `SequenceDraft.set` on an array. */
function set(array, item, previous) {
  const at = array.findIndex(({ id }) => id === item.id);
  if (at >= 0 && (previous === undefined || previous === item.id)) return void (array[at] = item);
  if (at >= 0) array.splice(at, 1);
  array.splice(previous === undefined ? array.length : array.findIndex(({ id }) => id === previous) + 1, 0, item);
}

function plainMoves(before, after) {
  const places = new Map(before.map(({ id }, at) => [id, at]));
  const kept = after.filter(({ id }) => places.has(id));
  const stayed = longestRise(kept.map(({ id }) => places.get(id)));
  return kept.filter(({ id }) => !stayed.has(places.get(id)));
}

function assertDifference([old, oldArray], [sequence, array]) {
  const changes = [
    ...oldArray.filter(({ id }) => !sequence.get(id)).map((item) => [item, undefined]),
    ...array.map((item) => [old.get(item.id), item]).filter(([was, is]) => was !== is),
  ];
  assert.deepEqual(sequence.changesSince(old), changes);
  assert.deepEqual(sequence.movedSince(old), plainMoves(oldArray, array));
  const replayed = [...oldArray];
  for (const [was, is, previous] of sequence.stepsSince(old)) {
    if (is) set(replayed, is, previous && previous.id);
    else replayed.splice(replayed.indexOf(was), 1);
  }
  assert.deepEqual(replayed, array);
}

describe('a sequence', () => {
  it('fuzz: holds what an array holds, and knows how it differs from any earlier one', () => {
    const edit = fc.record({
      id: fc.nat(220),
      place: fc.constantFrom('stay', 'first', 'after', 'after', 'delete'),
      anchor: fc.nat(),
      // Many at one place use up the ranks there.
      times: fc.constantFrom(1, 1, 1, 2, 40),
    });
    const edits = fc.array(fc.array(edit, { maxLength: 4 }), { maxLength: 8 });
    check(
      fc.property(fc.nat(200), edits, (size, batches) => {
        const array = numbered(size);
        const versions = [[sequenceOf(array), [...array]]];
        for (const [version, batch] of batches.entries()) {
          const draft = versions.at(-1)[0].draft();
          for (const { id: first, place, anchor, times } of batch) {
            const previous = { first: null, after: array[anchor % array.length]?.id }[place];
            for (let number = first; number < first + times; number++) {
              const id = `${number}`;
              const item = (anchor % 2 && draft.get(id)) || { id, version: `${version} ${anchor}` };
              draft.set(id, item, previous);
              set(array, item, previous);
              if (place !== 'delete') continue;
              draft.delete(id);
              array.splice(array.indexOf(item), 1);
            }
          }
          versions.push([draft.finish(), [...array]]);
        }
        versions.push([sequenceOf(array), array]);
        for (const [at, version] of versions.entries()) {
          assert.deepEqual([...version[0]], version[1]);
          assertDifference(versions[at >> 1], version);
          assertDifference(version, versions[Math.max(0, at - 1)]);
        }
      }),
      60,
    );
  });

  it('gives few items new ranks, however often one place is filled', () => {
    let sequence = sequenceOf(numbered(20_000));
    let changed = 0;
    for (let round = 0; round < 2000; round++) {
      const [before, draft] = [sequence, sequence.draft()];
      draft.set(`new${round}`, { id: `new${round}` }, draft.previous('10000').id);
      sequence = draft.finish();
      changed += sequence.slotsSince(before).length;
      assert.equal(sequence.stepsSince(before).length, 1);
    }
    assert.ok(changed < 2000 * 20, `${changed}`);
    assert.deepEqual(idsOf(sequence).slice(11_998, 12_001), ['new1998', 'new1999', '10000']);
  });
});
