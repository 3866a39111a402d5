/** Ranges: reading and filtering a large one, and editing, listing and checking many that overlap. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { Child, run as runProgram } from '../../../support/child.js';
import { PASSWORD } from '../../../support/node.js';
import { draft, rfc, rows } from '../../../support/sr-xml.js';
import { tempDir } from '../../../support/temp-dir.js';
import { timed } from '../../edits/timing.js';
import { range } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { cliOf, peakMemoryOf, startAgent } from '../../serve.js';
import { RING_INDEX, SRGB, startNode } from '../network.js';

const MOST_MIB = { atMost: 512 };
const LISTED = 10_000;
/** The SIDs of the static ring. */
const RING = 10;
/** So many prefixes of the large range get a label. The rest are beyond the SRGB. */
const USED = 1000;
const FIRST_SID = SRGB[1] - SRGB[0] + 1 - USED;
const PILED = 60_000;

const host = (at) => `${10 + (at >>> 24)}.${(at >> 16) & 255}.${(at >> 8) & 255}.${at & 255}/32`;

/** The number of entries in a reply, which is never whole in this process. */
async function countOf(client, filter, list) {
  let count = 0;
  const take = (batch) => void (count += batch.all(list).length);
  take(await client.getInBatches(filter, [list], take));
  return count;
}

/** Gives the lines that it printed, the last of them, and its peak memory. */
async function show(node, view) {
  const argv = [...cliOf(node.build), 'show', view, '--data-dir', node.dataDir];
  const child = new Child(argv, { env: { ...node.env, SR_AGENT_PASSWORD: PASSWORD } });
  const shown = { lines: 0, memory: 0 };
  child.process.stdout.on('data', (text) => {
    shown.lines += text.split('\n').length - 1;
    child.stdout = child.stdout.slice(-1000);
  });
  const meter = setInterval(() => {
    try {
      shown.memory = peakMemoryOf(child.pid);
    } catch {
      // It has just ended.
    }
  }, 20);
  assert.equal(await child.exited, 0, child.stderr);
  clearInterval(meter);
  return { ...shown, last: child.stdout.trimEnd().split('\n').at(-1) };
}

function filtersOf(xml, size) {
  const list = `/${xml.sids}`;
  const subtree = (content) =>
    xml.sids.split('/').reduceRight((inner, name) => `<${name} xmlns="">${inner}</${name}>`, content);
  const last = FIRST_SID + size - 1;
  return [
    ['by target', `${list}[target='${host(size - 1)}']`, 1],
    ['by SID', subtree(`<sid>${last}</sid>`), 1],
    ['between SIDs', `${list}[sid > ${last - 10} and sid < ${last}]`, 9],
    ['used, by subtree', subtree('<used>true</used><binding-type>binding-tlv</binding-type>'), USED],
    ['not unused', `${list}[used != 'false'][binding-type='binding-tlv']`, USED],
    ['by count()', `${list}[target='${host(0)}'][count(${list}[used='false']) = ${size - USED}]`, 1],
  ];
}

async function readRange(bench, size, isFull) {
  const node = await startNode();
  const add = [...cliOf(node.build), 'user', 'add', 'noc', '--password', '--data-dir', node.dataDir];
  assert.equal((await runProgram(add, { input: 'secret\n', env: node.env })).status, 0);
  const user = await node.loginAs('noc', 'secret');
  await node.client.editConfig(rfc.wrap(rfc.mappings(rfc.entry(host(0), FIRST_SID, size))));
  const read = (name, filter, expected) =>
    bench.during(`A range of ${figure(size)}: ${name}`, node, async () =>
      assert.equal(await countOf(user, filter, rfc.sids), expected),
    );
  const filtered = [];
  if (isFull) for (const filter of filtersOf(rfc, size)) filtered.push(await read(...filter));
  const unused = await read('unused', `/${rfc.sids}[used='false']`, size - USED);
  if (isFull) {
    let shown;
    const showing = await bench.during(`A range of ${figure(size)}: show sids`, node, async () => {
      shown = await show(node, 'sids');
    });
    assert.ok(shown.lines > size + RING);
    const memory = Math.max(...[...filtered, unused, showing].map((result) => result.memory));
    bench.target('Reading or filtering a range, MiB in the agent', memory, MOST_MIB);
    bench.target('show sids of a range, MiB in the client', shown.memory, MOST_MIB);
    const conflicts = await show(node, 'conflicts');
    assert.match(conflicts.last, new RegExp(`^out-of-range .* ${size - USED} `));
    bench.target('show conflicts of a range, MiB in the client', conflicts.memory, MOST_MIB);
  }
  await node.close();
  return unused;
}

/** The network of `startNode` is configured in the other model set, so this node is alone. */
async function filterDraft(bench, size) {
  const node = await startAgent({ args: ['--models', 'draft'] });
  await node.client.editConfig(draft.wrap(draft.srgb(SRGB), draft.mappings(draft.entry(host(0), FIRST_SID, size))));
  for (const [name, filter, expected] of filtersOf(draft, size))
    assert.equal(await countOf(node.client, filter, draft.sids), expected, name);
  bench.target('Filtering a range in the draft models, MiB in the agent', node.peakMemory(), MOST_MIB);
  await node.close();
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function pile(bench, size) {
  assert.ok(size + PILED < RING_INDEX && size <= PILED);
  const pairs = (size * (size - 1)) / 2;
  const omitted = Math.max(0, pairs - LISTED);
  const address = `127.0.0.1:${await freePort()}`;
  const node = await startNode({ args: ['--metrics', address] });
  const entries = range(0, size).map((at) => rfc.entry(host(at * 65_536), at, PILED));
  const during = (name, work) => bench.during(`${figure(size)} overlapping ranges: ${name}`, node, work);

  const edit = await during('the edit', () => node.client.editConfig(rfc.wrap(rfc.mappings(...entries))));
  const scrape = await during('a scrape', async () => {
    const text = await (await fetch(`http://${address}/metrics`)).text();
    assert.ok(text.includes(`sr_agent_sid_conflicts{kind="collision"} ${pairs}\n`));
  });
  await during('those used', async () => {
    const filter = `/${rfc.sids}[used='true'][sid >= ${PILED}][binding-type='binding-tlv']`;
    assert.equal(await countOf(node.client, filter, rfc.sids), size - 1);
  });
  let shown;
  await during('show conflicts', async () => (shown = await show(node, 'conflicts')));
  assert.equal(shown.lines, 1 + pairs - omitted + Math.sign(omitted));
  assert.equal(Number((await rows(node.client, 'sids/conflicts/omitted'))[0]?.count ?? 0), omitted);
  await node.close();

  const file = path.join(tempDir(), 'pile.xml');
  fs.writeFileSync(file, rfc.wrap(rfc.srgb(SRGB), rfc.mappings(...entries.map((entry) => `${entry}\n`))));
  const check = await timed(async () => {
    const { stdout } = await runProgram([...cliOf(node.build), 'check', '--json', file]);
    const { faults } = JSON.parse(stdout);
    assert.equal(
      faults.reduce((sum, { count = 1 }) => sum + count, 0),
      pairs,
    );
  });
  return { edit, scrape, check, client: shown.memory };
}

export async function run(bench) {
  const size = Math.max(10 * (USED + 100), bench.scaled(1_000_000));
  const small = await readRange(bench, Math.ceil(size / 10), false);
  bench.growth('Reading a range', small, await readRange(bench, size, true));
  await filterDraft(bench, size);

  const few = await pile(bench, bench.scaled(1000));
  const many = await pile(bench, bench.scaled(10_000));
  bench.growth('The edit of overlapping ranges', few.edit, many.edit);
  bench.growth('A scrape with overlapping ranges', few.scrape, many.scrape);
  bench.target('check of overlapping ranges: time at ten times the size', many.check / few.check, { atMost: 10 });
  bench.target('show conflicts of overlapping ranges, MiB in the client', many.client, MOST_MIB);
}
