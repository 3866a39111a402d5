/** A static topology of many nodes, each with a node SID: its shortest paths, its repairs, and one more node. */
import assert from 'node:assert/strict';
import { range } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { addressOf, labelEntry, oneMore, untilForwarding } from '../labels.js';
import { RING_INDEX, SRGB, startNode, topology } from '../network.js';

const WIDTH = 100;
const MRT = topology(`<mrt><red-sid>${RING_INDEX + 20}</red-sid><blue-sid>${RING_INDEX + 21}</blue-sid></mrt>`);

const link = (to, content = '', edit) =>
  `<link${edit ? ` nc:operation="${edit}"` : ''}><interface>to-${to}</interface><neighbor>${to}</neighbor>${content}</link>`;
const named = (name, content) => `<node><name>${name}</name>${content}</node>`;
const router = (at, neighbors) =>
  named(
    `g${at}`,
    `<router-id>${addressOf(at)}</router-id><prefix><prefix>${addressOf(at)}/32</prefix><index>${at}</index></prefix>` +
      neighbors.map((to) => link(to)).join(''),
  );

/** A grid, whose first node hangs on `n5` of the ring. */
function grid(size) {
  const nodes = range(0, size).map((at) => {
    const row = [at % WIDTH > 0 ? at - 1 : -1, (at + 1) % WIDTH > 0 ? at + 1 : -1];
    const around = [...row, at - WIDTH, at + WIDTH].filter((other) => other >= 0 && other < size);
    return router(at, [...around.map((other) => `g${other}`), ...(at === 0 ? ['n5'] : [])]);
  });
  return topology(named('n5', link('g0')) + nodes.join(''));
}

async function measure(bench, size) {
  const node = await startNode();
  const { client } = node;
  const work = async (title, edit) => {
    const result = await bench.during(`${figure(size)} nodes: ${title}`, node, async () => {
      await client.editConfig(edit);
      await untilForwarding(client);
    });
    assert.equal((await labelEntry(client, SRGB[0] + size - 1)).target, `${addressOf(size - 1)}/32`);
    return result;
  };
  const results = {
    'Loading topology nodes': await work('load them', grid(size)),
    'A metric on the way to all nodes': await work(
      'a metric on the way to all',
      topology(named('n5', link('g0', '<metric>20</metric>'))),
    ),
    'Turning MRT on': await work('turn MRT on', MRT),
  };
  await node.close();
  return results;
}

/** The new node hangs on one in the middle of the grid. */
async function oneMoreNode(size) {
  const node = await startNode();
  await node.client.editConfig(grid(size));
  const [parent, name] = [`g${size >> 1}`, `g${size}`];
  return {
    node,
    add: topology(router(size, [parent]) + named(parent, link(name))),
    remove: topology(
      `<node nc:operation="delete"><name>${name}</name></node>${named(parent, link(name, '', 'delete'))}`,
    ),
    label: SRGB[0] + size,
  };
}

export async function run(bench) {
  const small = await measure(bench, bench.scaled(10_000));
  const large = await measure(bench, bench.scaled(100_000));
  for (const [title, result] of Object.entries(large)) bench.growth(title, small[title], result);
  await oneMore(bench, 'topology node', oneMoreNode);
}
