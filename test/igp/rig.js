/** Processes on a virtual clock, joined by links that can lose, repeat and reorder packets. Router N is 10.255.0.N. */
import assert from 'node:assert/strict';
import { Scheduler } from '#dist/engine/index.js';
import {
  LearnedRouters,
  mappingKey,
  RouterPublisher,
  IsisProcess,
  OSPF_V2,
  OspfProcess,
  ospfv3,
} from '#dist/igp/index.js';
import { ControlPlane, SidDatabase } from '#dist/sr/index.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { addressOf, systemIdOf } from './wire.js';

export const SECOND = 1_000_000;
const ALWAYS = { from: -Infinity, until: Infinity };
export const key = (algorithm, secret, more) => ({
  id: 1,
  algorithm,
  secret: Buffer.from(secret),
  send: ALWAYS,
  accept: ALWAYS,
  ...more,
});

const CIRCUIT = { up: true, passive: false, loopback: false, addresses: [], mtu: 1500, adjacencySids: [] };
const TIMERS = { helloInterval: 1, holdTime: 40, retransmitInterval: 2 };

export const PROTOCOLS = {
  isis: {
    create: (environment, config, { networkOf } = {}) => new IsisProcess(environment, config, networkOf),
    config: (number) => ({
      systemId: systemIdOf(number),
      levels: [2],
      areas: ['490001'],
      lspMtu: 1492,
      lspLifetime: 1200,
      lspRefresh: 900,
      keys: {},
    }),
    circuit: ({ levels }) => ({
      ...CIRCUIT,
      ...TIMERS,
      levels,
      metrics: { 1: 10, 2: 10 },
      padHellos: false,
      csnpInterval: 10,
      lspPacing: 0,
    }),
    entries: (igp) => [...igp.levels.values()].flatMap(({ database }) => database.all()),
    summary: ({ key, sequence, purged, checksum }) => (purged ? [] : `${key} ${sequence} ${checksum}`),
  },
  ospf: {
    create: (environment, config, { version = OSPF_V2, networkOf } = {}) =>
      new OspfProcess(environment, config, version, networkOf),
    config: () => ({ areas: [{ id: '0.0.0.0', type: 'normal' }] }),
    circuit: ({ areas }) => ({
      ...CIRCUIT,
      ...TIMERS,
      areaId: areas[0].id,
      cost: 10,
      priority: 1,
      transmitDelay: 1,
      ignoreMtu: false,
    }),
    entries: ({ areas, asScope, interfaces }) =>
      [
        ...[...areas.values()].map(({ scope }) => scope),
        asScope,
        ...[...interfaces.values()].map(({ linkScope }) => linkScope),
      ].flatMap(({ database }) => database.all()),
    summary: ({ key, header, flushed }) => (flushed ? [] : `${key} ${header.sequence} ${header.checksum}`),
  },
};

/** In the IPv4 family, so that a test's prefixes suit every protocol. */
PROTOCOLS.ospfv3 = {
  ...PROTOCOLS.ospf,
  create: (environment, config, { version = ospfv3(4), networkOf } = {}) =>
    new OspfProcess(environment, config, version, networkOf),
  // Without the link-LSAs, which differ from router to router.
  entries: (igp) => PROTOCOLS.ospf.entries(igp).filter(({ header }) => header.type !== 8),
};

/** Feeds a process with the differences of two lists: `{ hosts, mappings }`. */
function feedOf(lists) {
  let told = new Map();
  const waiting = [];
  return {
    get isEmpty() {
      return waiting.length === 0;
    },
    retell() {
      for (const item of told.values()) waiting.push({ ...item, advertised: true });
    },
    take(most) {
      if (waiting.length > 0) return waiting.splice(0, most);
      const { hosts = [], mappings = [] } = lists();
      const before = told;
      told = new Map([
        ...hosts.map((host) => [host, { host }]),
        ...mappings.map((mapping) => [mappingKey(mapping), { mapping }]),
      ]);
      for (const [key, item] of before) if (!told.has(key)) waiting.push({ ...item, advertised: false });
      for (const [key, item] of told)
        if (item.host || item.mapping !== before.get(key)?.mapping) waiting.push({ ...item, advertised: true });
      return waiting.splice(0, most);
    },
  };
}

/** For a process that stands in for a neighbour. `more` has its `send`. */
export const environmentOf = (clock, sr, more) => ({
  clock,
  tasks: new Scheduler(clock),
  routers: new LearnedRouters(),
  capacity: Infinity,
  random: Math.random,
  sidFeed: feedOf(() => sr),
  unreadSince: () => Infinity,
  localNode: () => ({ sr }),
  report() {},
  ...more,
});

class Router {
  sids = new SidDatabase();
  /** What the topology was told: `{ scope, id, router }`. */
  reports = new Map();
  events = [];
  guards = [];
  /** The far end of each circuit. */
  ends = new Map();
  capacity = 100_000;

  constructor(rig, number, config) {
    Object.assign(this, { rig, number, address: addressOf(number), hostname: `r${number}` });
    this.config = {
      routerId: this.address,
      overload: false,
      interfaces: [],
      ...rig.protocol.config(number),
      ...config,
    };
    this.sr = { srgb: [{ first: 16000, size: 8000 }], srlb: [], capabilities: {}, mappings: [], index: number };
    this.sids.setSrgb(this.sr.srgb);
    this.routers = new LearnedRouters();
    const source = {
      setRouter: (id, router, scope) => {
        this.reports.set(`${scope} ${id}`, { scope, id, router });
        this.following?.setRouter(id, router, scope);
      },
      removeRouter: (id, scope) => {
        this.reports.delete(`${scope} ${id}`);
        this.following?.removeRouter(id, scope);
      },
    };
    this.publisher = new RouterPublisher('key', 'core', this.routers, this.sids, source, new Scheduler(rig.clock));
    this.publisher.setPolicy({ segmentRouting: true, receiveBindings: true });
  }

  /** With a new process, as after a crash: the old one falls silent without a word. */
  start() {
    const { rig, routers, capacity, address } = this;
    const life = (this.life = {});
    const live =
      (action) =>
      (...args) =>
        void (this.life === life && action(...args));
    const clock = {
      now: () => rig.clock.now(),
      wallTime: () => rig.clock.wallTime(),
      after: (delay, action) => rig.clock.after(delay, live(action)),
    };
    const sidsOf = (prefix) => (prefix === `${address}/32` ? [{ algorithm: 0, index: this.sr.index, node: true }] : []);
    const environment = {
      ...{ clock, routers, capacity, random: rig.random, tasks: new Scheduler(clock), decodings: rig.decodings },
      sidFeed:
        this.sidFeed ??
        feedOf(() => ({ hosts: this.sr.hostPrefixes ?? [`${address}/32`], mappings: this.sr.mappings })),
      unreadSince: () => this.unreadSince ?? Infinity,
      followRoutes: (listener) => this.followRoutes(listener),
      bfd: { guard: (request, listener) => this.#guard(request, listener) },
      send: (name, packet, destination) => rig.carry(this, name, packet, destination),
      localNode: () => ({ hostname: this.hostname, sr: { sidsOf, ...this.sr } }),
      report: (event) => this.events.push(event),
    };
    routers.clear();
    this.igp = rig.protocol.create(environment, this.config, this);
    this.igp.configure(this.config);
  }

  crash() {
    this.life = this.igp = undefined;
  }

  configure(changes) {
    this.config = { ...this.config, ...changes };
    this.igp?.configure(this.config);
  }

  configureInterfaces(changes) {
    this.configure({ interfaces: this.config.interfaces.map((circuit) => ({ ...circuit, ...changes })) });
  }

  advertise(changes) {
    Object.assign(this.sr, changes);
    this.igp?.changed();
  }

  /** Sets the bits of its router-LSA, for LSAs that the agent does not make itself. */
  giveRoles(roles) {
    this.igp.rolesIn = () => roles;
    this.igp.changed();
    this.rig.run(3);
  }

  interfaceTo(other) {
    return this.igp.interfaces.get(`to-${other.number}`);
  }

  /** The one adjacency of the interface that leads to `other`, if it has any. */
  adjacencyTo(other) {
    const [adjacency, ...more] = this.interfaceTo(other).adjacencies;
    assert.deepEqual(more, []);
    return adjacency;
  }

  /** As if `other` had sent it. */
  hear(other, bytes) {
    this.igp.receive(`to-${other.number}`, { bytes });
  }

  dropsFrom(other) {
    return Object.fromEntries(this.interfaceTo(other).drops);
  }

  /** The routers by id, where there is one scope. */
  get topology() {
    return new Map([...this.reports.values()].map(({ id, router }) => [id, router]));
  }

  /** Asks a control plane that is given what this router has learned. */
  ask(question) {
    const { plane } = this.#controlPlane();
    const answer = question(plane);
    plane.close();
    return answer;
  }

  /** With a control plane that stays, and in which all of our links are up. */
  followRoutes(listener) {
    const { plane, source } = this.#controlPlane();
    this.following = {
      ...source,
      setRouter(id, router, scope) {
        for (const link of router.local ? router.links : []) plane.directory.setLinkUp(link.interface, true);
        source.setRouter(id, router, scope);
      },
    };
    this.plane = plane;
    const following = plane.followRoutes('core', listener);
    return {
      passingChanged: (prefix) => following.passingChanged(prefix),
      close: () => {
        plane.close();
        this.following = this.plane = undefined;
      },
    };
  }

  #controlPlane() {
    const { rig, sids, sr } = this;
    const plane = new ControlPlane({
      clock: rig.clock,
      tasks: new Scheduler(rig.clock),
      sids,
      segments: new Map(),
      fib: { update() {} },
    });
    plane.directory.setLocal({ srgb: sr.srgb });
    for (const { name } of this.config.interfaces) plane.directory.setLinkUp(name, true);
    const source = plane.directory.topology.source('core', rig.protocol === PROTOCOLS.isis ? 'isis' : 'ospf');
    for (const { scope, id, router } of this.reports.values()) source.setRouter(id, router, scope);
    if (this.flexAlgos) source.flexAlgos.set(this.flexAlgos);
    return { plane, source };
  }

  get entries() {
    return this.rig.protocol.entries(this.igp);
  }

  get database() {
    return this.entries.flatMap(this.rig.protocol.summary);
  }

  /** `target=sid` for each row of the SID database, in order. */
  get learned() {
    return [...this.sids.rows()].map(({ target, sid }) => `${target}=${sid}`).sort();
  }

  #guard(request, listener) {
    const guard = { request, liveness: 'unknown', retune: (timing) => (guard.timing = timing) };
    guard.release = () => this.guards.splice(this.guards.indexOf(guard), 1);
    guard.become = (liveness) => listener((guard.liveness = liveness));
    this.guards.push(guard);
    return guard;
  }
}

export class Rig {
  clock = new VirtualClock();
  routers = [];
  /** The chance that a packet is lost. With any loss, packets are also delayed and repeated. */
  loss = 0;
  /** If set, it sees every packet, and one for which it returns false is lost. */
  filter;

  constructor(protocol, seed = 1) {
    this.protocol = PROTOCOLS[protocol];
    this.random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  }

  /** Routers 1 to N in a row. They have yet to be started. */
  line(count, config = () => ({})) {
    for (let number = 1; number <= count; number++) {
      this.routers.push(new Router(this, number, config(number)));
      if (number > 1) this.link(...this.routers.slice(-2));
    }
    return this.routers;
  }

  link(a, b) {
    for (const [near, far] of [
      [a, b],
      [b, a],
    ]) {
      const name = `to-${far.number}`;
      if (near.ends.has(name) || a === b) return;
      near.ends.set(name, far);
      near.configure({ interfaces: [...near.config.interfaces, { name, ...this.protocol.circuit(near.config) }] });
    }
  }

  carry(from, name, bytes, destination) {
    const to = from.ends.get(name);
    if (this.filter?.(from, to, bytes, destination) === false || this.random() < this.loss) return;
    const deliver = () =>
      this.clock.after(500 + this.loss * this.random() * 100_000, () => to.igp && to.hear(from, bytes));
    deliver();
    if (this.random() < this.loss / 10) deliver();
  }

  start(seconds = 5) {
    for (const router of this.routers) router.start();
    this.run(seconds);
    return this.routers;
  }

  run(seconds) {
    this.clock.advance(seconds * SECOND);
  }

  /** Runs until `check` stops throwing. */
  until(check, seconds = 600) {
    for (let left = seconds; ; left--) {
      try {
        return check();
      } catch (error) {
        if (left === 0) throw error;
        this.run(1);
      }
    }
  }

  /** Every router has the same database, and knows the present SID of every other. */
  assertConverged() {
    for (const router of this.routers) {
      assert.deepEqual(router.database, this.routers[0].database);
      const others = this.routers.filter((other) => other !== router);
      assert.deepEqual(router.learned, others.map(({ address, sr }) => `${address}/32=${sr.index}`).sort());
      assert.ok([...router.igp.interfaces.values()].every(({ adjacent }) => adjacent));
    }
  }
}
