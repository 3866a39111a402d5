import assert from 'node:assert/strict';
import { ProgressDisplay } from '#dist/cli/lab-progress.js';
import { starter } from '../support/node.js';

describe('the progress of a lab', () => {
  const start = starter();

  it('reaches the library step by step, up to the end', async () => {
    const seen = [];
    const yaml = '{ igp: isis, nodes: [A, B, C, D], links: [[A, B], [B, C]] }';
    await start.lab(yaml, { onProgress: (progress) => seen.push(progress) });
    assert.deepEqual([...new Set(seen.map(({ started }) => started))], [0, 1, 2, 3, 4]);
    assert.ok(seen.some(({ learned }) => learned > 0 && learned < 1));
    assert.deepEqual(seen.at(-1), { nodes: 4, started: 4, learned: 1, settled: 4 });
  });

  function shown(output, log) {
    let [text, time] = ['', 0];
    const display = new ProgressDisplay({ ...output, write: (more) => (text += more) }, log, () => time);
    const steps = { 100: [1, 0], 300: [2, 0], 2000: [3, 0], 4000: [9, 0.456] };
    for (const [at, [started, learned]] of Object.entries(steps)) {
      time = Number(at);
      display.update({ nodes: 9, started, learned, settled: 0 });
    }
    display.close();
    return text;
  }

  it('is one line on a terminal, which fits it and is gone in the end', () => {
    assert.deepEqual(shown({ isTTY: true, columns: 36 }).split('\r\x1b[K'), [
      '',
      'lab starting: 2 of 9 nodes (0 s)',
      'lab starting: 3 of 9 nodes (2 s)',
      'lab converging: 45% of SIDs learned',
      '',
    ]);
  });

  it('falls silent in a pipe when nothing more is learned', () => {
    let [lines, time] = [0, 0];
    const display = new ProgressDisplay({ write: () => lines++ }, undefined, () => time);
    for (; time < 60_000; time += 1000) display.update({ nodes: 2, started: 2, learned: 0.5, settled: time % 3 });
    display.close();
    assert.deepEqual([lines, display.isAdvancing], [4, false]);
  });

  it('is a line every 2 s in a pipe, or an entry of a log of JSON', () => {
    assert.equal(
      shown({}),
      'lab starting: 3 of 9 nodes (2 s)\nlab converging: 45% of SIDs learned, 0 of 9 nodes settled (4 s)\n',
    );
    const logged = [];
    assert.equal(shown({ isTTY: true }, { info: ({ started }) => logged.push(started) }), '');
    assert.deepEqual(logged, [3, 9]);
  });
});
