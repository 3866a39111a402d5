import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ShortestPaths } from '#dist/sr/index.js';
import { check } from '../support/property.js';
import { Domain, link, loopback, node, SRGB } from './domain.js';
import { routerId } from './graphs.js';

const PLACES = { static: ['static', undefined], l1: ['isis', 'level-1'], l2: ['isis', 'level-2'] };
const isLan = (number) => number % 7 === 6;

/** Router 1, told of the others one change at a time. A number stands for a router or, now and then, a LAN. */
class Observer {
  #routers = new Map();
  #sources = {};

  constructor(traits = {}) {
    this.traits = traits;
    this.domain = new Domain([[1, 2, 1]], () => traits);
    this.member = this.domain.at(1);
    this.member.source.close();
    this.directory = this.member.plane.directory;
    for (let name = 1; traits.tiLfa && name <= 11; name++)
      for (const source of ['static', 'isis']) this.directory.setTiLfa(source, String(name), traits.tiLfa);
  }

  source(place) {
    const [protocol] = PLACES[place];
    return (this.#sources[protocol] ??= this.directory.topology.source(protocol, protocol));
  }

  edit(place, number, change) {
    const key = `${place} ${number}`;
    const router = change(this.#routers.get(key) ?? this.#create(number));
    this.#routers.set(key, router);
    this.source(place).setRouter(String(number), router, PLACES[place][1]);
  }

  remove(place, number) {
    this.#routers.delete(`${place} ${number}`);
    this.source(place).removeRouter(String(number), PLACES[place][1]);
  }

  /** One direction. Without a metric, it is cut. */
  point(place, from, to, metric, isParallel = false) {
    const name = `${to}${isParallel ? 'b' : ''}`;
    const added = {
      to: String(to),
      metric: isLan(from) ? 0 : metric,
      interface: name,
      localAddress: `172.16.${from & 255}.${to & 255}`,
      adjacencySids: [{ label: 15000 + (to % 900), backup: true, lanNeighbor: '3' }],
    };
    if (from === 1) this.directory.setLinkUp(name, true);
    this.edit(place, from, ({ links, ...rest }) => ({
      ...rest,
      links: links.filter((each) => each.interface !== name).concat(metric === undefined ? [] : added),
    }));
  }

  join(place, a, b, metric, isParallel) {
    if (a === b || (isLan(a) && isLan(b))) return;
    this.point(place, a, b, metric, isParallel);
    this.point(place, b, a, metric, isParallel);
  }

  #create(number) {
    if (isLan(number)) return { pseudonode: true, links: [], prefixes: [] };
    this.member.bind(loopback(number), 1000 + number, `${number} ${loopback(number)}`);
    const prefixes = [{ prefix: loopback(number), metric: 0 }];
    // A lower router id than ours, so that a new router is seldom the root of the GADAG.
    const id = number < 3 || number === 9 ? routerId(number) : `9${routerId(number).slice(2)}`;
    return { ...this.traits, local: number === 1, name: String(number), routerId: id, srgb: SRGB, links: [], prefixes };
  }

  /** All that follows from the topology. */
  get results() {
    const { network, repairs } = this.directory;
    const named = (edge) => edge && `${edge.from.id} ${edge.to.id} ${edge.link.interface}`;
    const searches = network.spfs.flatMap((spf) => [spf.agreed, spf.current, spf.from(network.graph.vertices.at(-1))]);
    return {
      fib: this.member.fib,
      labels: [...this.member.plane.table.labels],
      paths: LISTS.map((_, at) => this.member.paths.resolution(`path ${at}`)),
      counts: [network.graph.size, network.graph.edgeCount],
      vertices: network.graph.vertices.map((vertex) => ({
        id: vertex.id,
        edges: vertex.edges.map((edge) => [named(edge), named(edge.reverse)]),
        routes: searches.map((each) => [each.distance(vertex), each.firstHops(vertex).map(named)]),
        last: searches.map((each) => each.lastHops(vertex).map(named)),
        back: network.spfs.map((spf) => spf.distanceFrom(vertex)),
        trees: ['red', 'blue'].map((color) => repairs.strategies.mrt.hopsTo(vertex, color).map(named)),
      })),
    };
  }
}

const LISTS = [
  [node(4), node(5)],
  [node(3), link(4), node(8)],
  [node(10)],
  [node('172.16.4.5'), link('172.16.4.7')],
  [{ type: 'index', index: 1007 }, link(11)],
  ...[2, 3, 4].flatMap((at) => [[{ type: 'index', index: 1000 + at }, link(at + 1)], [node(`172.16.${at}.${at + 1}`)]]),
];

function perform(observer, { place, a, b, metric, is }) {
  const other = Math.max(a, 3);
  const set = (members) => observer.edit(place, other, (router) => ({ ...router, ...members }));
  const actions = {
    joined: () => observer.join(place, a, b, metric),
    parallel: () => observer.join(place, a, b, metric, true),
    cut: () => observer.join(place, a, b, undefined),
    'ring cut': () => observer.join(place, 2 + (a % 3), 3 + (a % 3), undefined),
    'ring metric': () => observer.join(place, 2 + (a % 3), 3 + (a % 3), metric),
    leaf: () => observer.join(place, a, 10 + b, metric),
    'leaf gone': () => observer.remove(place, 10 + b),
    'one way': () => a === b || observer.point(place, a, b, metric - 1 || undefined),
    free: () => a === b || observer.point(place, a, b, 0),
    gone: () => observer.remove(place, other),
    overloaded: () => set({ overload: metric > 1 }),
    twin: () => set({ routerId: routerId(metric), name: String(b) }),
    outside: () => set({ mrtPriority: undefined }),
    shallow: () => set({ readableLabelDepth: 3 }),
    anycast: () => set({ prefixes: [{ prefix: loopback(b), metric }] }),
    down: () => observer.directory.setLinkUp(String(b), metric > 1),
  };
  actions[is]();
}

const COMMON = ['joined', 'cut', 'ring cut', 'ring metric', 'leaf', 'leaf', 'leaf gone', 'one way', 'gone', 'parallel'];
const RARE = ['free', 'overloaded', 'twin', 'outside', 'shallow', 'anycast', 'down'];

function changes(places, kinds) {
  const number = fc.integer({ min: 1, max: 11 });
  const [place, metric] = [fc.constantFrom(...places), fc.integer({ min: 1, max: 3 })];
  const change = fc.record({ place, a: number, b: number, metric, is: fc.constantFrom(...kinds) });
  return fc.array(fc.noBias(change), { minLength: 1, maxLength: 10, size: 'max' });
}

function started(traits, places) {
  const observer = new Observer(traits);
  for (const place of places) {
    for (let at = 1; at <= 8; at++) observer.join(place, at, (at % 8) + 1, 1);
    observer.join(place, 3, 5, 2);
    observer.join(place, 3, 8, 2);
  }
  LISTS.forEach((segments, at) => observer.member.paths.setPath(`path ${at}`, segments));
  return observer;
}

/** A ring of routers 1 to 5, and a binary tree of `size` more on router 3. Returns the number of its last. */
function grow(observer, size) {
  for (let at = 1; at <= 5; at++) observer.join('static', at, (at % 5) + 1, 1);
  const numberAt = (at) => 7 * (at + 1);
  for (let at = 0; at < size; at++) observer.join('static', at > 0 ? numberAt((at - 1) >> 1) : 3, numberAt(at), 1);
  return numberAt(size - 1);
}

/** How often each of some methods is called during `action`. */
function counted(methods, action) {
  const counts = methods.map(() => 0);
  const originals = methods.map(([owner, name], at) => {
    const original = owner[name];
    owner[name] = function (...parameters) {
      counts[at]++;
      return original.apply(this, parameters);
    };
    return original;
  });
  try {
    action();
  } finally {
    methods.forEach(([owner, name], at) => (owner[name] = originals[at]));
  }
  return counts;
}

describe('a change of the topology', function () {
  this.timeout(120_000);
  const MRT = { mrtPriority: 128 };

  for (const [what, traits, places, kinds] of [
    ['links', { entropyCapable: true }, ['static'], COMMON],
    ['links, with MRT', MRT, ['l2'], COMMON],
    ['anything, in three scopes', { ...MRT, entropyCapable: true }, ['static', 'l1', 'l2'], [...COMMON, ...RARE]],
    ['anything, with TI-LFA', { tiLfa: { nodeProtection: 1 } }, ['l1', 'l2'], [...COMMON, ...COMMON, ...RARE]],
    ['anything, in one scope', { entropyCapable: true }, ['l2'], [...COMMON, ...COMMON, ...RARE]],
  ]) {
    it(`property: gives what a fresh computation gives, for ${what}`, () => {
      let followed = 0;
      const property = fc.property(changes(places, kinds), (list) => {
        const [stepwise, fresh] = [started(traits, places), started(traits, places)];
        for (const change of list) {
          stepwise.member.settle();
          const { network } = stepwise.directory;
          // Reading them has every search made, so that the next change must mend it.
          if (change.metric === 1) assert.ok(stepwise.results);
          for (const observer of [stepwise, fresh]) perform(observer, change);
          if (stepwise.directory.network === network) followed++;
        }
        for (const observer of [stepwise, fresh]) observer.member.settle();
        assert.deepEqual(stepwise.results, fresh.results);
      });
      check(property, 60);
      assert.ok(followed > 60, `only ${followed} changes were followed`);
    });
  }

  for (const [what, traits] of Object.entries({ 'without repairs': {}, 'with MRT': MRT })) {
    it(`costs as much for a leaf among 500 routers as among 20, ${what}`, () => {
      const [few, many] = [20, 500].map((size) => {
        const observer = new Observer(traits);
        const { member, directory } = observer;
        const last = grow(observer, size);
        member.paths.setPath('far', [node(last)]);
        observer.point('static', 1, 2, 1);
        directory.setAdjacencySids('2', [{ label: 15002, backup: true }]);
        member.settle();
        const graph = Object.getPrototypeOf(directory.network.spfs[0].graph);
        const methods = [graph, graph, member.plane.table].map((owner, at) => [
          owner,
          ['edgesFrom', 'edgesTo', 'exchange'][at],
        ]);
        return counted(methods, () => {
          observer.join('static', last, 8, 1);
          member.settle();
          assert.equal(member.label(17008).nextHops[0].interface, '2');
          observer.remove('static', 8);
          member.settle();
          assert.equal(member.label(17008), undefined);
        });
      });
      assert.deepEqual(many, few);
    });
  }

  it('computes one row for one more prefix, and tells of its address alone', () => {
    const observer = new Observer(MRT);
    const { member } = observer;
    grow(observer, 1);
    const advertise = (number, metric) => {
      const prefix = loopback(number);
      observer.source('static').setPrefix('2', prefix, metric === undefined ? undefined : { prefix, metric });
    };
    member.bind(loopback(100), 100, 'range', 201);
    for (let number = 100; number < 300; number++) advertise(number, 0);
    member.settle();
    assert.ok(new Map(member.paths.takeAddressChanges()).get(routerId(299)));
    const counts = counted([[member.plane.table, 'exchange']], () => (advertise(300, 0), member.settle()));
    assert.deepEqual([counts, member.label(16300).nextHops[0].interface], [[1], '2']);
    advertise(299, undefined);
    advertise(298, 5);
    assert.deepEqual(Object.fromEntries(member.paths.takeAddressChanges()), {
      [routerId(300)]: true,
      [routerId(299)]: false,
    });
  });

  it('pauses in the graph, the searches and the trees of a large network, which may change meanwhile', () => {
    const [sliced, atOnce] = [new Observer(MRT), new Observer(MRT)];
    const { dependencies } = sliced.member.plane;
    const [last] = [sliced, atOnce].map((observer) => {
      // Without a SID they have no rows, which keeps this quick.
      observer.member.bind = () => {};
      return grow(observer, 4200);
    });
    const pauses = { graph: 0, search: 0, trees: 0 };
    const { pause } = dependencies;
    dependencies.pause = () => {
      const caller = new Error().stack.split('\n')[3];
      const kind = caller.includes(ShortestPaths.name) ? 'search' : caller.includes('treesOf') ? 'trees' : 'graph';
      pauses[kind]++;
      pause.call(dependencies);
    };
    const changed = new Set();
    for (sliced.member.sids.flush(); dependencies.backlog > 0;) {
      dependencies.run(200);
      const kind = Object.keys(pauses).find((each) => pauses[each] > 0 && !changed.has(each));
      if (!kind) continue;
      changed.add(kind);
      for (const observer of [sliced, atOnce]) observer.join('static', last - 7 * changed.size, 4, 1);
    }
    assert.deepEqual([...changed].sort(), ['graph', 'search', 'trees']);
    dependencies.pause = pause;
    for (const observer of [sliced, atOnce]) observer.member.settle();
    assert.deepEqual(sliced.member.fib, atOnce.member.fib);
    const distances = ({ directory: { network } }) =>
      network.graph.vertices.map((each) => network.spfs[0].agreed.distance(each));
    assert.deepEqual(distances(sliced), distances(atOnce));
  });
});
