/** Small edits from one session and from eight at once, which share their flushes. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { startNode } from '../network.js';

const { mappings } = WORKLOADS;

/** Each edit makes a new entry, so nothing is compacted, and the journal has a commit line for each flush. */
const flushesOf = ({ dataDir }) =>
  fs.readFileSync(path.join(dataDir, 'config.jsonl'), 'utf8').split('\n{"commit":').length;

export async function run(bench) {
  const node = await startNode();
  const clients = await Promise.all(range(0, 8).map(() => node.login()));
  const count = bench.scaled(4000);
  let made = 0;
  async function edit(sessions) {
    const end = made + count;
    const send = async (client) => {
      while (made < end) await client.editConfig(mappings.entries([made++]));
    };
    await Promise.all(clients.slice(0, sessions).map(send));
  }
  async function measure(sessions, who) {
    const before = flushesOf(node);
    const { time } = await bench.during(`${figure(count)} small edits from ${who}`, node, () => edit(sessions));
    return { time, perFlush: count / (flushesOf(node) - before) };
  }

  // Neither is to pay for the warming up.
  await edit(2);
  const [one, eight] = [await measure(1, 'one session'), await measure(8, 'eight sessions')];
  assert.equal((await node.client.getConfig()).xml.split(mappings.mark).length - 1, made);
  await node.close();
  bench.target('Edits for each flush, one session', one.perFlush, { atLeast: 1 });
  bench.target('Edits for each flush, eight sessions', eight.perFlush, { atLeast: 2 });
  bench.target('Edits a second, eight sessions ÷ one', one.time / eight.time, { atLeast: 1 });
}
