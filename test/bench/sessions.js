/**
 * Many sessions at once: no edit is lost, memory stays flat, and one event reaches them all. Beside each time stands
 * that of SSH alone. Usage: node test/bench/sessions.js [SESSIONS] [RPCS]
 */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { dial } from '#dist/ssh/client/index.js';
import { Child } from '../support/child.js';
import { spawnNode } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';

const [SESSIONS = 500, RPCS = 100_000] = process.argv.slice(2).map(Number);
const ROUNDS = 10;
const READS_AN_EDIT = 4;
const ENTRY = 'routing/segment-routing/sr-mpls/bindings/mapping-server/policy/entries/mapping-entry';

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const report = (what, text) => console.log(`${what.padEnd(44)} ${text}`);
const compare = (what, ours, floor) =>
  report(what, `${ours.toFixed(2)} ms, SSH alone ${floor.toFixed(2)} ms: ${(ours / floor).toFixed(1)} x`);

async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** The median time of each action. They take turns, so that all meet the same noise. */
async function medians(runs, ...actions) {
  const times = actions.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, action] of actions.entries()) times[index].push(await timed(() => action(run)));
  }
  return times.map(median);
}

const many = (open) => Promise.all(Array.from({ length: SESSIONS }, open));
const prefixOf = (session) => `10.0.${session >> 8}.${session & 255}/32`;
/** Each session has an entry of its own, and an index for it that no other uses. */
const sidOf = (session, turn) => session * 2 + (turn % 2);
const edit = (client, session, turn) =>
  client.editConfig(rfc.wrap(rfc.mappings(rfc.entry(prefixOf(session), sidOf(session, turn)))));
const read = (client, session) => client.getConfig(rfc.wrap(rfc.mappings(rfc.entry(prefixOf(session)))));

const env = { NODE_OPTIONS: `--import=${new URL('report-heaps.js', import.meta.url)}` };
const node = await spawnNode({ args: ['--log-level', 'warn'], env });
const bare = new Child([process.execPath, fileURLToPath(new URL('bare-ssh.js', import.meta.url))]);
const bareLogin = { port: Number((await bare.printed(/listening on (\d+)/))[1]), password: 'any' };
const residentMiB = () => /VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${node.child.pid}/status`, 'utf8'))[1] / 1024;
await node.client.editConfig(rfc.wrap(rfc.srgb([16000, 16000 + 2 * SESSIONS])));

let clients, channels;
const idle = residentMiB();
const logins = await timed(async () => (clients = await many(node.connect)));
compare(`${SESSIONS} logins`, logins, await timed(async () => (channels = await many(() => dial(bareLogin)))));
report('Memory before and after them', `${idle.toFixed(0)} and ${residentMiB().toFixed(0)} MiB`);

const turns = Math.ceil(RPCS / ROUNDS / SESSIONS / (1 + READS_AN_EDIT));
const [resident, alive] = [[], []];
let busy = 0;
for (let round = 0; round < ROUNDS; round++) {
  busy += await timed(() => many((_, session) => work(session, round * turns)));
  resident.push(residentMiB());
  node.child.process.kill('SIGUSR2');
  const [, heaps] = await node.child.printed(new RegExp(`^heaps ${round + 1} (.*)\n`, 'm'));
  alive.push(Object.values(JSON.parse(heaps)).reduce((sum, bytes) => sum + bytes) / 2 ** 20);
}
const total = (1 + READS_AN_EDIT) * ROUNDS * turns * SESSIONS;
report(`${total} RPCs, ${READS_AN_EDIT} reads to an edit`, `${((1000 * total) / busy).toFixed(0)} a second`);
report('Resident after each tenth of them', `${resident.map((each) => each.toFixed(0)).join(' ')} MiB`);
report('Alive after each tenth, once collected', `${alive.map((each) => each.toFixed(1)).join(' ')} MiB`);

async function work(session, firstTurn) {
  for (let turn = firstTurn; turn < firstTurn + turns; turn++) {
    await edit(clients[session], session, turn);
    for (let count = 0; count < READS_AN_EDIT; count++) {
      assert.ok((await read(clients[session], session)).xml.includes(`<start-sid>${sidOf(session, turn)}<`));
    }
  }
}

const { stream } = await dial(bareLogin);
const echo = (bytes) => once(stream.write(bytes) && stream, 'data');
const request = 'x'.repeat(600);
compare(
  'One session reads one entry',
  ...(await medians(
    2000,
    () => read(node.client, 0),
    () => echo(request),
  )),
);

await many((_, session) => clients[session].subscribe({ filter: '/netconf-config-change' }));
let event;
const notifyAll = async (run) => {
  const arrivals = clients.map((client) => client.notifications.next());
  await edit(node.client, 0, ROUNDS * turns + run);
  [event] = await Promise.all(arrivals);
};
const broadcast = () => {
  stream.write(`*${event.xml}`);
  return Promise.all(channels.map((channel) => once(channel.stream, 'data')));
};
compare(`An edit's event reaches ${SESSIONS} subscribers`, ...(await medians(40, notifyAll, broadcast)));

await node.child.stop('SIGKILL');
const restarted = await spawnNode({ dataDir: node.dataDir });
const stored = new Map(
  (await restarted.client.getConfig()).all(ENTRY).map((entry) => [entry.prefix, Number(entry['start-sid'])]),
);
const lost = clients.filter((_, session) => stored.get(prefixOf(session)) !== sidOf(session, ROUNDS * turns - 1));
report('Last edits lost, after kill -9 and a restart', String(lost.length));

await Promise.all([restarted.close(), bare.stop()]);
// In the first half, the replay log is still filling up to its limit.
const growth = alive.at(-1) / alive[ROUNDS / 2];
process.exitCode = lost.length === 0 && growth < 1.05 ? 0 : 1;
