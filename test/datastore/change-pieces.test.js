import assert from 'node:assert/strict';
import fc from 'fast-check';
import { PieceWriter, readPiece } from '#dist/datastore/change-pieces.js';
import { check } from '../support/property.js';

const keys = fc.array(fc.constantFrom('', 'a', 'b'), { maxLength: 2 });
const member = fc.tuple(
  fc.constantFrom('a', 'b', '__proto__'),
  fc.constantFrom(0, 1, '', '1', false, [null], { a: 1 }),
);
const value = fc.array(member, { maxLength: 2 }).map(Object.fromEntries);
const change = fc.record({ keys, value, previous: keys }, { requiredKeys: ['keys'], noNullPrototype: true });

function pieceOf(changes, writer = new PieceWriter()) {
  for (const each of changes) writer.add(each);
  return writer.take();
}

describe('a piece of changes', () => {
  it('fuzz: gives back what plain JSON would', () => {
    const writer = new PieceWriter();
    const changes = fc.array(fc.oneof(change, fc.record({ keys, value })), { maxLength: 30, size: 'max' });
    check(
      fc.property(changes, (given) =>
        assert.deepEqual(readPiece(pieceOf(given, writer)), JSON.parse(JSON.stringify(given))),
      ),
    );
  });

  it('has once what the entries of a list repeat', () => {
    const changes = [1, 2, 3].map((id) => ({ keys: ['outer', String(id)], value: { id, kind: 'usual' } }));
    assert.deepEqual(pieceOf(changes).match(/outer|kind|usual/g), ['outer', 'kind', 'usual']);
  });
});
