/** The measurements of one server at one size, in milliseconds and MiB. Every reply is checked. */
import assert from 'node:assert/strict';
import { firstTimes, median, summary, timed } from './timing.js';
import { Growing, range } from './workloads.js';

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
  async function beside(name, action, { stores = false } = {}) {
    ({ median: row[name], p99: row[`${name}P99`], floor: row.floors[name] } = await floor.measure(action, { stores }));
  }
  const growing = new Growing(workload, size);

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
  await beside('readOne', {
    run: async () => assert.equal(count((await client.getConfig(workload.byKey(someEntry()))).xml, workload.mark), 1),
  });
  if (has('writable-running')) await beside('edit', growing.by(direct), { stores: true });
  if (has('candidate')) await beside('commit', growing.by(committed), { stores: true });
  if (server.restart && workload.sidOf) {
    await beside('readSid', {
      run: async () => assert.equal(count((await client.get(workload.sidOf(someEntry()))).xml, '<used>'), 1),
    });
  }
  row.memory = server.peakMemory?.();
  if (subscribers) row.event = await measureEvent(server, growing.by(write).run);

  const last = (await server.restart?.()) ?? server;
  if (last !== server) {
    row.restart = last.readyAfter;
    assert.equal(count((await last.client.getConfig(workload.byKey(growing.stored - 1))).xml, workload.mark), 1);
    const cold = summary(await firstTimes(growing.by((xml) => last.client.editConfig(xml))));
    [row.cold, row.coldMedian, row.coldP99] = [cold.mean, cold.median, cold.p99];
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
