/** A tunnel that names a flexible algorithm, in whole agents. */
import assert from 'node:assert/strict';
import { commandLine } from '../cli/support.js';
import { call, list } from '../oam/support.js';
import { hops, labelEntry, tunnelState } from '../paths/netconf.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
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
    const [plain, text, repairs] = await Promise.all([
      json(question),
      output([...question, '--algorithm', '128']),
      output(['show', 'repairs', '--algorithm', '128', ...question.slice(-2)]),
    ]);
    assert.match(repairs, /^LABEL.*\n17002 .*\n17003 .*\n.* algorithm 128: 2 of 2 prefix SIDs are protected.*\n?$/);
    assert.deepEqual(
      plain.effects.own.map(({ before, after }) => [before.join(''), after.join('')]),
      [['ABC', 'AC']],
    );
    assert.equal(plain.effects.counts.moved, 2);
    assert.match(text, /6 paths of algorithm 128\.[^]* 4 paths move[^]*A > B > C \(200\) +A > C \(900\)/);
  });

  for (const igp of ['isis', 'ospf']) {
    it(`is repaired within that algorithm at a cut, and is down when only other links are left, in ${igp}`, async () => {
      // A to D is the shortest way around A to B, but is excluded. C would send B's packets back to A.
      const lab = await start.lab(`
        igp: ${igp}
        ti-lfa: { convergence-delay: 60000 }
        flex-algos: { 128: { metric-type: min-delay, exclude-any: 1 } }
        nodes:
          A: { tunnels: { t: { segments: [{ node: B, algorithm: 128 }], probe: { interval: 20 } } } }
          B:
          C: { srgb: 20000-29999 }
          D:
        links:
          - { between: [A, B], delay: 100 }
          - { between: [A, C], delay: 100 }
          - { between: [A, D], delay: 10, affinities: 1 }
          - { between: [C, D], delay: 100 }
          - { between: [D, B], delay: 150 }`);
      const [A, B] = await Promise.all([lab.client('A'), lab.client('B')]);
      const way = async () => hops((await tunnelState(A, 't'))['next-hop']);
      const received = async () => Number((await rows(B, 'forwarding/probes/probe'))[0]?.received ?? 0);
      const [plain, flexible] = await Promise.all([labelEntry(A, 16002), labelEntry(A, 17002)]);
      assert.deepEqual([hops(plain.backup), hops(flexible.backup)], [['to-D:16002'], ['to-C:21004,17002']]);
      assert.equal(flexible.repair.cost, '350');

      await lab.link('A', 'B').cut();
      await until(async () => assert.deepEqual(await way(), ['to-C:21004,17002']));
      const before = await received();
      await until(async () => assert.ok((await received()) > before + 2));
      await lab.link('C', 'D').cut();
      await until(async () => assert.equal((await tunnelState(A, 't'))['next-hop'], undefined));
      assert.deepEqual(hops((await labelEntry(A, 16002))['next-hop']), ['to-D:16002']);
    });
  }

  it('is refused if a segment that is no prefix or node names one', async () => {
    await assert.rejects(start.lab(labWith('{ index: 3, algorithm: 128 }')), /only a prefix or a node segment/);
  });
});
