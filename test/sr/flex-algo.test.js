import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describeConflict } from '#dist/sr/index.js';
import { definitionOf, definitions, directions, flexNetworks, referenceOf, waysOf } from '../support/flex-networks.js';
import { check } from '../support/property.js';
import { hops, loopback, node } from './domain.js';
import { bindFlex, FlexDomain, labelAt, lanAddress, SCOPE } from './flex-domain.js';
import { L1, L2, PREFIX, ScopedDomain } from './scopes.js';

const BY_DELAY = { priority: 1, metric: 'delay' };

/** From rows `[a, b, IGP metric, delay]`. Router 1 defines the algorithm. */
function domainOf(rows, changes = {}) {
  const direction = (igp, delay) => ({ igp, delay, colors: [], srlgs: [] });
  const links = rows.map(([a, b, igp, delay]) => [a, b, direction(igp, delay), direction(igp, delay)]);
  const numbers = [...new Set(rows.flatMap(([a, b]) => [a, b]))].sort((a, b) => a - b);
  const routerOf = (number) => ({
    isMember: true,
    definition: number === 1 ? BY_DELAY : undefined,
    ...changes[number],
  });
  return new FlexDomain({ links, routers: new Map(numbers.map((number) => [number, routerOf(number)])), lan: [] });
}

/** The IGP goes from 1 to 3 directly, and the least delay through 2. */
// prettier-ignore
const TRIANGLE = [[1, 2, 10, 1], [1, 3, 10, 50], [2, 3, 10, 1]];

function assertTable(domain, number) {
  const { routers } = domain.network;
  const [member, reference] = [domain.at(number), referenceOf(domain.network)];
  const isIn = routers.get(number).isMember && reference.winner !== undefined;
  for (const to of routers.keys()) {
    const entry = member.label(labelAt(number, 100 + to));
    if (to === number) assert.equal(entry?.action, isIn ? 'pop' : undefined);
    const found = entry?.nextHops?.map((hop) => `${hop.interface} ${hop.address} ${hop.labels}`) ?? [];
    const expected = reference
      .firstHops(number, to)
      .map(
        (way) =>
          `${way.at} ${way.isLan ? lanAddress(way.to) : undefined} ${way.to === to ? '' : labelAt(way.to, 100 + to)}`,
      );
    assert.deepEqual(found.sort(), expected.sort(), `from ${number} to ${to}`);
  }
}

function retell(domain, number) {
  domain.tell(domain.at(number), number);
  domain.at(number).settle();
}

describe('Flex-Algo', () => {
  it('gives every router the next hops and labels of a brute-force search, on random graphs', () => {
    let paths = 0;
    const property = fc.property(flexNetworks(7), (network) => {
      const [domain, reference] = [new FlexDomain(network), referenceOf(network)];
      for (const from of network.routers.keys()) {
        assertTable(domain, from);
        for (const to of network.lan.length === 0 ? network.routers.keys() : []) {
          if (from === to || reference.distance(from, to) === Infinity) continue;
          const route = domain.at(from).resolve([{ ...node(to), algorithm: 128 }]);
          for (const trail of domain.trails(from, route)) assert.equal(trail.at(-1), to);
          paths++;
        }
      }
    });
    check(property, 60);
    assert.ok(paths > 100, `only ${paths} paths`);
  });

  it('follows random changes of attributes, metrics, members and definitions', () => {
    const place = fc.nat(100);
    const pick = ([...items], at) => items[at % items.length];
    const change = fc.oneof(
      {
        weight: 4,
        arbitrary: fc.record({ at: place, side: fc.nat(1), direction: directions, keepsIgp: fc.boolean() }),
      },
      { weight: 1, arbitrary: fc.record({ at: place, isMember: fc.boolean() }) },
      { weight: 1, arbitrary: fc.record({ at: place, definition: fc.option(definitions, { nil: undefined }) }) },
    );
    const batches = fc.array(fc.array(change, { minLength: 1, maxLength: 2 }), { minLength: 8, maxLength: 8 });
    const property = fc.property(flexNetworks(12), place, batches, (given, where, all) => {
      const network = structuredClone(given);
      const [domain, number] = [new FlexDomain(network), pick(network.routers.keys(), where)];
      const member = domain.at(number);
      for (const batch of all) {
        for (const { at, side, direction, keepsIgp, ...ofRouter } of batch) {
          const link = pick(network.links, at);
          if (direction) link[2 + side] = { ...direction, igp: keepsIgp ? link[2 + side].igp : direction.igp };
          else Object.assign(pick(network.routers.values(), at), ofRouter);
          domain.tell(member, number);
        }
        member.settle();
        assertTable(domain, number);
      }
    });
    check(property, 80);
  });

  describe('the election', () => {
    it('takes the highest priority, and then the highest system id, even of a router that takes no part', () => {
      const winnerWith = (changes) => domainOf(TRIANGLE, changes).at(1).source.flexAlgos.outcomes[0].winner.originator;
      assert.deepEqual([winnerWith({}).name, winnerWith({}).local], ['1', true]);
      assert.equal(winnerWith({ 2: { definition: BY_DELAY }, 3: { definition: BY_DELAY, isMember: false } }).name, '3');
      assert.equal(
        winnerWith({ 2: { definition: { ...BY_DELAY, priority: 2 } }, 3: { definition: BY_DELAY } }).name,
        '2',
      );
    });

    it('compares the router ids of OSPF as numbers, in each area', () => {
      const definition = definitionOf(BY_DELAY);
      // prettier-ignore
      const rows = [[1, 9, 1, '0.0.0.0'], [1, 10, 1, '0.0.0.0'], [1, 2, 1, '0.0.0.1'], [1, 3, 1, '0.0.0.2']];
      const member = new ScopedDomain(rows, [], (number) => ({ flexAlgos: number === 3 ? [] : [definition] })).at(1);
      const { flexAlgos } = member.sources.ospf;
      flexAlgos.set({ algorithms: [128], definitions: [] });
      member.settle();
      assert.deepEqual(
        flexAlgos.outcomes.map(({ scope, winner, absence }) => [scope, winner?.originator.name ?? absence.reason]),
        [
          ['0.0.0.0', '10'],
          ['0.0.0.1', '2'],
          ['0.0.0.2', 'no-definition'],
        ],
      );
    });

    const FAULTS = [
      [{ metricType: 3 }, 'unsupported-metric-type', 'the metric type 3'],
      [{ calculationType: 1 }, 'unsupported-calculation-type', 'the calculation type 1'],
      [{ flags: { prefixMetric: true, unknown: [5] } }, 'unsupported-flag', 'the flag in bit 5'],
      [{ unknownSubTlvs: [{ type: 6, value: Buffer.alloc(4) }] }, 'unsupported-constraint', 'a sub-TLV of type 6'],
    ];
    for (const [terms, reason, what] of FAULTS) {
      it(`leaves an algorithm whose winner has ${what}, and comes back`, () => {
        const domain = domainOf(TRIANGLE);
        const [member, third] = [domain.at(1), domain.network.routers.get(3)];
        const { flexAlgos } = member.source;
        const signals = [];
        flexAlgos.changed.on(() => signals.push(flexAlgos.outcomes[0].absence));
        const state = (priority) => {
          third.others = [{ ...definitionOf(BY_DELAY), ...terms, priority }];
          retell(domain, 1);
          const path = member.resolve([{ ...node(3), algorithm: 128 }]);
          return [[101, 103, 3].map((index) => member.label(labelAt(1, index))?.action), path.detail];
        };
        assert.deepEqual(state(0), [['pop', 'forward', 'forward'], undefined]);
        assert.deepEqual(state(2), [
          [undefined, undefined, 'forward'],
          'segment 1: this node takes no part in algorithm 128',
        ]);
        assert.deepEqual(state(0), [['pop', 'forward', 'forward'], undefined]);
        assert.deepEqual(signals, [
          { reason, detail: `the definition of 3 has ${what}, which is not supported` },
          undefined,
        ]);
      });
    }

    it('leaves when the only definition goes with its router, or the source is closed', () => {
      const domain = domainOf(TRIANGLE);
      const [second, third] = [domain.at(2), domain.at(3)];
      second.source.removeRouter('1', SCOPE);
      third.source.close();
      for (const member of [second, third]) member.settle();
      assert.equal(second.source.flexAlgos.outcomes[0].absence.reason, 'no-definition');
      assert.deepEqual([second.label(labelAt(2, 102)), third.label(labelAt(3, 103))], [undefined, undefined]);
    });
  });

  describe('SIDs', () => {
    it('carry no IP packets unasked, and never fall back on the shortest paths', () => {
      const domain = domainOf(TRIANGLE);
      const member = domain.at(1);
      assert.deepEqual(hops(member.entry('fec', loopback(3)).nextHops), ['1:']);
      member.bind(loopback(3), undefined);
      member.settle();
      assert.equal(member.entry('fec', loopback(3)), undefined);
      assert.equal(member.resolve([node(3)]).detail, 'segment 1: node 3 has no node SID');
      const prefix = { type: 'prefix', prefix: loopback(3), algorithm: 128 };
      assert.deepEqual(hops(member.resolve([prefix]).nextHops), [`0:${labelAt(2, 103)}`]);
      assert.equal(member.resolve([prefix]).fecs[0].algorithm, 128);

      domain.network.routers.get(3).isMember = false;
      retell(domain, 1);
      assert.equal(
        member.resolve([prefix]).detail,
        `segment 1: no path leads to ${loopback(3)} (index 103, algorithm 128)`,
      );
    });

    it('say where a later segment has no path, as a link may be pruned in one direction', () => {
      // prettier-ignore
      const domain = domainOf([[1, 2, 1, 1], [1, 3, 1, 1]]);
      domain.network.links[0][3].delay = undefined;
      const path = domain.at(1).resolve([2, 3].map((number) => ({ ...node(number), algorithm: 128 })));
      assert.equal(path.detail, `segment 2: no path leads from 2 to ${loopback(3)} (index 103, algorithm 128)`);
      const back = domain.at(1).resolve([2, 1].map((number) => ({ ...node(number), algorithm: 128 })));
      assert.equal(back.detail, `segment 2: no path leads from 2 to ${loopback(1)} (index 101, algorithm 128)`);
      const onward = domain.at(2).resolve([node(1), { ...node(3), algorithm: 128 }]);
      assert.deepEqual(domain.trails(2, onward), [[2, 1, 3]]);
    });

    it('have their own last-hop behaviour', () => {
      const member = domainOf(TRIANGLE).at(1);
      bindFlex(member, 2, 102, { lastHop: 'no-php' });
      member.settle();
      assert.deepEqual(
        [2, 102].map((index) => hops(member.label(labelAt(1, index)).nextHops)),
        [['0:'], [`0:${labelAt(2, 102)}`]],
      );
    });

    it('are out of range from when this node takes part', () => {
      const domain = domainOf(TRIANGLE, { 1: { isMember: false } });
      const [member, told] = [domain.at(1), []];
      member.sids.conflicted.on((all) => told.push(...Array.from(all, ({ conflict }) => describeConflict(conflict))));
      bindFlex(member, 3, 5000);
      member.settle();
      assert.deepEqual(told, []);
      domain.network.routers.get(1).isMember = true;
      retell(domain, 1);
      assert.deepEqual(told, [`index 5000 of ${loopback(3)} is beyond the SRGB`]);
    });

    it('collide with those of algorithm 0, and keep their labels against an algorithm that this node is not in', () => {
      const member = domainOf(TRIANGLE).at(1);
      const conflicts = () => Array.from(member.sids.conflicts(), ({ reason }) => reason);
      bindFlex(member, 2, 103, { algorithm: 129 });
      member.settle();
      assert.deepEqual([hops(member.label(labelAt(1, 103)).nextHops), conflicts()], [[`0:${labelAt(2, 103)}`], []]);
      bindFlex(member, 3, 2);
      member.settle();
      assert.deepEqual([member.paths.labelBinding(labelAt(1, 2)).target, conflicts()], [loopback(2), ['lower-prefix']]);
    });
  });

  describe('between levels', () => {
    /** 1 is in level 2. 2 and 3 are border routers, and pass on the prefix of 4. */
    function levels(prefixMetric, ofSecond, ofThird) {
      const definition = { ...definitionOf({ priority: 1, metric: 'igp' }), flags: { prefixMetric, unknown: [] } };
      const passed = (metric, own) => ({
        metric,
        readvertised: true,
        flexAlgoMetrics: own && [{ algorithm: 128, metric: own }],
      });
      const domain = new ScopedDomain(
        // prettier-ignore
        [[1, 2, 1, L2], [1, 3, 1, L2], [2, 4, 5, L1], [3, 4, 7, L1]],
        [
          [4, L1, { metric: 1, flexAlgoMetrics: [{ algorithm: 128, metric: 999 }] }],
          [2, L2, passed(6, ofSecond)],
          [3, L2, passed(8, ofThird)],
        ],
        () => ({ algorithms: [128], flexAlgos: [definition] }),
      );
      for (const number of [1, 2]) {
        const member = domain.at(number);
        member.sources.isis.flexAlgos.set({ algorithms: [128], definitions: [] });
        bindFlex(member, 4, 150, { target: PREFIX });
        member.settle();
      }
      return domain;
    }

    it('takes the prefix metric only with the M flag, and then nothing else', () => {
      const next = (...terms) => levels(...terms).nextRouters(1, 150);
      assert.deepEqual(
        [next(false, 90, 20), next(true, 90, 20), next(true, undefined, 99), next(true)],
        [[2], [3], [3], []],
      );
    });

    it('gives a border router its cost to pass on, while the algorithm leads there within the level', () => {
      const passedBy = (domain) => {
        const [member, routes] = [domain.at(2), new Map()];
        const prefixChanged = (prefix, route) => routes.set(prefix, route);
        member.plane.followRoutes('isis', { prefixChanged, routerChanged() {}, passesOn: () => false });
        return () => (member.settle(), routes.get(PREFIX).flexAlgoMetrics);
      };
      assert.deepEqual(passedBy(levels(false))(), [{ algorithm: 128, metric: 6 }]);
      const domain = levels(true, 6, 8);
      const passed = passedBy(domain);
      assert.deepEqual(passed(), [{ algorithm: 128, metric: 6 }]);
      domain.at(2).sources.isis.setRouter('4', { ...domain.routerIn(L1, 4), algorithms: [0] }, L1);
      assert.equal(passed(), undefined);
    });
  });

  describe('repairs', () => {
    const protect = (domain, number, settings = {}) => {
      const member = domain.at(number);
      for (const link of domain.routers.get(number).links)
        member.plane.directory.setTiLfa('test', link.interface, settings);
      member.settle();
      return member;
    };

    /** Each branch of a route through the real label tables, with its cost in the algorithm. */
    function follow(domain, reference, at, hops, below = [], links = []) {
      assert.ok(links.length < 20, 'a loop');
      return hops.flatMap((hop) => {
        const way = waysOf(domain.network, at).find((each) => each.at === Number(hop.interface));
        const step = { direction: way.direction, cost: reference.costOf(at, way) };
        const stack = [...hop.labels, ...below];
        while (domain.at(way.to).label(stack[0])?.action === 'pop') stack.shift();
        if (stack.length === 0) return [{ end: way.to, links: [...links, step] }];
        const { nextHops } = domain.at(way.to).label(stack[0]);
        return follow(domain, reference, way.to, nextHops, stack.slice(1), [...links, step]);
      });
    }

    it('by TI-LFA keep to the algorithm, at the cost of its path after the failure, on random graphs', () => {
      let [repairs, withSegments] = [0, 0];
      const property = fc.property(flexNetworks(8, { lans: false }), (network) => {
        const [domain, reference] = [new FlexDomain(network), referenceOf(network)];
        for (const from of network.routers.keys()) {
          const member = protect(domain, from);
          for (const to of network.routers.keys()) {
            const [only, other] = reference.firstHops(from, to);
            if (!only || other) continue;
            const failed = network.links.find((link) => link.includes(only.direction));
            const after = referenceOf({ ...network, links: network.links.filter((link) => link !== failed) });
            const { backups = [], repair } = member.paths.labelBinding(labelAt(from, 100 + to));
            assert.equal(backups.length > 0, after.distance(from, to) < Infinity, `from ${from} to ${to}`);
            for (const { end, links } of follow(domain, reference, from, backups)) {
              assert.ok(links.every(({ direction }) => !failed.includes(direction)));
              const cost = links.reduce((sum, link) => sum + link.cost, 0);
              assert.deepEqual([end, cost, repair.algorithm], [to, after.distance(from, to), 128]);
              repairs++;
              if (repair.segments.length > 0) withSegments++;
            }
          }
        }
      });
      check(property, 50);
      assert.ok(repairs > 100 && withSegments > 10, `only ${repairs} repairs, ${withSegments} with segments`);
    });

    it('follow a new delay, which leaves those of algorithm 0 alone', () => {
      // prettier-ignore
      const domain = domainOf([[1, 2, 1, 1], [1, 3, 1, 1], [1, 4, 1, 1], [3, 2, 1, 1], [4, 2, 1, 5]]);
      const member = protect(domain, 1);
      const backup = () => member.label(labelAt(1, 102)).backups.map((hop) => hop.interface);
      const { tiLfa } = member.plane.directory.repairs.strategies;
      const asked = new Set();
      const forPrefix = tiLfa.forPrefix.bind(tiLfa);
      tiLfa.forPrefix = (spf, ...rest) => (asked.add(spf.graph.key.algorithm), forPrefix(spf, ...rest));
      assert.deepEqual(backup(), ['1']);
      domain.network.links[3][2].delay = 9;
      retell(domain, 1);
      assert.deepEqual(
        [backup(), member.paths.labelBinding(labelAt(1, 102)).repair.cost, [...asked]],
        [['2'], 6, [128]],
      );
    });

    it('are never those of MRT, whose trees take pruned links', () => {
      const domain = domainOf(TRIANGLE);
      domain.network.links[1][2].delay = undefined;
      for (const router of domain.routers.values()) router.mrtPriority = 128;
      const member = domain.at(1);
      const counts = [2, 102].map((index) => member.label(labelAt(1, index)).backups.length);
      const tunnel = member.resolve([{ ...node(2), algorithm: 128 }], { protection: 'link' });
      assert.deepEqual([...counts, tunnel.backups.length], [1, 0, 0]);
    });
  });

  it('computes again only the algorithms that a change concerns', () => {
    const byTe = definitionOf({ priority: 1, metric: 'te' }, 129);
    const domain = domainOf(TRIANGLE, { 1: { others: [byTe] }, 2: { others: [byTe] } });
    const { links, routers } = domain.network;
    const { directory } = domain.at(1).plane;
    const searches = () => [0, 128, 129].map((algorithm) => directory.ribFor(4, algorithm).spfs[0].current);
    const renewedBy = (change) => {
      const before = searches();
      for (const search of before) search.distance(directory.network.self);
      change();
      retell(domain, 1);
      return searches().map((search, at) => search !== before[at]);
    };
    assert.deepEqual(
      renewedBy(() => (links[0][2].delay = 99)),
      [false, true, false],
    );
    assert.deepEqual(
      renewedBy(() => (links[0][3].te = 5)),
      [false, false, true],
    );
    assert.deepEqual(
      renewedBy(() => (links[2][2].delay = 7)),
      [false, false, false],
    );
    assert.deepEqual(
      renewedBy(() => (routers.get(3).isMember = false)),
      [false, true, false],
    );
    assert.deepEqual(
      renewedBy(() => (routers.get(3).definition = { ...BY_DELAY, priority: 9 })),
      [false, false, false],
    );
  });
});
