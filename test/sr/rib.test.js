import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { hops, link, node } from './domain.js';
import { networks } from './graphs.js';
import { AREA, BACKBONE, L1, L2, PREFIX, ScopedDomain, STATIC } from './scopes.js';

const prefix = { type: 'prefix', prefix: PREFIX };

/** From 1 to 4: by 2 in one scope, and much cheaper by 3 in another. */
const square = (dear, cheap) => [
  [1, 2, 10, dear],
  [2, 4, 10, dear],
  [1, 3, 1, cheap],
  [3, 4, 1, cheap],
];

/** All but router 1 may advertise summaries and external routes. */
const withRoles = (number) => (number > 1 ? { roles: { areaBorder: true, asBoundary: true } } : {});

function traversed(member, segments) {
  member.resolve(segments);
  member.settle();
  return [...member.plane.paths.traversed('test')].map(
    ({ from, to }) => `${from.attributes.name}>${to.attributes.name}`,
  );
}

describe('routes', () => {
  describe('in two levels', () => {
    for (const [level, other] of [
      [L1, L2],
      [L2, L1],
    ]) {
      it(`of ${level} cross no link of ${other}`, () => {
        assert.deepEqual(new ScopedDomain(square(level, other), [[4, level]]).nextRouters(1), [2]);
      });

      it(`of ${level} end with their last path, though ${other} reaches the router`, () => {
        const domain = new ScopedDomain(square(level, other), [[4, level]]);
        domain.at(1).setLink(0, false);
        assert.deepEqual([domain.nextRouters(1), domain.nextRouters(1, 4)], [[], [3]]);
      });

      it(`of ${level} keep to it in a segment that another router reads`, () => {
        const router = new ScopedDomain([[5, 1, 1, L1, L2], ...square(level, other)], [[4, level]]).at(5);
        assert.deepEqual(traversed(router, [node(1), prefix]), ['5>1', '1>2', '2>4']);
      });
    }

    it('prefer level 1, then level 2, then what was leaked down', () => {
      const rows = [
        [1, 2, 30, L1],
        [1, 3, 20, L2],
        [1, 4, 10, L1],
      ];
      const offers = [
        [2, L1],
        [3, L2],
        [4, L1, { routeType: 'level-2-to-1' }],
      ];
      const domain = new ScopedDomain(rows, offers);
      for (const [name, next] of [2, 3, 4].entries()) {
        assert.deepEqual(domain.nextRouters(1), [next]);
        domain.at(1).setLink(name, false);
      }
    });

    it('call a router lost only once it is gone from both', () => {
      const router = new ScopedDomain(square(L1, L2)).at(1);
      const without = (level) => {
        router.sources.isis.removeRouter('4', level);
        return router.resolve([{ type: 'index', index: 99 }]).detail;
      };
      assert.doesNotMatch(without(L1), /cannot be reached/);
      assert.match(without(L2), /while 4 cannot be reached/);
    });

    it('heed the overload bit of their own level alone', () => {
      const rows = square(L1, L1).map((row) => [...row, L2]);
      const overloaded = (number, scope) => ({ overload: number === 3 && scope === L2 });
      const through = (level) => new ScopedDomain(rows, [[4, level]], overloaded).nextRouters(1);
      assert.deepEqual([through(L1), through(L2)], [[3], [2]]);
    });

    it('give no stack to a router outside the level of the prefix', () => {
      const router = new ScopedDomain(square(L1, L2), [[4, L1]]).at(1);
      const detail = (position) => `segment ${position}: no path leads from 3 to ${PREFIX} (index 50)`;
      assert.deepEqual(router.resolve([node(3), prefix]), { reason: 'unreachable', detail: detail(2) });
      assert.deepEqual(router.paths.labelStack([prefix], '3'), { reason: 'unreachable', detail: detail(1) });
      assert.deepEqual(router.paths.labelStack([prefix], '2').labels, [16050]);
      assert.deepEqual(hops(router.resolve([node(3), node(4), prefix]).nextHops), ['1:16004,16050']);
    });

    it('lead through a border router to the owner, where the next segment is read', () => {
      const offers = [
        [2, L1],
        [4, L2, { readvertised: true, lastHop: 'no-php' }],
      ];
      const router = new ScopedDomain(square(L1, L2), offers).at(1);
      assert.deepEqual(traversed(router, [node(3), prefix, link(0)]), ['1>3', '3>4', '4>2', '2>1']);
    });

    it('end an anycast segment at the owners in the level of its reader', () => {
      const offers = [
        [2, L1],
        [3, L2],
      ];
      const srgbs = (number) => ({ srgb: [{ first: number === 3 ? 30000 : 16000, size: 1000 }] });
      const router = new ScopedDomain(square(L1, L2), offers, srgbs).at(1);
      assert.deepEqual(router.paths.labelStack([prefix, node(1)], '4').labels, [16050, 16001]);
    });

    it('are those that a search of each level by itself finds', () => {
      const levels = fc.constantFrom([L1], [L2], [L1, L2]);
      const offer = fc.tuple(fc.integer({ min: 2, max: 7 }), fc.nat(2), fc.nat(5));
      const property = (links, scopes, offered) => {
        const rows = links.map(([a, b, metric], at) => [a, b, metric, ...scopes[at % scopes.length]]);
        const offers = offered.map(([owner, rank, metric]) => {
          return [owner, rank === 1 ? L2 : L1, { metric, routeType: [L1, L2, 'level-2-to-1'][rank] }];
        });
        // Every path without a loop, as `[rank, cost, first router]`.
        const found = [];
        const walk = (level, trail, cost) => {
          for (const [owner, rank, metric] of offered) {
            if (owner === trail.at(-1) && (rank === 1) === (level === L2)) found.push([rank, cost + metric, trail[1]]);
          }
          for (const [a, b, metric, ...where] of rows) {
            const far = a === trail.at(-1) ? b : b === trail.at(-1) ? a : undefined;
            if (far && where.includes(level) && !trail.includes(far)) walk(level, [...trail, far], cost + metric);
          }
        };
        for (const level of [L1, L2]) walk(level, [1], 0);
        const [best] = found.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
        const expected = found
          .filter(([rank, cost]) => rank === best[0] && cost === best[1])
          .map(([, , first]) => first);
        assert.deepEqual(new Set(new ScopedDomain(rows, offers).nextRouters(1)), new Set(expected));
      };
      check(fc.property(networks(7), fc.array(levels, { minLength: 5 }), fc.array(offer, { maxLength: 4 }), property));
    });
  });

  describe('in OSPF', () => {
    /** Router 2 is far and router 3 is near. */
    const fork = (area) => [
      [1, 2, 20, area],
      [1, 3, 1, area],
    ];
    const foreign = (routeType, metric = 0, more) => ({ routeType, metric, readvertised: true, ...more });
    const between = (far, near, area = BACKBONE) =>
      new ScopedDomain(
        fork(area),
        [
          [2, area, far],
          [3, area, near],
        ],
        withRoles,
      );

    for (const [what, far, near, expected, area] of [
      ['intra-area before inter-area', {}, foreign('inter-area'), [2]],
      ['inter-area before external', foreign('inter-area'), foreign('external-1'), [2]],
      ['type 1 before type 2', foreign('external-1', 99), foreign('external-2'), [2]],
      ['type 1 before type 2 in an NSSA', foreign('nssa-1', 99), foreign('nssa-2'), [2], AREA],
      ['type 1 by distance and metric together', foreign('external-1', 1), foreign('external-1', 20), [2, 3]],
      ['type 2 by the metric alone', foreign('external-2', 1), foreign('external-2', 2), [2]],
      ['type 2 of one metric by distance', foreign('external-2', 5), foreign('external-2', 5), [3]],
      ['an exit in our area first', foreign('external-1'), foreign('external-1', 0, { beyondArea: true }), [2], AREA],
      ['any exit by cost in the backbone', foreign('external-1'), foreign('external-1', 0, { beyondArea: true }), [3]],
    ]) {
      it(`take ${what}`, () => assert.deepEqual(between(far, near, area).nextRouters(1), expected));
    }

    it('follow the longest internal route to a forwarding address, as that comes and goes', () => {
      const domain = between({ prefix: '10.9.0.0/16' }, foreign('external-2', 1, { forwardingAddress: '10.9.9.9' }));
      const after = (number, ...prefixes) => {
        const router = domain.routerIn(BACKBONE, number);
        const kept = router.prefixes.filter((each) => each.prefix === PREFIX);
        domain.at(1).sources.ospf.setRouter(String(number), { ...router, prefixes: [...kept, ...prefixes] }, BACKBONE);
        domain.at(1).settle();
        return domain.nextRouters(1);
      };
      assert.deepEqual(domain.nextRouters(1), [2]);
      assert.deepEqual(after(3, { prefix: '10.9.9.0/24', ...foreign('inter-area', 99) }), [3]);
      assert.deepEqual(after(3, { prefix: '10.9.9.0/24', ...foreign('external-1') }), [2]);
      assert.deepEqual(after(2), []);
    });

    it("need an intra-area route to an NSSA's forwarding address", () => {
      const route = foreign('nssa-2', 1, { forwardingAddress: '10.9.9.9' });
      const by = (routeType) => between({ prefix: '10.9.0.0/16', routeType }, route, AREA).nextRouters(1);
      assert.deepEqual([by('intra-area'), by('inter-area')], [[2], []]);
    });

    it('reach a forwarding address on a link of ours directly', () => {
      const domain = between({ prefix: '10.8.0.0/16' }, foreign('external-2', 1, { forwardingAddress: '10.9.9.9' }));
      domain.routers.get(1).links[0].remoteAddress = '10.9.9.9';
      assert.deepEqual(domain.nextRouters(1), [2]);
      domain.at(1).setLink(0, false);
      assert.deepEqual(domain.nextRouters(1), []);
    });
  });

  describe('of several sources', () => {
    it('compare by cost alone, and share the load at equal cost', () => {
      const by = (metric) =>
        new ScopedDomain(
          square(L1, BACKBONE),
          [
            [4, L1],
            [4, BACKBONE, { routeType: 'external-1', metric }],
          ],
          withRoles,
        ).nextRouters(1);
      assert.deepEqual([by(17), by(18), by(19)], [[3], [2, 3], [2]]);
    });

    it('of one IGP cross no link of another', () => {
      assert.deepEqual(new ScopedDomain(square(L2, BACKBONE), [[4, L2]]).nextRouters(1), [2]);
    });

    it("reach a static node behind an IGP's router, and take a static link where it is shorter", () => {
      const domain = new ScopedDomain([...square(L2, STATIC), [2, 5, 1, STATIC]], [[4, L2]]);
      assert.deepEqual([domain.nextRouters(1, 5), domain.nextRouters(1)], [[2], [3]]);
    });

    it('cross each link once on the way to a static node, though both levels have it', () => {
      const rows = [...square(L1, L1).map((row) => [...row, L2]), [4, 5, 1, STATIC]];
      assert.deepEqual(traversed(new ScopedDomain(rows).at(1), [node(5)]), ['1>3', '3>4', '4>5']);
    });

    it('leave a segment to a reader of another IGP, whose routes cannot be seen', () => {
      const router = new ScopedDomain(square(L2, BACKBONE), [[4, L2]]).at(1);
      assert.deepEqual(hops(router.resolve([node(3), prefix]).nextHops), ['1:16050']);
    });
  });

  describe('and their shortest paths', () => {
    it('are kept for each instance, scope, topology and algorithm', () => {
      const { directory } = new ScopedDomain([...square(L2, L1), [1, 5, 1, AREA]]).at(1).plane;
      assert.deepEqual(
        directory.network.spfs.map(({ graph }) => Object.values(graph.key).join(' ')),
        ['isis level-1 0 0', 'isis level-2 0 0', 'ospf 0.0.0.1 0 0'],
      );
      const routes = (topology, algorithm) =>
        directory.rib({ topology, algorithm }).toRouter(directory.network.graph.find('4'));
      assert.deepEqual([routes(0, 0).map(({ cost }) => cost), routes(2, 0), routes(0, 128)], [[2], [], []]);
    });

    it('are not computed again when a prefix moves to another level', () => {
      const domain = new ScopedDomain(square(L1, L2), [[4, L2]]);
      const router = domain.at(1);
      const trees = () => router.plane.directory.network.spfs.map(({ current }) => current);
      const before = trees();
      domain.offers.push([4, L1]);
      router.sources.isis.setRouter('4', { ...domain.routerIn(L1, 4), local: false }, L1);
      router.settle();
      assert.deepEqual(domain.nextRouters(1), [2]);
      assert.ok(trees().every((tree, at) => tree === before[at]));
    });
  });

  for (const [how, attributes] of [
    ['on trees', () => ({ mrtPriority: 128 })],
    ['along explicit paths', () => ({})],
  ]) {
    describe(`repaired ${how}`, () => {
      /** The trails of a path to PREFIX, once a link of router 1 is cut. */
      function repaired(domain, cut) {
        const route = domain.at(1).resolve([prefix], { protection: 'node' });
        if (!(route.backups?.length > 0)) return [];
        const far = domain.across(1, cut).join();
        const isCut = (at, name) => [`1,${cut}`, far].includes(`${at},${name}`);
        return domain.trails(1, route, isCut);
      }

      for (const [level, other] of [
        [L1, L2],
        [L2, L1],
      ]) {
        it(`keep to ${level}, and have no backup if only ${other} has a way round`, () => {
          const rows = [[1, 4, 1, L1, L2], ...square(level, other)];
          assert.deepEqual(repaired(new ScopedDomain(rows, [[4, level]], attributes), 0), [[1, 2, 4]]);
          const without = new ScopedDomain([rows[0], [1, 4, 5, other], ...rows.slice(3)], [[4, level]], attributes);
          assert.deepEqual(repaired(without, 0), []);
        });
      }

      it('use no node SID that a router on the way would take into level 1', () => {
        const rows = [
          [1, 4, 9, L1, L2],
          [1, 2, 9, L1, L2],
          [2, 3, 5, L2],
          [3, 4, 5, L2],
        ];
        const domain = new ScopedDomain(rows, [[4, L2]], attributes);
        const route = domain.at(1).resolve([prefix], { protection: 'link' });
        const trails = domain.trails(1, route, (at, name) => at === 1 && name === '0');
        assert.deepEqual(trails, [[1, 2, 3, 4]]);
      });

      it('use node SIDs in level 2 where level 1 has the same links', () => {
        const ring = Array.from({ length: 20 }, (_, at) => [at + 1, ((at + 1) % 20) + 1, 1, L1, L2]);
        const domain = new ScopedDomain(ring, [[2, L2]], attributes);
        const route = domain.at(1).resolve([prefix], { protection: 'link' });
        assert.equal(route.backups[0]?.labels.length, 2);
        assert.equal(domain.trails(1, route, (at, name) => at === 1 && name === '0')[0].at(-1), 2);
      });

      it('use no node SID that another IGP would bring back', () => {
        const rows = [
          [1, 4, 1, L2, BACKBONE],
          [1, 2, 9, L2],
          [2, 4, 5, L2],
          [1, 3, 1, BACKBONE],
          [3, 2, 1, BACKBONE],
        ];
        const domain = new ScopedDomain(rows, [[4, L2]], attributes);
        const route = domain.at(1).resolve([prefix], { protection: 'link' });
        assert.deepEqual(
          domain.trails(1, route, (at, name) => at === 1 && name === '0'),
          [[1, 2, 4]],
        );
      });

      it('arrive over links of their level, in any network', () => {
        const levels = fc.constantFrom([L1], [L2], [L1, L2]);
        const property = (links, scopes, level, owner) => {
          const pairs = new Map(links.map(([a, b, metric]) => [[a, b].sort().join(), [a, b, metric]]));
          const rows = [...pairs.values()].map((row, at) => [...row, ...scopes[at % scopes.length]]);
          const domain = new ScopedDomain(rows, [[owner, level]], attributes);
          const { nextHops = [] } = domain.at(1).resolve([prefix], { protection: 'node' });
          for (const trail of nextHops.length === 1 ? repaired(domain, Number(nextHops[0].interface)) : []) {
            assert.equal(trail.at(-1), owner);
            for (const [at, to] of trail.slice(1).entries()) {
              const row = rows.find(([a, b]) => [a, b].includes(to) && [a, b].includes(trail[at]));
              assert.ok(row.includes(level), `${trail} leaves ${level}`);
            }
          }
        };
        const owners = fc.integer({ min: 2, max: 5 });
        check(fc.property(networks(8), fc.array(levels, { minLength: 5 }), fc.constantFrom(L1, L2), owners, property));
      });
    });
  }

  describe('protected by trees against the loss of a node', () => {
    const inIsland = (number) => (number < 5 ? { mrtPriority: 128 } : {});
    function assertAvoids(domain, lost, expected) {
      const route = domain.at(1).resolve([prefix]);
      const isCut = (at, name) => domain.across(at, Number(name))[0] === lost;
      assert.deepEqual([route.protection, domain.trails(1, route, isCut)], ['node', [expected]]);
    }

    it('leave an area of both levels by another border router', () => {
      const rows = [...square(L1, L1).map((row) => [...row, L2]), [3, 5, 1, L2], [4, 5, 1, L2]];
      assertAvoids(new ScopedDomain(rows, [[5, L2]], inIsland), 3, [1, 2, 4, 5]);
    });

    it('keep that when two IGPs have the prefix, whichever is cheaper', () => {
      const rows = square(L2, L2).map((row) => [...row, BACKBONE]);
      for (const metric of [0, 2]) {
        const offers = [
          [4, L2, { metric }],
          [4, BACKBONE, { metric: 1 }],
        ];
        assertAvoids(new ScopedDomain(rows, offers, inIsland), 3, [1, 2, 4]);
      }
    });
  });
});
