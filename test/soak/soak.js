/**
 * A long run that must show flat memory and no false flap. It needs no root.
 *
 *     node test/soak/soak.js [MINUTES]     20 if left out
 *
 * The lab of RFC 9612 runs in this process. Its node A has 500 BFD sessions of 3 x 100 ms with an agent in another
 * process. Both are edited and read without pause, subscribers come and go, and a link under A's master tunnel is cut
 * and mended again and again.
 */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveHeaps } from '../bench/heaps.js';
import { bfd, group, sessionsOf, summaryOf } from '../bfd/netconf.js';
import { spawnNode, startTestLab } from '../support/node.js';
import { until } from '../support/until.js';

const SESSIONS = 500;
const SAMPLES = 40;
const MIB = 2 ** 20;
/** The growth that passes for flat. Resident memory swings by some 45 MiB with garbage collection; what is alive does not. */
const ALLOWED = { alive: 4 * MIB, resident: 64 * MIB, peer: 64 * MIB };
/** Small enough to be full early, so that its filling is not taken for a leak. */
const REPLAY_LOG = 500;
const IETF = 'urn:ietf:params:xml:ns:yang:ietf';

const minutes = Number(process.argv[2] ?? 20);
assert.ok(minutes > 0, 'usage: soak.js [MINUTES]');

const lab = await startTestLab('reverse-path.yaml', { limits: { 'replay-log-events': REPLAY_LOG } });
const peer = await spawnNode({ args: ['--limit', `replay-log-events=${REPLAY_LOG}`] });
const agents = [lab.node('A'), peer];
const counts = { edits: 0, reads: 0, subscribers: 0, notifications: 0, cuts: 0 };
const falseFlaps = [];
const samples = [];

function session(side, i, interval = 100_000) {
  const ends = [100, 110].map((block) => `127.4.${block + (i >> 8)}.${i & 255}`);
  return group(ends[side], ends[1 - side], { 'local-multiplier': 3, 'min-interval': interval });
}

function mapping(i, operation) {
  const algorithm = `<algorithm xmlns:c="${IETF}-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>`;
  const prefix = `<prefix>10.${(i >> 16) & 255}.${(i >> 8) & 255}.${i & 255}/32</prefix>`;
  const sid = operation === 'merge' ? `<start-sid>${1000 + (i % 1000)}</start-sid>` : '';
  return `<mapping-entry nc:operation="${operation}">${prefix}${algorithm}${sid}</mapping-entry>`;
}

/** Each prefix is new, so whatever is kept of a deleted one adds up. */
const churn = (i) => `<routing xmlns="${IETF}-routing"><segment-routing xmlns="${IETF}-segment-routing">
  <sr-mpls xmlns="${IETF}-segment-routing-mpls"><bindings><mapping-server><policy><name>soak</name>
  <entries>${mapping(i + 200, 'merge')}${mapping(i, 'remove')}</entries>
  </policy></mapping-server></bindings><srgb><srgb><lower-bound>16000</lower-bound><upper-bound>23999</upper-bound></srgb></srgb>
  </sr-mpls></segment-routing></routing>`;

const clients = await Promise.all(agents.map((agent) => agent.connect()));
for (const [side, client] of clients.entries()) {
  await client.editConfig(bfd({ multihop: Array.from({ length: SESSIONS }, (_, i) => session(side, i)) }));
}
for (const client of clients) await until(async () => assert.equal((await summaryOf(client, '/ip-mh'))[1], SESSIONS));

const countDowns = async () =>
  (await Promise.all(clients.map(sessionsOf))).flat().reduce((sum, each) => sum + Number(each['down-count']), 0);
console.log(`${await countDowns()} flaps while the sessions came up`);

const start = Date.now();
const duration = minutes * 60_000;

async function repeat(pause, step) {
  for (let i = 0; Date.now() < start + duration; i++) {
    await step(i);
    await sleep(pause);
  }
}

/** The state of the monitor on the tunnel that is cut. */
let master = 'up';
let isCut = false;

async function watch(notifications) {
  for await (const { name, xml, data } of notifications) {
    counts.notifications++;
    const onMaster = name === 'monitor-event' && xml.includes('via-C-D');
    if (onMaster) master = data['session-state'];
    const fell = (data['session-state'] ?? data['new-state']) === 'down';
    if (fell && !(onMaster && isCut)) falseFlaps.push(xml);
  }
}

async function edit(side) {
  const client = await agents[side].connect();
  await repeat(50, async (i) => {
    const retuned = session(side, i % SESSIONS, 100_000 + 1000 * (i % 7));
    await client.editConfig(churn(i));
    if (i % 3 === 0) await client.editConfig(bfd({ multihop: retuned }));
    counts.edits++;
  });
}

async function read(i) {
  await clients[i % 2].get();
  counts.reads++;
}

/** Every other subscriber vanishes without a word. */
async function subscribeBriefly(i) {
  const client = await agents[i % 2].connect();
  const notifications = await client.subscribe({ startTime: new Date(Date.now() - 2000) });
  await notifications.next('replayComplete');
  await sleep(500);
  await (i % 4 < 2 ? client.close() : client.destroy());
  counts.subscribers++;
}

/** Every other cut is silent. */
async function cutAndMend(i) {
  const link = lab.link('C', 'D');
  isCut = true;
  await link.cut({ silent: i % 2 === 1 });
  await until(() => assert.equal(master, 'down', 'the cut was not detected'));
  await link.mend();
  await until(() => assert.equal(master, 'up', 'the tunnel did not recover'));
  isCut = false;
  counts.cuts++;
}

async function sample() {
  const alive = Object.values(await liveHeaps()).reduce((sum, size) => sum + size);
  const peerKib = /VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${peer.child.pid}/status`, 'ascii'))[1];
  const sizes = { alive, resident: process.memoryUsage.rss(), peer: peerKib * 1024 };
  samples.push(sizes);
  peer.child.stderr = '';
  const memory = Object.entries(sizes).map(([name, size]) => `${name} ${(size / MIB).toFixed(1)} MiB`);
  const done = Object.entries({ ...counts, flaps: await countDowns() }).map(([name, count]) => `${count} ${name}`);
  console.log(`${Math.round((Date.now() - start) / 1000)} s: ${[...memory, ...done].join(', ')}`);
}

for (const agent of agents) void watch(await (await agent.connect()).subscribe());
await Promise.all([
  edit(0),
  edit(1),
  repeat(3000, read),
  repeat(1000, subscribeBriefly),
  repeat(3000, cutAndMend),
  repeat(Math.max(duration / SAMPLES, 3000), sample),
]);

const downs = await countDowns();
const flaps = [...falseFlaps];
await Promise.all([lab.close(), peer.close()]);

/** The median of a quarter of the run. The first quarter is warm-up. */
function level(name, quarter) {
  const part = samples.filter((_, i) => Math.floor((4 * i) / samples.length) === quarter).map((each) => each[name]);
  return part.sort((a, b) => a - b)[part.length >> 1];
}
const growths = Object.keys(ALLOWED).map((name) => [name, level(name, 3) - level(name, 1)]);
for (const [name, growth] of growths) {
  console.log(`${name}: ${(growth / MIB).toFixed(1)} MiB more in the last quarter than in the second`);
}
console.log(`false flaps: ${flaps.length} notified, ${downs} counted by the sessions`);
assert.deepEqual([flaps.slice(0, 3), downs], [[], 0], 'a session flapped');
for (const [name, growth] of growths) assert.ok(growth < ALLOWED[name], `memory is not flat: ${name}`);
