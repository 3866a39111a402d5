import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { assertHas, becomes, call, egressSessionOf, monitorOf } from './support.js';

describe('LSP ping and BFD with the FECs of an IGP', () => {
  const start = starter();

  for (const igp of ['isis', 'ospf', 'ospfv3']) {
    it(`validates the prefixes and adjacencies of ${igp}`, async () => {
      const lab = await start.lab(`
igp: ${igp}
nodes:
  A:
    tunnels:
      t:
        segments: [B, { adjacency: $(C) }]
        egress: C
        monitoring: { multiplier: 10, bfd: { reverse-path: [{ name: r, segments: [A] }] } }
  B:
  C:
links: [[A, B], [B, C]]`);
      const ids = igp === 'isis' ? /^adjacency( \w{4}\.\w{4}\.\w{4}){2}$/ : /^adjacency 127\.\d+\.0\.2 127\.\d+\.0\.3$/;
      await becomes(() => monitorOf(lab.client('A'), 't'), { 'session-state': 'up', problem: undefined });
      const session = await egressSessionOf(lab.client('A'), 't', lab.client('C'));
      assert.match(session.fec, ids);
      assertHas(session['reverse-path'], { segments: `prefix ${lab.node('A').routerId}/32` });
      const { hop } = (await call(lab.client('A'), 'traceroute', '<tunnel>t</tunnel>')).data;
      assert.deepEqual(
        hop.map((each) => each['return-code']),
        ['15', '3'],
      );
    });
  }
});
