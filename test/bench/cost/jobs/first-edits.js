/** The first 100 one-entry edits after a start, beside those of the same node once it is warm. */
import assert from 'node:assert/strict';
import { firstTimes, summaries, summary } from '../../edits/timing.js';
import { Growing, range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { startNode } from '../network.js';

const { mappings } = WORKLOADS;
/** Few, since reading a large configuration would warm the node up. */
const SIZE = 1000;
const STARTS = 5;

export async function run(bench) {
  const node = await startNode();
  await node.client.editConfig(mappings.entries(range(0, SIZE)));
  const growing = new Growing(mappings, SIZE);
  const editsOf = ({ client }) => growing.by((xml) => client.editConfig(xml));
  // This warms the client up too.
  const [warm] = await summaries([editsOf(node)]);

  const times = [];
  let agent = node;
  for (let left = bench.scaled(STARTS); left > 0; left--) {
    agent = await agent.restart();
    times.push(...(await firstTimes(editsOf(agent))));
    const { xml } = await agent.client.getConfig();
    assert.equal(xml.split(mappings.mark).length - 1, growing.stored);
  }
  await Promise.all([agent.close(), node.close()]);

  const cold = summary(times);
  const ratio = (title, a, b, atMost) => bench.target(`${title} (${figure(a)} ÷ ${figure(b)} ms)`, a / b, { atMost });
  ratio("First 100 edits: mean ÷ a warm edit's median", cold.mean, warm.median, 2);
  ratio("First 100 edits: median ÷ a warm edit's", cold.median, warm.median, 2);
  ratio('First 100 edits: p99 ÷ median', cold.p99, cold.median, 5);
  ratio('Warm edits: p99 ÷ median', warm.p99, warm.median, 5);
}
