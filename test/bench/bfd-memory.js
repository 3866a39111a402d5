/** The memory part of bfd.js, which runs it on a host that has all of 10.0.0.0/8. One agent is both ends. */
import assert from 'node:assert/strict';
import { bfd, group, summaryOf } from '../bfd/netconf.js';
import { startNode } from '../support/node.js';
import { until } from '../support/until.js';
import { liveHeaps } from './heaps.js';

const [small, large] = process.argv.slice(2).map(Number);
// A full replay log is no cost of a session.
const { client, close } = await startNode({ limits: { 'replay-log-events': 100 } });
let size = 0;

async function growTo(wanted) {
  for (; size < wanted; size += 200) {
    const ends = (i) => [1, 2].map((side) => `10.${side}.${i >> 8}.${i & 255}`);
    const pairs = Array.from({ length: 100 }, (_, i) => ends(size / 2 + i));
    await client.editConfig(bfd({ multihop: pairs.flatMap(([a, b]) => [session(a, b), session(b, a)]) }));
  }
  await until(async () => assert.equal((await summaryOf(client))[1], size));
  return { ...(await liveHeaps()), resident: process.memoryUsage.rss() };
}

const session = (source, destination) => group(source, destination, { 'min-interval': 300_000 });
const [before, after] = [await growTo(small), await growTo(large)];
const each = (name) => Math.round((after[name] - before[name]) / (large - small));
const [packet, main, datastore] = ['dataplane', 'main', 'datastore'].map(each);
console.log(`Bytes for each session added between ${small} and ${large}`);
console.log(`  alive: ${packet + main + datastore} (packet thread ${packet}, main ${main}, datastore ${datastore})`);
console.log(`  resident, the whole process: ${each('resident')}`);
await close();
