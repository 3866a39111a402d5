/**
 * The agent between four FRR routers, each in an area of its own, on links of FRR's default type and MTU. It listens
 * first, and is then made their border router. The tests share one network, and run in order.
 */
import assert from 'node:assert/strict';
import { interfaces, ns, ospf, routerId, settings } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const AGENT = '192.0.2.1';
/** Router N has 192.0.2.N with index N, the SRGB that starts at N0000, and the link 10.0.N.0/24. */
const ROUTERS = {
  b: { number: 2, area: '0.0.0.0' },
  c: { number: 3, area: '0.0.0.1', external: '203.0.113.3/32', networks: ['172.16.1.1/24', '172.16.9.1/24'] },
  d: { number: 4, area: '0.0.0.2', type: 'nssa', external: '203.0.113.4/32' },
  e: { number: 5, area: '0.0.0.3', type: 'stub' },
};
const NAMES = Object.keys(ROUTERS);
/** What tells which side has left a link out. */
const LINK_STATE = ['neighbor', 'database router', 'database network'].map((each) => `show ip ospf ${each}`);
const loopbackOf = (name) => `192.0.2.${ROUTERS[name].number}/32`;

function frrConfig(name) {
  const { number, area, type, external, networks = [] } = ROUTERS[name];
  return `
    interface to-a
     ip ospf hello-interval 1
     ip ospf dead-interval 4
     ip ospf retransmit-interval 1
    router ospf
     ospf router-id 192.0.2.${number}
     timers throttle lsa all 0
     timers throttle spf 0 50 200
     ${type ? `area ${area} ${type}` : ''}
     ${[`10.0.${number}.0/24`, loopbackOf(name), ...networks].map((each) => `network ${each} area ${area}`).join('\n')}
     ${external ? 'redistribute connected metric 33' : ''}
     ${networks.length > 0 ? 'passive-interface one\npassive-interface two' : ''}
     capability opaque
     router-info area
     segment-routing on
     segment-routing global-block ${number}0000 ${number}0999
     segment-routing prefix ${loopbackOf(name)} index ${number}`;
}

function areaOf(name) {
  const { area, type = 'normal' } = ROUTERS[name];
  const members = `<interface><name>to-${name}</name>${ospf.fast}</interface>${name === 'b' ? '<interface><name>lo</name></interface>' : ''}`;
  const content = `<area-type>${type}-area</area-type><segment-routing ${ns('ietf-ospf-sr-mpls')}/><interfaces>${members}</interfaces>`;
  return ospf.area(content, area);
}

const merged = (areas) => areas.join('').replaceAll('</areas><areas>', '');
const LISTENER =
  interfaces({ lo: 'softwareLoopback', ...Object.fromEntries(NAMES.map((name) => [`to-${name}`, 'ethernetCsmacd'])) }) +
  routerId(AGENT) +
  rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999]), rfc.connected(`${AGENT}/32`, 1)) +
  ospf.instance(merged(NAMES.map(areaOf)) + ospf.sr());
const range = (prefix, more) => `<range><prefix>${prefix}</prefix>${more}</range>`;
const RANGES = range('172.16.0.0/16', '<cost>70</cost>') + range('172.16.9.0/24', '<advertise>false</advertise>');
const BORDER_ROUTER =
  settings('<transit>true</transit><border-router/>') +
  ospf.instance(
    merged([
      ospf.area(`<ranges>${RANGES}</ranges>`, '0.0.0.1'),
      ospf.area('<default-cost>5</default-cost>', '0.0.0.2'),
      ospf.area('<default-cost>7</default-cost>', '0.0.0.3'),
    ]),
  );

/** The routes that lead out of its area, with their kind and cost. */
function routesOf(frr) {
  const entries = Object.entries(frr.json('show ip ospf route')).flatMap(([destination, route]) => {
    const { routeType, cost, type2cost, IA } = route;
    if (!/IA|E/.test(routeType) && !IA) return [];
    return [[destination, [routeType.trim().replace(/ +/g, ' '), cost, type2cost].filter(Boolean).join(' ')]];
  });
  return Object.fromEntries(entries);
}

/** `{ prefix: [index, label in, label out] }` of the SIDs that FRR has from the agent. Label 3 means that it pops. */
function sidsOf(frr) {
  const node = frr.json('show ip ospf database segment-routing').srNodes.find(({ routerID }) => routerID === AGENT);
  const entries = (node?.extendedPrefix ?? []).map(({ prefix, sid, inputLabel, prefixRoute = [] }) => [
    prefix,
    [sid, inputLabel, ...prefixRoute.map(({ outputLabel }) => outputLabel)],
  ]);
  return Object.fromEntries(entries);
}

describe('OSPF in several areas of FRR routers', function () {
  this.timeout(90_000);
  const start = starter(after);
  const network = new Network();
  const eventually = (check) => until(check, { timeout: 60_000, interval: 200 });
  let hosts, frr, agent, wires, events;

  const instance = async () => (await rows(agent.client, 'igp/instances/instance'))[0];
  const sent = (name, display, fields) =>
    wires[name].fields(`ip.src == 10.0.${ROUTERS[name].number}.1 && ${display}`, fields);

  before(async () => {
    hosts = Object.fromEntries((await network.hosts('a', ...NAMES)).map((host) => [host.name, host]));
    hosts.a.sh(`ip address add ${AGENT}/32 dev lo`);
    for (const [name, { number, external, networks = [] }] of Object.entries(ROUTERS)) {
      network.link(hosts.a, hosts[name], [`10.0.${number}.1/24`], [`10.0.${number}.${number}/24`]);
      for (const address of [loopbackOf(name)].concat(external ?? []))
        hosts[name].sh(`ip address add ${address} dev lo`);
      if (networks.length > 0)
        network.link(hosts[name], hosts[name], networks.slice(0, 1), networks.slice(1), ['one', 'two']);
    }
    const each = async (make) =>
      Object.fromEntries(await Promise.all(NAMES.map(async (name) => [name, await make(name)])));
    [wires, frr, agent] = await Promise.all([
      each((name) => capture(hosts.a, `to-${name}`, 'ip proto 89')),
      each((name) => startFrr(hosts[name], { ospfd: frrConfig(name) })),
      start.process({ host: hosts.a }),
    ]);
    await agent.client.editConfig(LISTENER);
    events = await agent.client.subscribe();
  });
  after(() => network.close());

  it('hears every area as a listener, floods the AS, and originates no summary', async () => {
    await eventually(async () => {
      const targets = (await rows(agent.client, 'label-table/entry')).map(({ target }) => target);
      const missing = NAMES.find((name) => !targets.includes(loopbackOf(name)));
      if (missing) assert.fail(`no label for ${missing}, which has\n${frr[missing].vtysh(...LINK_STATE)}`);
      assert.equal((await instance()).blind, undefined);
      for (const name of NAMES) assert.match(frr[name].vtysh(`show ip ospf database router ${AGENT}`), /Flags: 0x0\s/);
      assert.match(frr.b.vtysh('show ip ospf database external'), /203\.0\.113\.3/);
    });
    for (const name of NAMES) {
      assert.deepEqual(routesOf(frr[name]), {});
      assert.doesNotMatch(frr[name].vtysh('show ip ospf database'), /Summary/);
    }
    assert.doesNotMatch(frr.e.vtysh('show ip ospf database'), /External/);
  });

  it('gives each router the routes of the other areas as a border router', async () => {
    await agent.client.editConfig(BORDER_ROUTER);
    const inside = (own) => ({
      ...(own !== 'b' && { [`${AGENT}/32`]: 'N IA 10' }),
      ...(own !== 'c' && { '172.16.0.0/16': 'N IA 80' }),
      ...Object.fromEntries(
        NAMES.filter((name) => name !== own).flatMap((name) => [
          [loopbackOf(name), 'N IA 20'],
          [`10.0.${ROUTERS[name].number}.0/24`, 'N IA 20'],
        ]),
      ),
    });
    const translated = { '203.0.113.4/32': 'N E2 20 33' };
    const expected = {
      b: { ...inside('b'), ...translated, '192.0.2.3': 'R 20', '203.0.113.3/32': 'N E2 20 33' },
      c: { ...inside('c'), ...translated },
      d: { ...inside('d'), '0.0.0.0/0': 'N E2 10 5' },
      e: { ...inside('e'), '0.0.0.0/0': 'N IA 17' },
    };
    await eventually(() => {
      for (const name of NAMES) assert.deepEqual(routesOf(frr[name]), expected[name], name);
    });
    assert.match(hosts.e.sh('ip route show default'), /via 10\.0\.5\.1 /);
    assert.ok(events.received.some(({ xml }) => /nssa-translator-status-change.*0\.0\.0\.2.*elected/s.test(xml)));
  });

  it('has FRR swap to our label for a SID that is passed on, and pop for our own', async () => {
    await eventually(() => {
      for (const [own, { number: base }] of Object.entries(ROUTERS)) {
        const others = NAMES.filter((name) => name !== own).map((name) => {
          const { number } = ROUTERS[name];
          return [loopbackOf(name), [number, base * 10000 + number, 16000 + number]];
        });
        const expected = { [`${AGENT}/32`]: [1, base * 10000 + 1, 3], ...Object.fromEntries(others) };
        assert.deepEqual(sidsOf(frr[own]), expected, own);
      }
    });
    assert.deepEqual(await rows(agent.client, 'sids/conflicts/conflict'), []);
  });

  it('follows a changed SID and a withdrawn network, and leaves a stub area only its default route', async () => {
    frr.c.configure('router ospf', `segment-routing prefix ${loopbackOf('c')} index 33`);
    hosts.c.sh('ip address del 172.16.1.1/24 dev one');
    await agent.client.editConfig(ospf.instance(ospf.area('<summary>false</summary>', '0.0.0.3')));
    await eventually(() => {
      assert.deepEqual(sidsOf(frr.b)[loopbackOf('c')], [33, 20033, 16033]);
      assert.equal(routesOf(frr.b)['172.16.0.0/16'], undefined);
      assert.deepEqual(routesOf(frr.e), { '0.0.0.0/0': 'N IA 17' });
    });
  });

  it('takes it all back when it is a listener again, without losing a neighbour', async () => {
    events.received.length = 0;
    await agent.client.copyConfig(LISTENER, 'running');
    await eventually(() => {
      for (const name of NAMES) assert.deepEqual(routesOf(frr[name]), {}, name);
      assert.deepEqual(Object.keys(sidsOf(frr.b)), [`${AGENT}/32`]);
    });
    assert.ok(!events.received.some(({ xml }) => xml.includes('nbr-state-change')));
  });

  it('has sent nothing that tshark finds fault with', () => {
    for (const name of NAMES) assert.deepEqual(wires[name].malformed(`ip.src == 10.0.${ROUTERS[name].number}.1`), []);
    const types = new Set(sent('b', 'ospf.msg == 4', ['ospf.lsa']).flatMap(([list]) => list.split(',')));
    for (const type of ['3', '4', '5', '10']) assert.ok(types.has(type), type);
  });
});
