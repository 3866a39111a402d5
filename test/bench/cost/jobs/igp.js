/** Advertising many SIDs and learning many routers, in a second instance whose neighbour is that of igp-network.js. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ipv4FromNumber } from '#dist/common/address.js';
import { hex } from '../../../igp/wire.js';
import { advertise, circuit, interfaces, isis, ospf, settings } from '../../../igp/xml.js';
import { rfc } from '../../../support/sr-xml.js';
import { until } from '../../../support/until.js';
import { summary } from '../../edits/timing.js';
import { range } from '../../edits/workloads.js';
import { AGENT, indexOf, NEIGHBOR, prefixOf, routersOf, startNeighbor } from '../../igp-network.js';
import { figure } from '../../report.js';
import { cpuTimeOf, PATIENCE_MS } from '../../serve.js';
import { SRGB, startNode, udpLink } from '../network.js';

const PATIENCE = { timeout: PATIENCE_MS, interval: 250 };
const CHANGES = 5;
const MAPPED = 0x0a000000;
const ADDED = 0x0c000000;

/**
 * `owner` starts the keys of the node's LSPs or LSAs, `room` is how many mappings it is given to advertise, and `rest`
 * is the time in which it may originate again without delay.
 */
const PROTOCOLS = {
  isis: {
    name: 'IS-IS',
    owner: '1920.0000.2001',
    room: 15_000,
    rest: 250,
    instance: (metric) =>
      isis.instance(
        '<level-type>level-2</level-type>' +
          isis.interfaces(
            circuit('feed', `<lsp-pacing-interval>1</lsp-pacing-interval><metric><value>${metric}</value></metric>`),
          ) +
          isis.sr(advertise('p')),
        'large',
      ),
    link: (metric) => `000000000001 00 ${hex(metric, 3)}`,
  },
  ospf: {
    name: 'OSPF',
    owner: '192.0.2.1 ',
    room: Infinity,
    rest: 1200,
    instance: (metric) =>
      ospf.instance(
        ospf.interfaces(
          circuit('feed', `<hello-interval>1</hello-interval><dead-interval>40</dead-interval><cost>${metric}</cost>`),
        ) + ospf.sr(advertise('p')),
        'large',
      ),
    link: (metric) => `0100 ${hex(metric, 2)}`,
  },
};

async function start(protocol, count) {
  const [node, neighbor] = await Promise.all([
    startNode({ args: ['--limit', 'igp-database-entries=200000'] }),
    startNeighbor({ protocol, count }),
  ]);
  const feed = interfaces({ feed: 'tunnel' }, () => udpLink(AGENT, NEIGHBOR));
  const transit = settings('<transit>true</transit>');
  await node.client.editConfig(rfc.wrap(rfc.mappings()) + feed + transit + PROTOCOLS[protocol].instance(10));
  return { node, neighbor, close: () => Promise.all([node.close(), neighbor.close()]) };
}

/** Gives the main thread's CPU time for each kind of change, from the edit until the neighbour has it. */
async function originate(bench, protocol, size) {
  const { name, owner, room, rest, instance, link } = PROTOCOLS[protocol];
  const { node, neighbor, close } = await start(protocol, 1);
  const arrives = (bytes, least = 1) =>
    until(
      async () => assert.ok((await neighbor.order('holding', owner, bytes.replaceAll(' ', ''))) >= least),
      PATIENCE,
    );
  await neighbor.order('attach');
  await neighbor.order('calm');

  const hostAt = (number) => `${ipv4FromNumber(number)}/32`;
  const entries = (from, to) =>
    rfc.mappings(
      range(from, to)
        .map((at) => rfc.entry(hostAt(MAPPED + at), at))
        .join(''),
    );
  const advertised = Math.min(size, room);
  await bench.during(`${name}: advertise ${figure(advertised)} of ${figure(size)} mapping entries`, node, async () => {
    const others = entries(advertised, size).replace('<name>p<', '<name>q<');
    await node.client.editConfig(rfc.wrap(entries(0, advertised)) + rfc.wrap(others));
    await arrives(hex(MAPPED + advertised - 1, 4));
    if (protocol === 'ospf') await arrives('0002 0018 2000 0001', advertised);
  });
  await bench.during(`${name}: a new adjacency, with those`, node, async () => {
    await neighbor.order('detach');
    await neighbor.order('attach');
    await neighbor.order('calm');
  });

  const kinds = {
    'one more mapping entry': (at) => [
      rfc.wrap(rfc.mappings(rfc.entry(hostAt(ADDED + at), size + at))),
      hex(ADDED + at, 4),
    ],
    'one more prefix SID': (at) => [
      rfc.wrap(rfc.connected(hostAt(ADDED + 99 + at), size + 99 + at)),
      hex(ADDED + 99 + at, 4),
    ],
    "an adjacency's new metric": (at) => [instance(77 + at), link(77 + at)],
  };
  const [{ pid }, times] = [node.child, {}];
  await sleep(3000);
  for (const [kind, changeOf] of Object.entries(kinds)) {
    const spent = [];
    for (const [xml, bytes] of range(0, CHANGES).map(changeOf)) {
      const before = cpuTimeOf(pid, [pid]);
      await node.client.editConfig(xml);
      await sleep(rest);
      spent.push(cpuTimeOf(pid, [pid]) - before);
      await arrives(bytes);
    }
    times[kind] = summary(spent).median;
  }
  await close();
  return times;
}

async function learn(bench, protocol, count) {
  const { node, neighbor, close } = await start(protocol, count);
  const last = routersOf(count).at(-1);
  const entry = `/label-table/entry[label='${SRGB[0] + indexOf(last, 0)}']`;
  const leadsTo = (target) =>
    until(async () => assert.equal((await node.client.get(entry)).text('label-table/entry/target'), target), PATIENCE);
  const title = `${PROTOCOLS[protocol].name}, ${figure(count)} routers`;
  await neighbor.order('fill');
  const result = await bench.during(`${title}: learn them`, node, async () => {
    await neighbor.order('attach');
    await leadsTo(`${prefixOf(last, 0)}/32`);
  });
  await bench.during(`${title}: lose them`, node, () => neighbor.order('detach').then(() => leadsTo(undefined)));
  await close();
  return result;
}

export async function run(bench) {
  for (const [protocol, { name }] of Object.entries(PROTOCOLS)) {
    const [few, many] = [bench.scaled(1000), bench.scaled(100_000)];
    const [small, large] = [await originate(bench, protocol, few), await originate(bench, protocol, many)];
    for (const kind of Object.keys(small))
      bench.target(`${name}: ${kind}, at ${figure(many)} ÷ at ${figure(few)}`, large[kind] / small[kind], {
        atMost: 3,
      });
    const learned = [
      await learn(bench, protocol, bench.scaled(1000)),
      await learn(bench, protocol, bench.scaled(10_000)),
    ];
    bench.growth(`${name}: learning routers`, ...learned);
  }
}
