import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { RedundantTrees, ShortestPaths } from '#dist/sr/index.js';
import { check } from '../support/property.js';
import { graphOf, networks, numberOf } from './graphs.js';

const mrtOf = (rows, root) => graphOf(rows, (number) => ({ mrtPriority: number === root ? 0 : 128 }));

describe('MRT', () => {
  describe('on the basic topology of RFC 7811 appendix A', () => {
    const expected = JSON.parse(fs.readFileSync('fixtures/mrt/basic-topology.json', 'utf8'));
    const { graph, routers } = mrtOf(expected.links, expected.root);
    const trees = new Map(routers.map((router) => [router, RedundantTrees.compute(graph, router)]));
    const interfaces = (edges) => edges.map((edge) => edge.link.interface).sort();
    const perRouter = (describe) => Object.fromEntries(routers.map((router) => [numberOf(router), describe(router)]));
    const perDestination = (describe) =>
      perRouter((router) =>
        routers
          .toSorted((a, b) => numberOf(a) - numberOf(b))
          .map((destination) => describe(router, destination) || '-')
          .join(' '),
      );

    it('builds the same GADAG on every router', () => {
      for (const { island } of trees.values()) {
        const outgoing = (router) => router.edges.filter((edge) => island.links.get(edge).outgoing);
        assert.deepEqual(
          perRouter((router) => interfaces(outgoing(router)).join('')),
          expected.gadag,
        );
      }
    });

    for (const color of ['red', 'blue']) {
      it(`finds the ${color} next hops`, () => {
        const hops = (router, destination) => interfaces(trees.get(router).nextHops(destination, color)).join('');
        assert.deepEqual(perDestination(hops), expected[color]);
      });
    }

    it('selects the alternates', () => {
      const alternates = (router, destination) =>
        new ShortestPaths(graph, router)
          .firstHops(destination)
          .map((primary) => {
            const { color = 'green', hops } = trees.get(router).alternate(destination, primary) ?? { color: 'none' };
            return primary.link.interface + color[0] + interfaces(hops ?? []).join('');
          })
          .sort()
          .join();
      assert.deepEqual(perDestination(alternates), expected.alternates);
    });
  });

  it('takes the lowest priority as the root, and then the highest router id', () => {
    const rows = [
      [9, 10, 1],
      [10, 2, 1],
    ];
    const rootOf = ({ graph, vertex }) => numberOf(RedundantTrees.compute(graph, vertex(2)).island.root.vertex);
    assert.equal(rootOf(mrtOf(rows)), 10);
    assert.equal(rootOf(mrtOf(rows, 9)), 9);
  });

  it('leaves out routers that do not take part or are overloaded', () => {
    const attributes = { 2: {}, 3: { mrtPriority: 0, overload: true } };
    const rows = [2, 3, 4].map((other) => [1, other, 1]);
    const { graph, routers, vertex } = graphOf(rows, (number) => attributes[number] ?? { mrtPriority: 128 });
    const trees = RedundantTrees.compute(graph, vertex(1));
    assert.deepEqual(routers.filter((router) => trees.includes(router)).map(numberOf), [1, 4]);
    assert.equal(RedundantTrees.compute(graph, vertex(3)), undefined);
  });

  it('leads across a LAN to the next router, and around it', () => {
    // 9 is the LAN of 1, 2 and 3. The other way from 1 to 3 is through 4.
    const rows = [...[1, 2, 3].map((router) => [router, 9, 1, 0]), [1, 4, 5], [4, 3, 5], [2, 4, 5]];
    const { graph, vertex } = graphOf(rows, (number) => (number === 9 ? { pseudonode: true } : { mrtPriority: 128 }));
    const trail = (from, color) => {
      const [hop] = RedundantTrees.compute(graph, vertex(from)).nextRouters(vertex(3), color);
      return hop ? [from, ...trail(numberOf(hop.to), color)] : [from];
    };
    assert.deepEqual([trail(1, 'red').join(), trail(1, 'blue').join()].sort(), ['1,3', '1,4,3']);
    assert.deepEqual(RedundantTrees.compute(graph, vertex(1)).alternate(vertex(3), vertex(1).edges[0]).hops, [
      vertex(1).edges[1],
    ]);
  });

  it('needs no deep recursion for a ring of 20,000 routers', () => {
    const { graph, vertex } = mrtOf(Array.from({ length: 20_000 }, (_, i) => [i + 1, ((i + 1) % 20_000) + 1, 1]));
    const [primary] = new ShortestPaths(graph, vertex(1)).firstHops(vertex(3));
    assert.equal(numberOf(RedundantTrees.compute(graph, vertex(1)).alternate(vertex(3), primary).hops[0].to), 20_000);
  });

  it('property: after any single failure that leaves a way, the alternate arrives without a loop', () => {
    check(
      fc.property(networks(14), fc.integer({ min: 1, max: 14 }), (rows, root) => {
        const { graph, routers } = mrtOf(rows, root);
        const trees = new Map(routers.map((router) => [router, RedundantTrees.compute(graph, router)]));
        for (const router of routers) {
          const shortest = new ShortestPaths(graph, router);
          for (const destination of routers) {
            for (const primary of shortest.firstHops(destination)) checkAlternate(trees, destination, primary);
          }
        }
      }),
      150,
    );
  });
});

function checkAlternate(trees, destination, primary) {
  const linkSurvives = (edge) => edge !== primary && edge !== primary.reverse;
  const nodeSurvives = (edge) => edge.to !== primary.to;
  const possible = isConnected(primary.from, destination, nodeSurvives)
    ? 'node'
    : isConnected(primary.from, destination, linkSurvives)
      ? 'link'
      : undefined;
  const alternate = trees.get(primary.from).alternate(destination, primary);
  assert.equal(alternate?.protection, possible);
  if (!alternate?.color) return;

  const arrives = new Set([destination]);
  const follow = (hops, trail) => {
    assert.ok(hops.length > 0, 'a dead end');
    for (const hop of hops) {
      assert.ok(possible === 'node' ? nodeSurvives(hop) : linkSurvives(hop), 'it meets the failure');
      assert.ok(!trail.includes(hop.to), 'a loop');
      if (!arrives.has(hop.to)) follow(trees.get(hop.to).nextHops(destination, alternate.color), [...trail, hop.to]);
      arrives.add(hop.to);
    }
  };
  follow(alternate.hops, [primary.from]);
}

function isConnected(from, to, survives) {
  const reached = new Set([from]);
  for (const vertex of reached) for (const edge of vertex.edges.filter(survives)) reached.add(edge.to);
  return reached.has(to);
}
