/** A tunnel that names a flexible algorithm, in whole agents. */
import assert from 'node:assert/strict';
import { commandLine } from '../cli/support.js';
import { call, list } from '../oam/support.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';

const labWith = (segment) => `
  igp: isis
  ti-lfa: true
  flex-algos: { 128: { metric-type: min-delay } }
  nodes:
    A: { tunnels: { quick: { segments: [${segment}] } } }
    B:
    C:
  links:
    - { between: [A, B], delay: 100 }
    - { between: [B, C], delay: 100 }
    - { between: [A, C], delay: 900 }`;

describe('a tunnel in a flexible algorithm', function () {
  this.timeout(60_000);
  const start = starter(after);
  const { output, json } = commandLine();

  it("takes that algorithm's way, and what-if follows it there", async () => {
    const lab = await start.lab(labWith('{ node: C, algorithm: 128 }'));
    const nameOf = ({ responder }) => lab.nodes.find(({ routerId }) => routerId === responder).name;
    await until(async () => {
      const { data } = await call(lab.client('A'), 'traceroute', '<tunnel>quick</tunnel>');
      assert.deepEqual([data.success, list(data.hop).map(nameOf)], ['true', ['B', 'C']]);
    });
    const question = ['what-if', '--fail-link', 'B', 'C', '--data-dir', lab.node('A').dataDir];
    const [plain, text] = await Promise.all([json(question), output([...question, '--algorithm', '128'])]);
    assert.deepEqual(
      plain.effects.own.map(({ before, after }) => [before.join(''), after.join('')]),
      [['ABC', 'AC']],
    );
    assert.equal(plain.effects.counts.moved, 2);
    assert.match(text, /6 paths of algorithm 128\.[^]* 4 paths move[^]*A > B > C \(200\) +A > C \(900\)/);
  });

  it('is refused if a segment that is no prefix or node names one', async () => {
    await assert.rejects(start.lab(labWith('{ index: 3, algorithm: 128 }')), /only a prefix or a node segment/);
  });
});
