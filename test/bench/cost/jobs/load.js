/** Loading mapping entries in one edit, beside libyang's own parser, and the other requests that write as many. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { rfc } from '../../../support/sr-xml.js';
import { until } from '../../../support/until.js';
import { measureLibyang } from '../../edits/floors.js';
import { prefixOf, range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { PATIENCE_MS } from '../../serve.js';
import { startNode } from '../network.js';

const { mappings } = WORKLOADS;

/** The same entries as those of the load, with other SIDs. */
const shifted = (size, by) =>
  rfc.wrap(
    rfc.mappings(
      range(0, size)
        .map((at) => rfc.entry(prefixOf(at), at + by))
        .join(''),
    ),
  );

async function measure(bench, size) {
  const node = await startNode();
  const { client } = node;
  const network = (await client.getConfig()).xml;
  const fileId = () => fs.statSync(path.join(node.dataDir, 'config.jsonl')).ino;
  const results = {};
  /** `sid` is that of the last entry in running afterwards. */
  async function work(title, sid, request) {
    results[title] = await bench.during(`${title} of ${figure(size)} mapping entries`, node, request);
    const { xml } = await client.getConfig(mappings.byKey(size - 1));
    assert.equal(/<start-sid>(\d+)</.exec(xml)?.[1], sid?.toString());
  }

  const [xml, copy, edit] = [mappings.entries(range(0, size)), network + shifted(size, 1), shifted(size, 2)];
  await work('Load', size - 1, () => client.editConfig(xml));
  await work('Validation', size - 1, () => client.validate(copy));
  const uncompacted = fileId();
  await work('Copy and compaction', size, async () => {
    await client.copyConfig(copy, 'running');
    // Less than 1 MiB is not compacted.
    if (size >= 5000) await until(() => assert.notEqual(fileId(), uncompacted), { timeout: PATIENCE_MS });
  });
  await work('Candidate edit', size, () => client.editConfig(edit, { target: 'candidate' }));
  await work('Commit', size + 1, () => client.commit());
  await work('Deletion', undefined, () => client.copyConfig(network, 'running'));
  await node.close();
  return { results, xml };
}

export async function run(bench) {
  const small = await measure(bench, bench.scaled(10_000));
  const large = await measure(bench, bench.scaled(100_000));
  const { parse } = await measureLibyang(large.xml);
  bench.target("Load of mapping entries ÷ libyang's parse", large.results.Load.time / parse, { atMost: 2 });
  bench.target('Load of mapping entries, MiB', large.results.Load.memory, { atMost: 350 });
  for (const [title, result] of Object.entries(large.results))
    bench.growth(`${title} of mapping entries`, small.results[title], result);
}
