import assert from 'node:assert/strict';
import { RouteFeed } from '#dist/igp/index.js';
import { Rig } from './rig.js';

/** Router 1 follows its routes. `told` has each call since it was last emptied. */
function follow(router) {
  const seen = { prefixes: new Map(), routers: new Map(), mappings: new Map(), told: [], steps: [] };
  const note = (map) => (key, value) => {
    map.set(key, value);
    seen.told.push(key);
  };
  seen.feed = new RouteFeed(router.igp.environment, {
    prefixChanged: note(seen.prefixes),
    routerChanged: note(seen.routers),
    mappingsChanged: note(seen.mappings),
    stepEnded: () => seen.steps.push(seen.told.length),
  });
  router.rig.run(1);
  return seen;
}

for (const [protocol, scope, routeType] of [
  ['ospf', '0.0.0.0', 'intra-area'],
  ['isis', 'level-2', 'level-2'],
]) {
  describe(`the route feed of ${protocol}`, () => {
    let rig, a, b, c, seen;
    const idOf = ({ config }) => config.systemId ?? config.routerId;
    beforeEach(() => {
      rig = new Rig(protocol);
      [a, b, c] = rig.line(3);
      rig.start();
      seen = follow(a);
    });

    it('tells of the routes that there are, with their SIDs', () => {
      const route = seen.prefixes.get('10.255.0.3/32');
      assert.deepEqual([route.routeType, route.cost - route.paths[0].advertised.metric], [routeType, 20]);
      assert.deepEqual(
        route.paths.map((path) => [path.scope, path.originator]),
        [[scope, idOf(c)]],
      );
      assert.deepEqual(
        route.sids.map(({ originator, sid }) => [originator, sid.sid, sid.node, sid.lastHop]),
        [[idOf(c), 3, true, 'php']],
      );
      assert.deepEqual(seen.routers.get(idOf(b)), [{ scope, cost: 10, roles: undefined }]);
      assert.equal(seen.feed.isBehind, false);
    });

    it('tells only of what changes: a SID, a cost, a mapping, a lost router', () => {
      const after = (change) => {
        seen.told.length = 0;
        change();
        rig.run(5);
        return [...new Set(seen.told)].sort();
      };
      assert.deepEqual(
        after(() => c.advertise({ index: 33 })),
        ['10.255.0.3/32'],
      );
      assert.equal(seen.prefixes.get('10.255.0.3/32').sids[0].sid.sid, 33);
      assert.deepEqual(
        after(() => b.configureInterfaces({ cost: 7, metrics: { 1: 7, 2: 7 } })),
        [idOf(c), '10.255.0.3/32'].sort(),
      );
      assert.equal(seen.routers.get(idOf(c))[0].cost, 17);
      const mapping = { prefix: '192.0.2.1/32', count: 4, algorithm: 0, index: 100 };
      assert.deepEqual(
        after(() => c.advertise({ mappings: [mapping] })),
        [mapping.prefix],
      );
      assert.equal(seen.mappings.get(mapping.prefix)[0].sid.count, 4);
      c.crash();
      rig.run(60);
      assert.equal(seen.prefixes.get('10.255.0.3/32'), undefined);
      assert.deepEqual([seen.routers.get(idOf(c)), seen.mappings.get(mapping.prefix)], [[], []]);
      assert.notEqual(seen.prefixes.get('10.255.0.2/32'), undefined);
    });

    it('tells of a large change in steps, and of nothing once it is closed', () => {
      const hostPrefixes = Array.from({ length: 450 }, (_, at) => `10.9.${at >> 8}.${at & 255}/32`);
      c.advertise({ hostPrefixes });
      rig.run(5);
      assert.ok(hostPrefixes.every((prefix) => seen.prefixes.get(prefix)));
      assert.ok(seen.steps.every((count, at) => count - (seen.steps[at - 1] ?? 0) <= 200));
      seen.feed.close();
      seen.told.length = 0;
      c.advertise({ hostPrefixes: [] });
      rig.run(5);
      assert.deepEqual(seen.told, []);
    });
  });
}
