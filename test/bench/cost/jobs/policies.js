/** Loading policies and tunnels that are all up, changing the topology under them, and adding one more. */
import assert from 'node:assert/strict';
import { medians } from '../../edits/timing.js';
import { range } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { RING_INDEX, SRGB, startNode, topology } from '../network.js';
import { PATH_KINDS, serviceLabel } from '../paths.js';

const SUBSCRIPTIONS = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"';
const DELETE = 'xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete"';
/** Every stack starts with a label of the SRGB of `n0`, so moving that changes them all. */
const MOVED_SRGB = [SRGB[0] - 100, SRGB[1]];
const MOVE = topology(
  `<node><name>n0</name><srgb><lower-bound>${MOVED_SRGB[0]}</lower-bound><upper-bound>${MOVED_SRGB[1]}</upper-bound></srgb></node>`,
);
/** A link that no path takes: all are computed again, and none changes. */
const DETOUR = topology('<node><name>n5</name><link><interface>to-n6</interface><metric>11</metric></link></node>');

let marks = 0;

/** The event of a later commit comes after all those of the commits before. */
async function eventsOver({ client }, events) {
  const name = `mark${marks++}`;
  await client.editConfig(`<filters ${SUBSCRIPTIONS}><stream-filter><name>${name}</name></stream-filter></filters>`);
  for await (const { xml } of events) if (xml.includes(name)) return;
}

async function checkFirst(node, { wrap, named }, [base]) {
  const labels = [base + RING_INDEX + 1, SRGB[0] + RING_INDEX + 9, serviceLabel(0)];
  const stack = labels.map((label) => `<labels>${label}</labels>`).join('');
  assert.ok((await node.client.get(wrap(named(0)))).xml.includes(stack));
}

async function loaded(bench, kind, size) {
  const { wrap, entry, named } = PATH_KINDS[kind];
  const xml = wrap(range(0, size).map(entry).join(''));
  const node = await startNode();
  const listener = await node.login();
  const events = await listener.subscribe({ filter: '/netconf-config-change' });
  const edit = (title, config) =>
    bench.during(`${title} ${figure(size)} ${kind}`, node, async () => {
      await node.client.editConfig(config);
      await eventsOver(node, events);
    });
  const load = await edit('Load', xml);
  assert.match((await node.client.get(wrap(named(size - 1)))).xml, /<oper-state>up</);
  await checkFirst(node, PATH_KINDS[kind], SRGB);
  const detour = await edit('Change a metric under', DETOUR);
  const move = await edit("Move the neighbour's SRGB under", MOVE);
  await checkFirst(node, PATH_KINDS[kind], MOVED_SRGB);
  await listener.close();
  const oneMore = {
    run: () => node.client.editConfig(wrap(entry(size))),
    tidy: () => node.client.editConfig(wrap(named(size, DELETE))),
  };
  return { node, load, detour, move, oneMore };
}

export async function run(bench) {
  for (const kind of Object.keys(PATH_KINDS)) {
    const tenth = await loaded(bench, kind, bench.scaled(10_000));
    await tenth.node.close();
    const few = await loaded(bench, kind, bench.scaled(1000));
    const many = await loaded(bench, kind, bench.scaled(100_000));
    const [amongFew, amongMany] = await medians([few.oneMore, many.oneMore], { runs: 250, budget: 5000 });
    await Promise.all([few.node.close(), many.node.close()]);
    bench.growth(`Load of ${kind}`, tenth.load, many.load);
    bench.growth(`A metric under ${kind}`, tenth.detour, many.detour);
    bench.growth(`An SRGB under ${kind}`, tenth.move, many.move);
    bench.target(`One more among many ${kind} ÷ among a hundredth of them`, amongMany / amongFew, { atMost: 3 });
  }
}
