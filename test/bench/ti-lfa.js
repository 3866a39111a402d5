/**
 * The traffic that is lost when a link with TI-LFA is cut, from the cut until the IGP has converged.
 *
 *     node test/bench/ti-lfa.js [CUTS] [PREFIXES...]
 *
 *     S -- A -- B -- C
 *          |         |
 *          F -- E -- D
 *
 * C has the prefixes. A probe leaves each millisecond for the first, the middle and the last of them, from A and from S.
 * The packet thread sends and counts them, and a lost one stands for the mean gap measured. It sends none while it is
 * kept off the CPU, so a busy machine gives figures that are too good: a silent cut cannot cost less than 20 ms.
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { hops, labelEntry } from '../paths/netconf.js';
import { startTestLab } from '../support/node.js';
import { until } from '../support/until.js';
import { figure, table } from './report.js';

const [CUTS = 5, ...given] = process.argv.slice(2).map(Number);
const SIZES = given.length > 0 ? given : [10, 10_000];
const TARGET = 50;
const FIRST_INDEX = 100;
const WAIT = { timeout: 120_000, interval: 200 };

const prefixAt = (at) => `10.1.${at >> 8}.${at & 255}/32`;

function labFile(size) {
  const sids = Array.from({ length: size }, (_, at) => ({
    prefix: prefixAt(at),
    algorithm: 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path',
    'start-sid': FIRST_INDEX + at,
  }));
  const bindings = { 'connected-prefix-sid-map': { 'connected-prefix-sid': sids } };
  const routing = { 'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': { bindings } } };
  const tunnels = Object.fromEntries(
    [0, size >> 1, size - 1].map((at) => [`to-${at}`, { segments: [FIRST_INDEX + at], probe: { interval: 1 } }]),
  );
  return JSON.stringify({
    igp: 'isis',
    'ti-lfa': true,
    'node-defaults': { srgb: '16000-39999' },
    nodes: {
      S: { tunnels },
      A: { tunnels },
      B: {},
      C: { config: { 'ietf-routing:routing': routing } },
      D: {},
      E: {},
      F: {},
    },
    links: [
      ['S', 'A'],
      { between: ['A', 'B'], bfd: { interval: 10_000, multiplier: 3 } },
      ['B', 'C'],
      ['C', 'D'],
      { between: ['D', 'E'], metric: 50 },
      ['E', 'F'],
      ['F', 'A'],
    ],
  });
}

async function measure(size) {
  const lab = await startTestLab(labFile(size));
  const [A, C] = [await lab.client('A'), await lab.client('C')];
  const last = 16000 + FIRST_INDEX + size - 1;
  const counts = async () => {
    const probes = (await C.get('/forwarding/probes')).all('forwarding/probes/probe');
    const time = performance.now();
    return probes.map(({ lost, received }) => ({ time, lost: Number(lost), sent: Number(lost) + Number(received) }));
  };
  const leavesOn = async (name) => {
    await until(async () => assert.deepEqual(hops((await labelEntry(A, last))['next-hop']), [`${name}:${last}`]), WAIT);
    await lab.ready();
    await sleep(1000);
  };
  const rows = [];
  for (const silent of [false, true]) {
    const lost = [];
    for (let cut = 0; cut < CUTS; cut++) {
      await leavesOn('to-B');
      assert.equal((await labelEntry(A, last)).repair.kind, 'ti-lfa');
      const before = await counts();
      assert.equal(before.length, 6);
      // The two directions of a cut begin one after the other, which could give BFD a head start.
      await lab.link('A', 'B').cut({ silent, oneWay: silent });
      await leavesOn('to-F');
      const times = (await counts()).map((after, at) => {
        const change = (name) => after[name] - before[at][name];
        assert.ok(change('sent') > 0, 'a stream has stopped');
        return (change('lost') * change('time')) / change('sent');
      });
      lost.push(Math.max(...times));
      await lab.link('A', 'B').mend();
    }
    lost.sort((a, b) => a - b);
    const verdict = lost.at(-1) < TARGET ? 'met' : 'missed';
    const cause = silent ? 'Silent, BFD at 3 × 10 ms' : 'Lost carrier';
    rows.push([
      figure(size),
      cause,
      figure(lost[lost.length >> 1]),
      figure(lost.at(-1)),
      `under ${TARGET}: ${verdict}`,
    ]);
  }
  await lab.close();
  return rows;
}

const rows = [];
for (const size of SIZES) rows.push(...(await measure(size)));
console.log(table([['Prefixes', 'Cut', 'Median, ms', 'Worst, ms', 'Target'], ...rows]));
