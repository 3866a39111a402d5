/** The memory part of bfd.js, which runs it on a host that has all of 10.0.0.0/8. One agent is both ends. */
import assert from 'node:assert/strict';
import { bfd, group, reflector, sbfd, summaryOf } from '../bfd/netconf.js';
import { startNode } from '../support/node.js';
import { until } from '../support/until.js';
import { liveHeaps } from './heaps.js';

const kind = process.argv[2];
/** Sizes count ends: a path that is watched has two, of which S-BFD keeps only one. */
const [small, large] = process.argv.slice(3).map(Number);
const REFLECTOR = '10.2.0.1';
// A full replay log is no cost of a session.
const { client, close } = await startNode({ limits: { 'replay-log-events': 100 } });
let size = 0;
if (kind === 'S-BFD')
  await client.editConfig(reflector({ discriminator: 1, address: REFLECTOR, 'allowed-source': '10.0.0.0/8' }));

async function growTo(wanted) {
  for (; size < wanted; size += 200) {
    const ends = (i) => [1, 2].map((side) => `10.${side}.${i >> 8}.${i & 255}`);
    const pairs = Array.from({ length: 100 }, (_, i) => ends(size / 2 + i));
    await client.editConfig(bfd({ multihop: pairs.flatMap(sessionsOf) }));
  }
  await until(async () => assert.equal((await summaryOf(client))[1], kind === 'BFD' ? size : size / 2));
  return { ...(await liveHeaps()), resident: process.memoryUsage.rss() };
}

const session = (source, destination, more) => group(source, destination, { 'min-interval': 300_000, ...more });
const sessionsOf = ([a, b]) => (kind === 'BFD' ? [session(a, b), session(b, a)] : [session(a, REFLECTOR, sbfd(1))]);
const [before, after] = [await growTo(small), await growTo(large)];
const each = (name) => Math.round((after[name] - before[name]) / (large - small));
const [packet, main, datastore] = ['dataplane', 'main', 'datastore'].map(each);
console.log(`${kind}: bytes for each end of a session, added between ${small} and ${large} ends`);
console.log(`  alive: ${packet + main + datastore} (packet thread ${packet}, main ${main}, datastore ${datastore})`);
console.log(`  alive, both ends: ${2 * (packet + main + datastore)}`);
console.log(`  resident, the whole process: ${each('resident')}`);
await close();
