/** Loading mapping entries in one edit, beside libyang's own parser. */
import assert from 'node:assert/strict';
import { measureLibyang } from '../../edits/floors.js';
import { range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { startNode } from '../network.js';

const { mappings } = WORKLOADS;

async function load(bench, size) {
  const xml = mappings.entries(range(0, size));
  const node = await startNode();
  const result = await bench.during(`Load ${figure(size)} mapping entries`, node, () => node.client.editConfig(xml));
  assert.ok((await node.client.getConfig(mappings.byKey(size - 1))).xml.includes(mappings.mark));
  await node.close();
  return { ...result, xml };
}

export async function run(bench) {
  const small = await load(bench, bench.scaled(10_000));
  const large = await load(bench, bench.scaled(100_000));
  const { parse } = await measureLibyang(large.xml);
  bench.target("Load of mapping entries ÷ libyang's parse", large.time / parse, { atMost: 2 });
  bench.target('Load of mapping entries, MiB', large.memory, { atMost: 350 });
  bench.growth('Load of mapping entries', small, large);
}
