/** The measurements of one server at one size, in milliseconds and MiB. Every reply is checked. */
import assert from 'node:assert/strict';
import { median, timed } from './timing.js';
import { range } from './workloads.js';

/** More would not fit in one message of 64 MiB. */
const LARGEST_LOAD = 100_000;
const SUBSCRIBERS = 500;

const count = (text, mark) => text.split(mark).length - 1;

/** It closes the server. The row's `floors` are those that were measured beside its small operations. */
export async function measure(server, floor, workload, size, { subscribers = false } = {}) {
  const { client } = server;
  const has = (capability) => client.capabilities.some((each) => each.includes(`:${capability}:`));
  const direct = (xml) => client.editConfig(xml);
  const committed = (xml) => client.editConfig(xml, { target: 'candidate' }).then(() => client.commit());
  const write = has('writable-running') ? direct : committed;
  const row = { load: 0, floors: {} };
  async function beside(name, run, tidy) {
    ({ time: row[name], floor: row.floors[name] } = await floor.measure(run, tidy));
  }
  let stored = size;
  const another = () => workload.entries([stored++]);
  // What the edits add is taken away again, so that the size stays within 50 of what it is said to be.
  async function tidy() {
    if (stored < size + 50) return;
    await write(
      workload
        .entries(range(size, stored))
        .replace(/<(mapping-entry|tunnel|segment)(?=[ >])/g, '$& nc:operation="delete"'),
    );
    stored = size;
  }

  await write(workload.base);
  for (let start = 0; start < size; start += LARGEST_LOAD) {
    const xml = workload.entries(range(start, Math.min(size, start + LARGEST_LOAD)));
    row.load += await timed(() => write(xml));
  }
  let all;
  row.readAll = await median(async () => (all = await client.getConfig()), { runs: 3 });
  assert.equal(count(all.xml, workload.mark), size);

  let asked = 0;
  const someEntry = () => (asked += 7919) % size;
  await beside('readOne', async () =>
    assert.equal(count((await client.getConfig(workload.byKey(someEntry()))).xml, workload.mark), 1),
  );
  if (has('writable-running')) await beside('edit', () => direct(another()), tidy);
  if (has('candidate')) await beside('commit', () => committed(another()), tidy);
  if (server.restart && workload.sidOf) {
    await beside('readSid', async () =>
      assert.equal(count((await client.get(workload.sidOf(someEntry()))).xml, '<used>'), 1),
    );
  }
  row.memory = server.peakMemory?.();
  if (subscribers) row.event = await measureEvent(server, () => write(another()));

  const last = (await server.restart?.()) ?? server;
  if (last !== server) {
    row.restart = last.readyAfter;
    assert.equal(count((await last.client.getConfig(workload.byKey(stored - 1))).xml, workload.mark), 1);
  }
  await last.close();
  return row;
}

/** From sending an edit until the last subscriber has its netconf-config-change. */
async function measureEvent(server, edit) {
  const clients = [];
  while (clients.length < SUBSCRIBERS) clients.push(...(await Promise.all(range(0, 10).map(server.login))));
  const queues = await Promise.all(clients.map((client) => client.subscribe()));
  const changed = async (queue) => {
    while (!(await queue.next()).xml.includes('netconf-config-change'));
  };
  const time = await median(() => Promise.all([edit(), ...queues.map(changed)]), { runs: 15 });
  await Promise.all(clients.map((client) => client.destroy()));
  return time;
}
