/** Labels for the many prefixes of a static neighbour, and one more prefix. */
import assert from 'node:assert/strict';
import { interfaces } from '../../../igp/xml.js';
import { rfc } from '../../../support/sr-xml.js';
import { until } from '../../../support/until.js';
import { range } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { addressOf, labelEntry, oneMore, untilForwarding } from '../labels.js';
import { SRGB, startNode, topology } from '../network.js';

const MOVED = 500_000;
const GUARD = topology('<local-node><link><interface>igp0</interface><bfd/></link></local-node>');

const prefix = (at, content = '', edit = 'merge') =>
  `<prefix nc:operation="${edit}"><prefix>${addressOf(at)}/32</prefix>${content}</prefix>`;
const ofNeighbor = (content) => topology(`<node><name>n0</name>${content}</node>`);
const load = (size) =>
  ofNeighbor(range(0, size).reduce((xml, at) => `${xml}<prefix><prefix>${addressOf(at)}/32</prefix></prefix>`, ''));
const mapping = (size) => rfc.wrap(rfc.mappings(rfc.entry(`${addressOf(0)}/32`, 0, size)));
const setLink = (enabled) => interfaces({ static0: 'tunnel' }, () => `<enabled>${enabled}</enabled>`);
const setSrgb = (block) => rfc.wrap(rfc.srgb(block).replace('<srgb>', '<srgb nc:operation="replace">'));

/** A BFD session with the IS-IS neighbour. Returns a function that counts its changes of state from now on. */
async function guard({ client, neighbor }) {
  for (const each of [client, neighbor.client]) await each.editConfig(GUARD);
  await until(async () => assert.match((await neighbor.client.get('/topology/local-node/link/bfd')).xml, />up</), {
    timeout: 30_000,
  });
  const events = await (await neighbor.login()).subscribe();
  return () => events.received.filter(({ name }) => name === 'bfd-state-change').length;
}

async function measure(bench, size, build) {
  const node = await startNode({ build });
  const { client } = node;
  const flaps = await guard(node);
  const [xml, last] = [load(size), size - 1];
  const work = (title, edit) =>
    bench.during(`${figure(size)} prefixes: ${title}`, node, async () => {
      await client.editConfig(edit);
      await untilForwarding(client);
    });
  const target = async (label) => (await labelEntry(client, label))?.target;

  const results = { 'Loading them': await work('load them', xml) };
  results['One mapping range'] = await work('one mapping range', mapping(size));
  assert.equal(await target(SRGB[0] + last), `${addressOf(last)}/32`);
  results['Moving the SRGB'] = await work('move the SRGB', setSrgb([MOVED, SRGB[1]]));
  assert.deepEqual([await target(SRGB[0]), await target(MOVED + last)], [undefined, `${addressOf(last)}/32`]);
  results['A link going down'] = await work('the link goes down', setLink(false));
  assert.equal(await target(MOVED + last), undefined);
  if (build === bench.ours) bench.target(`${figure(size)} prefixes: changes of BFD state`, flaps(), { atMost: 0 });
  await node.close();
  return results;
}

async function oneMorePrefix(size) {
  const node = await startNode();
  for (const xml of [load(size), mapping(size)]) await node.client.editConfig(xml);
  return {
    node,
    add: ofNeighbor(prefix(size, `<index>${size}</index>`)),
    remove: ofNeighbor(prefix(size, '', 'delete')),
    label: SRGB[0] + size,
  };
}

export async function run(bench) {
  const size = bench.scaled(100_000);
  const small = await measure(bench, bench.scaled(10_000), bench.ours);
  const large = await measure(bench, size, bench.ours);
  const release = bench.release && (await measure(bench, size, bench.release));
  for (const [title, result] of Object.entries(large)) {
    const name = `${title}, for a neighbour's prefixes`;
    if (title !== 'Loading them')
      bench.target(`${name}: the release ÷ this`, release?.[title].time / result.time, { atLeast: 5 });
    bench.growth(name, small[title], result);
  }
  await oneMore(bench, 'prefix of a neighbour', oneMorePrefix);
}
