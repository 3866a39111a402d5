import assert from 'node:assert/strict';
import { LabelMap } from '#dist/common/label-map.js';

describe('the map of labels', () => {
  it('keeps labels apart at the edges of its pages, and of the label space', () => {
    const map = new LabelMap();
    const labels = [0, 1023, 1024, 2047, 1_048_575];
    for (const label of labels) map.set(label, `entry ${label}`);
    map.delete(1024);
    assert.deepEqual(
      [...labels, 1, 4096].map((label) => map.get(label)),
      ['entry 0', 'entry 1023', undefined, 'entry 2047', 'entry 1048575', undefined, undefined],
    );
    assert.deepEqual([map.size, ...map.keys()], [4, 0, 1023, 2047, 1_048_575]);
    assert.ok(!map.has(1023.5) && !map.has(2 ** 32));
  });
});
