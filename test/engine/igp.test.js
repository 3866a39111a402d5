/** The IGPs' part of the engine, driven by intent alone: no YANG, no threads, and virtual time. */
import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Signal } from '#dist/common/signal.js';
import { Igps } from '#dist/engine/igp/index.js';
import { Scheduler } from '#dist/engine/index.js';
import { key } from '../igp/rig.js';
import { recordingLogger } from '../support/recording-logger.js';
import { VirtualClock } from '../support/virtual-clock.js';

const SECOND = 1_000_000;
const SR = { enabled: true, advertised: true, policies: false, receiveBindings: true, srgb: [] };
const OWN = {
  isis: {
    instance: {
      levels: [2],
      areas: ['490001'],
      lspMtu: 1492,
      lspLifetime: 1200,
      lspRefresh: 900,
      keys: {},
      topologies: [],
    },
    iface: { levels: [2], metrics: { 1: 10, 2: 10 }, padHellos: false, csnpInterval: 10, lspPacing: 33 },
  },
  ospf: {
    instance: { stubRouter: false, areas: [{ id: '0.0.0.0', type: 'normal' }] },
    iface: { areaId: '0.0.0.0', transmitDelay: 1, ignoreMtu: false },
  },
};

/** An instance on the interface `e`. */
function instance(protocol, { name = 'core', routingInstance = 'main', iface, ...more } = {}) {
  const timers = { helloInterval: 1, holdTime: 4, retransmitInterval: 1 };
  const origins = { origin: () => `${name}/e`, networkTypeOrigin: () => `${name}/e/type` };
  const adjacency = { sids: [], groups: [], dual: false };
  const e = {
    name: 'e',
    enabled: true,
    passive: false,
    adjacency,
    ...timers,
    ...origins,
    ...OWN[protocol].iface,
    ...iface,
  };
  const intent = { protocol, enabled: true, sr: SR, interfaces: [e], ...OWN[protocol].instance, ...more };
  return { instance: { routingInstance, protocol, name }, origin: () => name, intent };
}

const deleted = (change) => ({ ...change, intent: undefined });
const becomes = (kind) => new Map([['e', { kind }]]);
const ignore = () => undefined;

class Node {
  arrivals = new Signal();
  ports = new Map();
  log = recordingLogger();
  e = { name: 'e', kind: 'point-to-point', enabled: true, operStatus: 'up', link: { kind: 'udp' } };

  constructor(clock, number) {
    this.clock = clock;
    this.address = `10.0.0.${number}`;
    this.e.addresses = [`${this.address}/30`];
    this.scheduler = new Scheduler(clock);
    const database = {
      srgb: [],
      changed: new Signal(),
      set: ignore,
      delete: ignore,
      setRemoteSrgb: ignore,
      flush: ignore,
    };
    const flexAlgos = { changed: new Signal(), set: ignore, outcomes: [] };
    this.igps = new Igps({
      clock,
      log: this.log,
      limits: DEFAULT_LIMITS,
      scheduler: this.scheduler,
      dataplane: {
        faultChanged: new Signal(),
        channel: () => ({ events: this.arrivals, send: (command) => this.send(command) }),
      },
      interfaces: { get: () => this.e, changed: new Signal() },
      routing: { routerId: `192.0.2.${number}`, changed: new Signal() },
      sids: { database, ownChanged: new Signal(), localSids: { changed: new Signal() } },
      keyChains: { changed: new Signal() },
      reflector: { changed: new Signal(), discriminators: [] },
      topology: {
        source: () => ({ setRouter: ignore, removeRouter: ignore, close: ignore, flexAlgos }),
        local: {
          name: `r${number}`,
          capabilities: {},
          adjacencySids: () => [],
          adjacencyFault: ignore,
          linkAttributes: ignore,
        },
        setLan: ignore,
        affinities: { changed: new Signal() },
        localChanged: new Signal(),
      },
    });
  }

  send(command) {
    if (command.kind === 'port') this.ports.set(command.protocol, command.spec);
    if (command.kind !== 'send') return;
    this.clock.after(100, () =>
      this.peer?.arrivals.emit({ ...command, kind: 'packet', source: this.address, lost: 0 }),
    );
  }

  plan(instances, interfaces = new Map()) {
    return this.igps.plan(
      { instances, settings: this.settings, bindingFlags: new Map() },
      { main: 'main' },
      interfaces,
    );
  }

  commit(...instances) {
    this.igps.judge(this.plan(instances))();
    this.scheduler.settle();
  }
}

function assertRefused(step, kind, origin, message) {
  assert.throws(step, (refusal) => {
    assert.deepEqual([refusal.name, refusal.kind, refusal.origin()], ['Refusal', kind, origin]);
    assert.match(refusal.message, message);
    return true;
  });
}

for (const protocol of ['isis', 'ospf']) {
  describe(`the engine's ${protocol} instances`, () => {
    const adjacent = { isis: 'up', ospf: 'full' }[protocol];
    let clock, a, b;
    beforeEach(() => {
      clock = new VirtualClock();
      [a, b] = [new Node(clock, 1), new Node(clock, 2)];
      [a.peer, b.peer] = [b, a];
    });

    function converge() {
      for (const node of [a, b]) node.commit(instance(protocol));
      assert.match([...a.igps.waitingFor()].join(), /adjacency on e: no neighbour is heard/);
      clock.advance(20 * SECOND);
      assert.deepEqual([...a.igps.waitingFor()], []);
    }

    it('change nothing until they are applied, and hold a port until they are deleted', () => {
      a.igps.judge(a.plan([instance(protocol)]));
      a.scheduler.settle();
      assert.deepEqual([a.igps.instances(), a.ports.size], [[], 0]);
      a.commit(instance(protocol));
      assert.deepEqual(a.ports.get(protocol), { carrier: 'link' });
      a.commit(deleted(instance(protocol)));
      assert.deepEqual([a.igps.instances(), a.ports.get(protocol)], [[], undefined]);
    });

    it('show their neighbours, their database and their events as plain data', () => {
      const events = [];
      a.igps[`${protocol}Events`].on((event) => events.push(event));
      converge();
      const [[common], [view]] = [a.igps.instances(), a.igps[protocol]()];
      const { blind, entries, interfaces } = common.status();
      const [{ hostname, address, state }, ...others] = interfaces[0].neighbors;
      assert.deepEqual([blind, hostname, address, state, others], [[], 'r2', '10.0.0.2', adjacent, []]);
      assert.deepEqual(
        common.reachable().map(({ router }) => router.name),
        ['r2'],
      );
      const held = view.lsps?.(2) ?? view.databases().flatMap((database) => [...database.lsas(() => true)]);
      assert.equal([...held].length, entries);
      assert.equal(events.findLast(({ type }) => type === 'neighbor').state, adjacent);
      for (const data of [common.status(), view.interfaces(), events]) assert.deepEqual(structuredClone(data), data);
    });

    it('keep their adjacency through a change of intent, and have no view while disabled', () => {
      converge();
      a.commit(instance(protocol, { iface: { retransmitInterval: 2 } }));
      clock.advance(10 * SECOND);
      assert.equal(a.igps[protocol]()[0].interfaces()[0].adjacencyChanges, 1);
      a.commit(instance(protocol, { enabled: false }));
      assert.deepEqual([a.igps[protocol](), a.igps.instances()[0].status().interfaces], [[], []]);
    });

    it('ask for their SRGB, and for adjacency SIDs only where there can be a neighbour', () => {
      const asked = ({ adjacencies }) => adjacencies.map(({ client, settings }) => [client, settings?.learned]);
      const srgb = [{ first: 100, size: 10 }];
      const plan = a.plan([instance(protocol, { sr: { ...SR, srgb } })]);
      assert.deepEqual([...plan.srgbs.values()], [{ name: `${protocol} core`, segmentRouting: true, ranges: srgb }]);
      assert.deepEqual(asked(plan), [[`${protocol}:core`, true]]);
      assert.deepEqual(asked(a.plan([instance(protocol, { iface: { passive: true } })])), []);
      a.commit(instance(protocol));
      assert.deepEqual(asked(a.plan([], becomes('other'))), []);
      assert.deepEqual(asked(a.plan([], becomes('loopback'))), [[`${protocol}:core`, undefined]]);
      assert.deepEqual([...a.plan([deleted(instance(protocol))]).srgbs.values()], [undefined]);
    });

    it('are refused by what the same commit makes of their interfaces', () => {
      const lan = instance(protocol, { iface: { networkType: 'non-broadcast' } });
      assertRefused(() => a.plan([lan]), 'unsupported', 'core/e/type', /a non-broadcast interface/);
      a.plan([lan], becomes('loopback'));
      a.e.kind = 'loopback';
      a.commit(lan);
      assertRefused(() => a.plan([], becomes('other')), 'unsupported', 'core/e/type', /a non-broadcast interface/);
    });

    it('are refused outside the main routing instance, and beside a rival', () => {
      assertRefused(() => a.plan([instance(protocol, { routingInstance: 'vrf' })]), 'unsupported', 'core', /, main$/);
      a.commit(instance(protocol));
      const rival = instance(protocol, { name: 'other' });
      assertRefused(() => a.plan([rival]), 'invalid', 'other/e', /instance core uses this interface too/);
      a.commit(rival, deleted(instance(protocol)));
      assert.deepEqual(a.ports.get(protocol), { carrier: 'link' });
    });
  });
}

describe("the engine's IS-IS on an Ethernet", () => {
  let clock, a, b;
  const terms = (keys) => ({ helloInterval: 1, holdTime: 4, keys });
  const onLan = (levels, keys) =>
    instance('isis', { levels, iface: { networkType: 'broadcast', levels, lan: { 1: terms(keys), 2: terms() } } });
  const statusOf = (node) => node.igps.instances()[0].status();

  beforeEach(() => {
    clock = new VirtualClock();
    [a, b] = [new Node(clock, 1), new Node(clock, 2)];
    [a.peer, b.peer] = [b, a];
    for (const [node, mac] of [
      [a, '02:00:00:00:00:01'],
      [b, '02:00:00:00:00:02'],
    ]) {
      Object.assign(node.e, { link: undefined, host: { mac, mtu: 1500, addresses: node.e.addresses } });
      node.address = mac;
    }
  });

  it('advertises the subnet of a LAN only if it carries transit traffic, or is passive there', () => {
    const prefixes = () =>
      [...a.igps.isis()[0].lsps(2, '1920.0000.2001.00-00')].flatMap(({ content }) =>
        content.prefixes.map(({ prefix }) => prefix),
      );
    for (const [transit, change, expected] of [
      [false, onLan([2]), []],
      [true, onLan([2]), ['10.0.0.0/30']],
      [true, instance('isis', { overload: true, iface: { networkType: 'broadcast' } }), ['10.0.0.0/30']],
      [false, instance('isis', { overload: false, iface: { networkType: 'broadcast' } }), ['10.0.0.0/30']],
      [false, instance('isis', { iface: { networkType: 'broadcast', passive: true } }), ['10.0.0.0/30']],
      [false, instance('isis'), ['10.0.0.0/30']],
    ]) {
      a.settings = { transit };
      a.commit(change);
      clock.advance(3 * SECOND);
      assert.deepEqual(prefixes(), expected);
    }
  });

  it('is blind in a level whose hellos it refuses, though the other level works', () => {
    a.commit(onLan([1, 2], [key('md5', 'ours')]));
    b.commit(onLan([1, 2], [key('md5', 'theirs')]));
    clock.advance(20 * SECOND);
    assert.match(statusOf(a).blind.join('|'), /^in level-1, on e, .*none of our keys[^|]*$/);
    b.commit(onLan([1, 2], [key('md5', 'ours')]));
    clock.advance(20 * SECOND);
    assert.deepEqual(statusOf(a).blind, []);
    b.commit(onLan([2]));
    clock.advance(20 * SECOND);
    assert.deepEqual(statusOf(a).blind, []);
  });

  for (const [type, change] of [
    ['broadcast', onLan([2])],
    ['point-to-point', instance('isis')],
  ]) {
    it(`names the MTU as a possible cause when a ${type} link stays silent, and that is no fault of the instance`, () => {
      const told = () => a.log.lines.filter(({ level, cause }) => level === 'warn' && /MTU of 1500/.test(cause)).length;
      const faults = () => [statusOf(a).interfaces[0].fault, statusOf(a).fault, told()];
      a.commit(change);
      clock.advance(30 * SECOND);
      assert.deepEqual(faults(), [undefined, undefined, 0]);
      clock.advance(60 * SECOND);
      const silence = 'no neighbor is heard; one that pads its hellos beyond our MTU of 1500 would not be';
      assert.deepEqual(faults(), [silence, undefined, 1]);
      b.commit(change);
      clock.advance(60 * SECOND);
      assert.deepEqual(faults(), [undefined, undefined, 1]);
    });
  }

  it('counts the failures of its port, and knows when an adjacency came up', () => {
    const iface = () => a.igps.isis()[0].interfaces()[0];
    a.commit(onLan([2]));
    for (const fault of ['no permission', 'no such device', undefined, 'no permission', undefined])
      a.arrivals.emit({ kind: 'fault', protocol: 'isis', interface: 'e', fault });
    clock.advance(7 * SECOND);
    b.commit(onLan([2]));
    clock.advance(20 * SECOND);
    assert.deepEqual([iface().portFailures, Math.floor(iface().neighbors[0].upAfter / SECOND)], [2, 7]);
  });
});
