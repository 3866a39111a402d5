import assert from 'node:assert/strict';
import fc from 'fast-check';
import { pack, unpack } from '#dist/dataplane/mpls/packing.js';
import { check } from '../support/property.js';

const swap = { action: 'forward', nextHops: [{ interface: 'a', labels: [16, 'entropy'] }] };
const entry = fc.constantFrom(undefined, swap, { action: 'steer', steering: 'tunnel:t' });
const topology = fc.constantFrom(undefined, 0, 1);
const change = fc.oneof(
  fc.record({ kind: fc.constant('label'), label: fc.constantFrom(0, 16, 1_048_575), topology, entry }),
  fc.record({ kind: fc.constant('fec'), prefix: fc.constantFrom('10.0.0.0/8', '::/0'), topology, entry }),
  fc.record({ kind: fc.constant('path'), name: fc.string(), entry }),
);
const plain = (value) => JSON.parse(JSON.stringify(value));

describe('changes of the table on their way to the packet thread', () => {
  it('property: come out as they went in', () => {
    check(
      fc.property(fc.array(change), (changes) => {
        const taken = [];
        unpack(pack(changes), (each) => taken.push(each));
        assert.deepEqual(plain(taken), plain(changes));
      }),
    );
  });

  it('have an entry that they share written once, with removals in between', () => {
    const moves = [16, 17, 18].flatMap((label) => [
      { kind: 'label', label: label + 100, entry: swap },
      { kind: 'label', label },
    ]);
    assert.equal(pack(moves).match(/forward/g).length, 1);
  });
});
