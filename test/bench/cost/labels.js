/** What the jobs on prefixes and on topology nodes share. */
import assert from 'node:assert/strict';
import { medians } from '../edits/timing.js';
import { figure } from '../report.js';

export const addressOf = (at) => `10.${at >> 16}.${(at >> 8) & 255}.${at & 255}`;

export async function labelEntry(client, label) {
  const reply = await client.get(`/label-table/entry[label='${label}']`);
  const target = reply.text('label-table/entry/target');
  return target && { target, interface: reply.text('label-table/entry/next-hop/interface') };
}

/** The packet thread has the counters of a link, and answers only after it has taken every change before. */
export async function untilForwarding(client) {
  const reply = await client.get("/interfaces/interface[name='igp0']/statistics");
  assert.ok(Number(reply.text('interfaces/interface/statistics/in-octets')) > 0);
}

/** `prepare(size)` gives a `node`, the edits that `add` and `remove` one more, and the `label` that it brings. */
export async function oneMore(bench, what, prepare) {
  const sizes = [bench.scaled(1000), bench.scaled(100_000)];
  const cases = [await prepare(sizes[0]), await prepare(sizes[1])];
  for (const { node, add, remove, label } of cases) {
    await node.client.editConfig(add);
    assert.equal((await labelEntry(node.client, label))?.interface, 'static0');
    await node.client.editConfig(remove);
    assert.equal(await labelEntry(node.client, label), undefined);
  }
  const actions = cases.map(({ node: { client }, add, remove }) => ({
    run: () => client.editConfig(add),
    tidy: () => client.editConfig(remove),
  }));
  const times = await medians(actions, { runs: 200, budget: 8000 });
  const [few, many] = times.map((time, at) => `${figure(time)} ms at ${figure(sizes[at])}`);
  bench.target(`One more ${what}: ${many} ÷ ${few}`, times[1] / times[0], { atMost: 3 });
  await Promise.all(cases.map(({ node }) => node.close()));
}
