/**
 * The agent chooses the routes that FRR does. The agent, a, and its twin, t, which is FRR, have the same two links.
 *
 *     a, t ---- b ---- d
 *        `----- c ----'
 *
 * The way by c is much the cheaper, and the wrong one. Neither a nor t carries transit traffic.
 */
import assert from 'node:assert/strict';
import { circuit, interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const NAMES = 'abcdt';
const SIDES = ['ab', 'ac', 'tb', 'tc', 'bd', 'cd'];
const numberOf = (name) => NAMES.indexOf(name) + 1;
const loopbackOf = (name) => `192.0.2.${numberOf(name)}`;
const sidesOf = (name) => SIDES.filter((side) => side.includes(name)).map((side) => [side, side.replace(name, '')]);
const metricOf = (side) => (side === 'bd' ? 50 : 10);
const target = (number) => `198.51.100.${number}/32`;

const segmentRouting = (name) => `
  segment-routing on
  segment-routing global-block 16000 23999
  segment-routing prefix ${loopbackOf(name)}/32 index ${numberOf(name)}`;

const CASES = {
  /** The way by b is level 1, and that by c level 2. d has its loopback in both. */
  isis: {
    frr(name) {
      const link = ([side, other]) => `
        interface to-${other}
         ip router isis 1
         isis circuit-type ${side.includes('b') ? 'level-1' : 'level-2-only'}
         isis network point-to-point
         isis metric ${metricOf(side)}
         isis hello-interval 1
         isis csnp-interval 2
         isis psnp-interval 1`;
      const isisd = `
        router isis 1
         lsp-gen-interval 1
         spf-interval 1
         is-type ${{ b: 'level-1', c: 'level-2-only' }[name] ?? 'level-1-2'}
         net 49.0001.0000.0000.000${numberOf(name)}.00
         ${name === 't' ? 'set-overload-bit' : ''}
         ${segmentRouting(name)}
        interface lo
         ip router isis 1
         isis passive
        ${sidesOf(name).map(link).join('')}`;
      return { isisd };
    },
    agent: isis.instance(
      isis.interfaces(
        circuit('to-b', `<level-type>level-1</level-type>${isis.fast}`),
        circuit('to-c', `<level-type>level-2</level-type>${isis.fast}`),
      ) + isis.sr(),
    ),
    expected: { '192.0.2.2/32': ['to-b'], '192.0.2.3/32': ['to-c'], '192.0.2.4/32': ['to-b'] },
  },

  /** c offers each target at the least metric: 1 from another area, 2 as type 1, 3 as type 2. d offers a better type. */
  ospf: {
    addresses: { c: { other: [1], outside: [2, 3, 4] }, d: { lo: [1, 2], outside: [3] } },
    frr(name) {
      const link = ([side, other]) => `
        interface to-${other}
         ip ospf area 0
         ip ospf network point-to-point
         ip ospf cost ${side === 'cd' ? 500 : metricOf(side)}
         ip ospf hello-interval 1
         ip ospf dead-interval 4
         ip ospf retransmit-interval 1`;
      const own = {
        c: 'redistribute connected metric 1 route-map types',
        d: 'redistribute connected metric 100 metric-type 1',
        t: 'max-metric router-lsa administrative',
      };
      const ospfd = `
        ip prefix-list two permit ${target(2)}
        route-map types permit 1
         match ip address prefix-list two
         set metric-type type-1
        route-map types permit 2
        interface lo
         ip ospf area 0
        interface other
         ip ospf area 1
        ${sidesOf(name).map(link).join('')}
        router ospf
         ospf router-id ${loopbackOf(name)}
         timers throttle lsa all 0
         timers lsa min-arrival 0
         capability opaque
         router-info area
         ${own[name] ?? ''}
         ${segmentRouting(name)}`;
      return { ospfd };
    },
    agent: ospf.instance(ospf.interfaces(circuit('to-b', ospf.fast), circuit('to-c', ospf.fast)) + ospf.sr()),
    expected: { [target(1)]: ['to-b'], [target(2)]: ['to-b'], [target(3)]: ['to-b'], [target(4)]: ['to-c'] },
  },
};

describe('routes beside FRR', function () {
  this.timeout(90_000);
  const start = starter(after);
  const network = new Network();
  const started = {};

  async function startCase({ frr, agent: instance, addresses = {} }) {
    const hosts = Object.fromEntries((await network.hosts(...NAMES)).map((host) => [host.name, host]));
    for (const [at, [one, other]] of SIDES.entries()) {
      network.link(hosts[one], hosts[other], [`10.0.${at}.1/24`], [`10.0.${at}.2/24`]);
    }
    for (const [name, host] of Object.entries(hosts)) {
      host.sh(`ip address add ${loopbackOf(name)}/32 dev lo`);
      for (const [device, numbers] of Object.entries(addresses[name] ?? {})) {
        if (device !== 'lo') network.link(host, host, [], [], [device, `${device}-end`]);
        for (const number of numbers) host.sh(`ip address add ${target(number)} dev ${device}`);
      }
    }
    const [agent, twin] = await Promise.all([
      start.process({ host: hosts.a }),
      ...[...'tbcd'].map((name) => startFrr(hosts[name], frr(name))),
    ]);
    await agent.client.editConfig(
      interfaces({ 'to-b': 'ethernetCsmacd', 'to-c': 'ethernetCsmacd' }) +
        routerId(loopbackOf('a')) +
        rfc.wrap(rfc.srgb([16000, 23999]), rfc.srlb([15000, 15999]), rfc.mappings(rfc.entry(target(1), 101, 4))) +
        instance,
    );
    return { agent, twin };
  }

  // Together, as FRR takes most of the time to start advertising.
  before(() => Promise.all(Object.keys(CASES).map(async (igp) => (started[igp] = await startCase(CASES[igp])))));
  after(() => network.close());

  for (const [igp, { expected }] of Object.entries(CASES)) {
    it(igp === 'isis' ? 'stay within their level' : 'are chosen by their OSPF type before their cost', async () => {
      const { agent, twin } = started[igp];
      const table = (interfacesTo) =>
        Object.fromEntries(Object.keys(expected).map((each) => [each, interfacesTo(each)]));
      await until(
        async () => {
          const [labels, nodes] = [
            await rows(agent.client, 'label-table/entry'),
            await rows(agent.client, 'topology/database/node'),
          ];
          const offers = (name) => [nodes.find(({ id }) => id === loopbackOf(name))?.prefix].flat();
          // Until the wrong way is known too, the right one proves nothing.
          if (igp === 'ospf') for (const each of Object.keys(expected)) assert.ok(offers('c').includes(each), each);
          else assert.equal([nodes.find(({ id }) => id === loopbackOf('d'))?.link].flat().length, 2);
          const routes = twin.json('show ip route');
          const theirs = table((prefix) => routes[prefix]?.[0].nexthops.map((hop) => hop.interfaceName));
          const ours = table((prefix) =>
            [labels.find((row) => row.target === prefix)?.['next-hop'] ?? []].flat().map((hop) => hop.interface),
          );
          assert.deepEqual({ ours, theirs }, { ours: expected, theirs: expected });
        },
        { timeout: 60_000, interval: 250 },
      );
    });
  }
});
