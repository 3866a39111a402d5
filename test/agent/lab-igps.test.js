/** One lab file means the same under every `igp`. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { becomes, call, list, setEnabled } from '../oam/support.js';
import { hops, segments, tunnel, tunnelState } from '../paths/netconf.js';
import { fixture, starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const IGPS = ['static', 'isis', 'ospf'];

describe('the shipped labs', () => {
  const start = starter();

  /** The first hops of the first node's tunnels and segment lists, once each is up and a ping has passed through it. */
  async function pathsOf(lab) {
    const client = await lab.client(lab.nodes[0].name);
    return until(async () => {
      const paths = {};
      for (const { name, state } of await rows(client, 'tunnel')) paths[`<tunnel>${name}</tunnel>`] = state;
      for (const { name, state } of await rows(client, 'policies/policy')) paths[`<policy>${name}</policy>`] = state;
      for (const [target, state] of Object.entries(paths)) {
        assert.equal(state['oper-state'], 'up', JSON.stringify(state));
        const { data } = await call(client, 'ping', `${target}<count>1</count>`);
        assert.equal(data.success, 'true', target);
        paths[target] = [...hops(state['next-hop']), ...hops(state.backup), list(data.labels).length];
      }
      return paths;
    });
  }

  for (const file of fs.readdirSync(fixture('labs'))) {
    const yaml = fs.readFileSync(fixture(`labs/${file}`), 'utf8');
    // Areas and levels need their IGP: see lab-scopes.test.js.
    if (/^igp:/m.test(yaml) || !/tunnel|policies/.test(yaml)) continue;
    it(`${file} has the same paths under every IGP`, async () => {
      const labs = await Promise.all([...IGPS, 'ospfv3'].map((igp) => start.lab(`igp: ${igp}\n${yaml}`)));
      const expected = await pathsOf(labs[0]);
      assert.notDeepEqual(expected, {});
      for (const lab of labs.slice(1)) await until(async () => assert.deepEqual(await pathsOf(lab), expected));
    });
  }
});

for (const igp of IGPS) {
  describe(`a lab with igp: ${igp}`, () => {
    const start = starter();
    const yaml = `
igp: ${igp}
nodes:
  A:
    tunnels:
      watched: { segments: [B, to-C], monitoring: { multiplier: 10 } }
      second: { segments: [B, to-C-2] }
      own: { segments: [to-B, C] }
      wrong: { segments: [B, to-B] }
  B:
  C:
links: [[A, B], [B, C], [B, C]]`;

    it('tells a cut link from a wrong name', async () => {
      const lab = await start.lab(yaml);
      const a = await lab.client('A');
      const is = (name, state) => becomes(() => tunnelState(a, name), state);
      const down = (detail) => ({ 'oper-state': 'down', 'down-reason': 'unreachable', 'down-detail': detail });
      await a.editConfig(tunnel('edited', { 'paths:segment-list': segments({ node: 'B' }, { adjacency: 'to-C-2' }) }));
      await is('watched', { 'oper-state': 'up', 'next-hop': { labels: '15001' } });
      await is('edited', { 'oper-state': 'up', 'next-hop': { labels: '15002' } });
      await is('wrong', { 'down-reason': 'unknown-adjacency', 'down-detail': 'segment 2: B has no link to-B' });

      await setEnabled(lab.client('B'), 'to-C', false);
      await is(
        'watched',
        igp === 'static' ? { 'down-reason': 'monitor-down' } : down('segment 2: the link to-C of B is down'),
      );
      await is('second', { 'oper-state': 'up', 'next-hop': { labels: '15002' } });

      await setEnabled(a, 'to-B', false);
      await is('own', { 'down-reason': 'unreachable' });
      await is('second', { 'down-reason': 'unreachable' });
    });

    it('says why it is not ready', async () => {
      const dataDir = tempDir();
      const first = await start.lab(yaml, { dataDir });
      await setEnabled(first.client('C'), 'to-B', false);
      await first.close();
      const lab = await start.lab(yaml, { dataDir, ready: false });
      const monitor = igp === 'static' ? 'a ping had no reply' : 'segment 2: the link to-C of B is down';
      const why = new RegExp(`the monitor of tunnel watched: ${monitor}.*The interface to-B is disabled on C`);
      await until(() => assert.rejects(lab.ready(0), why));
    });
  });
}
