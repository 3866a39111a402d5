import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ShortestPaths } from '#dist/sr/index.js';
import { check } from '../support/property.js';
import { Domain, hops, link, loopback, node } from './domain.js';
import { networks } from './graphs.js';
import { ANYCAST, isLan, RepairWorld } from './repair-world.js';
import { AREA, BACKBONE, L1, L2, ScopedDomain } from './scopes.js';

const [NODE, SRLG] = [{ nodeProtection: 128 }, { srlgDisjoint: 128 }];
const ring = (size) => Array.from({ length: size }, (_, at) => [at + 1, ((at + 1) % size) + 1, 1]);
const spelled = ({ repair }) => repair.segments.map(({ type, from, to }) => (type === 'node' ? to : `${from}-${to}`));
const sum = (edges) => edges.reduce((cost, { metric }) => cost + metric, 0);
const least = (numbers) => Math.min(...numbers);

/** Rows with SRLGs and up to two LANs, and the traits of each router. */
function worlds(most, traits) {
  const srlgs = fc.constantFrom(undefined, undefined, [1], [2], [1, 2]);
  return networks(most).chain((rows) => {
    const size = Math.max(...rows.flatMap((row) => row.slice(0, 2)));
    const member = fc.tuple(fc.integer({ min: 1, max: size }), fc.integer({ min: 1, max: 4 }));
    const lan = fc.uniqueArray(member, { minLength: 2, maxLength: Math.min(4, size), selector: ([number]) => number });
    // Parallel links pair up by their metrics, which the model does not do.
    const sym = rows.map(([a, b, metric, back], at) => {
      const isParallel = rows.some(([c, d], other) => other !== at && ((a === c && b === d) || (a === d && b === c)));
      return [a, b, metric, isParallel ? metric : back];
    });
    return fc
      .tuple(fc.array(lan, { maxLength: 2 }), fc.infiniteStream(srlgs), fc.infiniteStream(fc.record(traits)))
      .map(([lans, groups, each]) => ({
        rows: [...sym, ...lans.flatMap((members, at) => members.map(([a, metric]) => [a, 100 + at, metric, 0]))].map(
          (row) => [...row, groups.next().value],
        ),
        traits: [...each.take(size + 1)],
      }));
  });
}

const rarely = (...values) => fc.constantFrom(undefined, undefined, undefined, undefined, undefined, ...values);
const COMMON = { lastHop: rarely('no-php', 'explicit-null'), overload: rarely(true), offer: rarely(0, 0) };
const LACKING = {
  ...COMMON,
  unnamed: rarely(true),
  bare: rarely(true),
  size: fc.constantFrom(1000, 1000, 1000, 1000, 30, 4, 0),
};
const SETTINGS = fc.constantFrom({}, NODE, SRLG, { ...NODE, ...SRLG }, { nodeProtection: 2, srlgDisjoint: 1 });

/** What router 1 should assume to fail with these ways, best first, as `[avoids the node, avoids SRLGs, test]`. */
function failuresOf(ways, { nodeProtection, srlgDisjoint }) {
  const neighbor = ways[0].at(-1).to;
  const srlgs = (ways[0][0].srlgs ?? []).filter((srlg) => ways.every(([first]) => first.srlgs?.includes(srlg)));
  const mayNode = nodeProtection !== undefined && ways.every((way) => way.at(-1).to === neighbor);
  const maySrlg = srlgDisjoint !== undefined && srlgs.length > 0;
  const single = srlgDisjoint < nodeProtection ? ['s', 'n'] : ['n', 's'];
  const isShared = ways.some(([first]) => first !== ways[0][0]);
  return ['ns', ...single, ...(isShared ? [] : [''])]
    .map((wish) => [wish.includes('n'), wish.includes('s')])
    .filter(([ofNode, ofSrlg]) => (mayNode || !ofNode) && (maySrlg || !ofSrlg))
    .map(([ofNode, ofSrlg]) => [
      ofNode,
      ofSrlg,
      (edge) =>
        ways.some(([first]) => edge.row === first.row || (isLan(first.to) && edge.to === first.to)) ||
        (ofNode && edge.to === neighbor) ||
        (ofSrlg && srlgs.some((srlg) => edge.srlgs?.includes(srlg))),
    ]);
}

/** By trying every segment at every router: the fewest labels from router 1 along a post-convergence path. */
function fewestLabels(world, fails, owners, index) {
  const after = world.distancesFrom(1, fails);
  const before = new Map(world.numbers.map((number) => [number, world.distancesFrom(number)]));
  const cost = least(owners.map((owner) => after.get(owner)));
  const labelsAt = (owner, sid) => {
    const { lastHop, size } = world.traits(owner);
    return lastHop === undefined ? 0 : lastHop === 'explicit-null' || sid < size ? 1 : Infinity;
  };
  const isTight = (way) =>
    !way.some(fails) &&
    (way[0].from === 1 || !world.traits(way[0].from).overload) &&
    after.get(way[0].from) + sum(way) === after.get(way.at(-1).to);
  const keeps = (at, ends, sid, total) => {
    if (ends.includes(at)) return after.get(at) === total && labelsAt(at, sid) < Infinity;
    const left = (from) => least(ends.map((end) => before.get(from).get(end)));
    const passes = (to) => ends.includes(to) || !world.traits(to).overload;
    const next = world
      .waysFrom(at)
      .filter((way) => passes(way.at(-1).to) && sum(way) + left(way.at(-1).to) === left(at));
    return (
      sid < world.traits(at).size &&
      left(at) < Infinity &&
      next.every((way) => isTight(way) && keeps(way.at(-1).to, ends, sid, total))
    );
  };
  const counts = new Map(
    world
      .waysFrom(1)
      .filter(isTight)
      .map((way) => [way.at(-1).to, 0]),
  );
  for (const [at, count] of counts) {
    const { bare, size } = world.traits(at);
    const near = bare || size === 0 ? [] : world.waysFrom(at).filter(isTight);
    const far = world.numbers.filter((to) => !world.traits(to).unnamed && keeps(at, [to], to, after.get(to)));
    for (const to of [...near.map((way) => way.at(-1).to), ...far]) if (!counts.has(to)) counts.set(to, count + 1);
  }
  const last = (at) => {
    if (index === undefined) return at === owners[0] ? 0 : Infinity;
    if (owners.includes(at)) return after.get(at) === cost ? labelsAt(at, index) : Infinity;
    return keeps(at, owners, index, cost) ? 1 : Infinity;
  };
  return { cost, labels: cost === Infinity ? Infinity : least([...counts].map(([at, count]) => count + last(at))) };
}

/** Checks one entry of router 1, and returns what it found. Without an index it is an adjacency's. */
function judge(world, binding, owners, index, settings) {
  const ways = binding.nextHops.map((hop) => world.wayOf(1, hop));
  const options = failuresOf(ways, settings).map(([ofNode, ofSrlg, fails]) => ({
    ...fewestLabels(world, fails, owners, index),
    ofNode,
    ofSrlg,
    fails,
  }));
  const best = options.find(({ labels }) => labels < Infinity);
  const { backups, protection, repair } = binding;
  if (!best) {
    // A protected adjacency falls back on a parallel link.
    if (index === undefined && repair.kind === 'equal-cost') return 'parallel';
    assert.deepEqual(backups, []);
    if (new Set(ways.map(([first]) => first)).size > 1) assert.equal(repair.kind, 'equal-cost');
    else if (options.at(-1).cost === Infinity) assert.equal(repair.reason, 'no-path');
    else assert.match(repair.reason, /^no-(label|sid)$/);
    return repair.reason ?? repair.kind;
  }
  assert.deepEqual(
    [repair.kind, protection, repair.srlg ?? false, repair.cost],
    ['ti-lfa', best.ofNode ? 'node' : 'link', best.ofSrlg, best.cost],
  );
  assert.ok(backups.length > 0);
  for (const { labels } of backups) assert.equal(labels.length, best.labels);
  for (const edges of world.branches(1, backups)) {
    assert.ok(!edges.some(best.fails), 'it meets the failure');
    assert.ok(owners.includes(edges.at(-1).to), 'it ends elsewhere');
    assert.equal(sum(edges), best.cost);
  }
  return `${protection}${best.ofSrlg ? ' srlg' : ''} ${Math.min(best.labels, 3)}`;
}

describe('TI-LFA', () => {
  it('gives the repair list of RFC 9855 §5, each label from its reader’s SRGB', () => {
    const [S, N1, N2, N3, R1, R2, R3, D] = [1, 2, 3, 4, 5, 6, 7, 8];
    const cheap = [
      [S, N2],
      [S, N1],
      [N1, D],
      [N1, R1],
      [N1, R2],
      [D, R3],
      [N2, R1],
    ].map((row) => [...row, 1]);
    const dear = [
      [R1, R2],
      [R2, R3],
      [S, N3],
      [N3, R1],
    ].map((row) => [...row, 1000]);
    const world = new RepairWorld([...cheap, ...dear]);
    world.protect(S, NODE);
    const binding = world.binding(S, D);
    assert.deepEqual(spelled(binding), [`${R1}`, `${R1}-${R2}`, `${R2}-${R3}`]);
    assert.deepEqual(hops(binding.backups), ['0:19005,5706,5807,23008']);
    assert.deepEqual([binding.protection, binding.repair.cost], ['node', 2003]);
  });

  it('gives the repair list of RFC 9855 §9, with the unprotected of two adjacency SIDs', () => {
    const cheap = [
      [1, 2],
      [2, 3],
      [3, 4],
      [4, 5],
      [5, 6],
      [3, 7],
      [3, 8],
      [8, 10],
      [9, 10],
    ].map((row) => [...row, 1]);
    const dear = [
      [2, 7],
      [7, 8],
      [8, 4],
      [7, 9],
    ].map((row) => [...row, 1000]);
    const world = new RepairWorld([...cheap, ...dear]);
    world.routers
      .get(7)
      .links.find(({ to }) => to === '8')
      .adjacencySids.push({ label: 4000 });
    world.protect(2, NODE);
    assert.deepEqual(spelled(world.binding(2, 6)), ['7-8', '8-4']);
    assert.deepEqual(hops(world.binding(2, 6).backups), ['9:4000,6104,20006']);
  });

  for (const [what, traits, expected] of [
    [
      'ECMP, LANs, SRLGs and anycast',
      COMMON,
      ['equal-cost', 'no-path', 'link 2', 'node 1', 'link srlg 2', 'node srlg 2'],
    ],
    ['missing SIDs and small SRGBs', LACKING, ['no-label', 'no-sid']],
  ]) {
    it(`property: with ${what}, each repair follows the converged path in the fewest labels`, () => {
      const seen = new Set();
      check(
        fc.property(fc.noBias(worlds(9, traits)), SETTINGS, ({ rows, traits: all }, settings) => {
          const world = new RepairWorld(rows, (number) => (number === 1 ? { overload: all[1].overload } : all[number]));
          const { paths, plane } = world.protect(1, settings);
          const owners = world.numbers.filter((number) => world.traits(number).offer !== undefined);
          for (const [index, ends] of [...world.numbers.map((each) => [each, [each]]), [ANYCAST.index, owners]]) {
            const binding = world.binding(1, index);
            if (binding && !binding.local) seen.add(judge(world, binding, ends, index, settings));
          }
          for (const way of world.waysFrom(1)) {
            const binding = paths.labelBinding(world.adjacencyLabel(way));
            seen.add(judge(world, binding, [way.at(-1).to], undefined, { srlgDisjoint: settings.srlgDisjoint }));
          }
          const repaired = [...plane.table.labels].filter(([, { repair }]) => repair?.kind);
          assert.equal(
            plane.table.coverage.rows.reduce((count, row) => count + row.link, 0),
            repaired.length,
          );
        }),
        100,
      );
      for (const each of expected) assert.ok(seen.has(each), `no case of ${each}`);
    });
  }

  it('takes the advertised metrics of a multi-homed prefix into account', () => {
    const world = new RepairWorld(ring(7), (number) => ({ offer: { 2: 0, 6: 10, 4: 3 }[number] }));
    world.protect(1, NODE);
    const { repair, protection, backups } = world.binding(1, ANYCAST.index);
    assert.deepEqual([protection, repair.cost], ['node', 7]);
    assert.deepEqual(
      world.branches(1, backups).map((edges) => edges.at(-1).to),
      [4],
    );
  });

  it('settles for less where the better repair is too deep, and says so where all are', () => {
    const rows = [...ring(6), [6, 2, 1]];
    const outcome = (maxSidDepth, all = rows) => {
      const world = new RepairWorld(
        all.map((row) => (row[0] === 4 ? [4, 5, 9] : row)),
        () => ({ maxSidDepth }),
      );
      world.protect(1, NODE);
      const { protection, repair } = world.binding(1, 3);
      return repair.reason ?? protection;
    };
    assert.deepEqual([outcome(3), outcome(2), outcome(2, ring(6))], ['node', 'link', 'too-deep']);
  });

  it('is on only where it is asked for, and goes before MRT there', () => {
    for (const [mrtPriority, elsewhere] of [
      [undefined, 'disabled'],
      [128, 'mrt'],
    ]) {
      const world = new RepairWorld(ring(5), () => ({ mrtPriority }));
      const { plane } = world.at(1);
      const outcomes = () => [2, 5].map((to) => world.binding(1, to).repair).map((each) => each?.kind ?? each?.reason);
      plane.directory.setTiLfa('test', '0', {});
      plane.directory.setTiLfa('test', '4', { scopes: [L2] });
      assert.deepEqual(outcomes(), ['ti-lfa', elsewhere]);
      for (const name of ['0', '4']) plane.directory.setTiLfa('test', name, undefined);
      assert.deepEqual([outcomes(), plane.table.coverage.rows], [[undefined, undefined], []]);
    }
  });

  it('sends by the repair while a link is down that the others still count on', () => {
    const world = new RepairWorld(ring(6));
    const member = world.protect(1);
    const { backups } = world.binding(1, 2);
    member.setLink(0, false);
    assert.deepEqual(world.binding(1, 2).nextHops, backups);
    // The other link has no way left around it.
    assert.deepEqual(
      [2, 6].map((to) => world.binding(1, to).repair.reason),
      ['in-use', 'no-path'],
    );
  });

  it('keeps an unprotected adjacency SID while only one level has lost its link', () => {
    const domain = new ScopedDomain(ring(4).map((row) => [...row, L1, L2]));
    const member = domain.at(1);
    member.plane.directory.setTiLfa('isis', '0', {});
    const lose = (scope) => {
      const router = domain.routerIn(scope, 1);
      const links = router.links.map((each, at) => ({ ...each, isLost: at === 0 }));
      member.sources.isis.setRouter('1', { ...router, links, local: true }, scope);
      member.settle();
      return hops(member.label(15000)?.nextHops);
    };
    assert.deepEqual([lose(L1), lose(L2)], [['0:'], []]);
  });

  it('takes a mapped SID for a node SID only if the prefix is known to be that router’s', () => {
    const lists = [false, true].map((ownerUnknown) => {
      const world = new RepairWorld(ring(6));
      Object.assign(world.routers.get(4).prefixes[0], { ownerUnknown });
      world.protect(1);
      return spelled(world.binding(1, 2));
    });
    assert.deepEqual(lists, [['4'], ['5', '3']]);
  });

  it('takes a tunnel past its first segment’s node', () => {
    const world = new RepairWorld(ring(5));
    for (const first of [node(2), link(0)]) {
      const { backups, protection } = world.protect(1).resolve([first, node(3)], { protection: 'node' });
      assert.deepEqual([protection, hops(backups)], ['node', ['4:21003']]);
    }
  });

  it('follows node SIDs, SRLGs and metrics as they change', () => {
    const world = new RepairWorld([[1, 2, 1, 1, [7]], ...ring(6).slice(1), [6, 3, 2]]);
    const member = world.protect(1, SRLG);
    const after = (change) => (change(), member.settle(), spelled(world.binding(1, 2)));
    const relink = (more) => () => {
      const router = world.routers.get(6);
      const links = router.links.map((each) => (each.to === '3' ? { ...each, ...more } : each));
      member.source.setRouter('6', { ...router, links });
    };
    assert.deepEqual(after(relink({ te: { lfa: { srlgs: [7] } } })), ['4']);
    assert.deepEqual(
      after(() => member.bind(loopback(4), undefined, `4 ${loopback(4)}`)),
      ['5', '3'],
    );
    assert.deepEqual(
      after(() => member.bind(loopback(4), 4, `4 ${loopback(4)}`)),
      ['4'],
    );
    assert.deepEqual(after(relink({ metric: 1 })), ['3']);
  });

  it('pauses between its searches in a large network, and goes on where it was', () => {
    const size = 300;
    const { plane, paths } = new Domain(ring(size), undefined, 'isis').at(1);
    plane.directory.setTiLfa('test', '0', NODE);
    const { dependencies } = plane;
    let pauses = 0;
    while (dependencies.backlog > 0) {
      const before = dependencies.backlog;
      dependencies.run(1);
      if (dependencies.backlog === before) pauses++;
    }
    assert.ok(pauses >= 5, `${pauses} pauses`);
    for (let to = 3; to <= size / 2; to++) assert.equal(paths.labelBinding(16000 + to).repair.cost, size + 1 - to);
  });

  it('searches nothing for more prefixes, and leaves the others’ entries alone', () => {
    const world = new RepairWorld(ring(8));
    const member = world.protect(1, NODE);
    const { allDistances } = ShortestPaths.prototype;
    let searches = 0;
    ShortestPaths.prototype.allDistances = function () {
      searches++;
      return allDistances.call(this);
    };
    try {
      member.changes.length = 0;
      for (let at = 0; at < 200; at++) {
        member.source.setPrefix('3', `198.51.100.${at}/32`, { prefix: `198.51.100.${at}/32`, metric: at });
      }
      member.bind('198.51.100.0/32', 100, 'many', 200);
      member.settle();
    } finally {
      ShortestPaths.prototype.allDistances = allDistances;
    }
    assert.deepEqual([searches, member.changes.length], [0, 400]);
    assert.equal(world.binding(1, 299).repair.segments, world.binding(1, 100).repair.segments);
    assert.equal(world.binding(1, 299).repair.cost, 6 + 199);
  });

  for (const [protocol, inner, outer] of [
    ['isis', L1, L2],
    ['ospf', AREA, BACKBONE],
  ]) {
    it(`property: in ${protocol}, a repair arrives although routers take its SIDs by routes of another scope`, () => {
      const scopes = fc.infiniteStream(fc.constantFrom([inner], [outer], [inner, outer]));
      let repairs = 0;
      check(
        fc.property(fc.noBias(networks(7)), scopes, (rows, each) => {
          const scoped = rows.map(([a, b, metric]) => [a, b, metric, ...each.next().value]);
          const domain = new ScopedDomain(scoped, [], () => ({ protected: true }));
          const member = domain.at(1);
          for (const { interface: name } of domain.routers.get(1).links)
            member.plane.directory.setTiLfa(protocol, name, NODE);
          member.settle();
          for (const [, { repair, type, index, nextHops, backups, protection }] of member.plane.table.labels) {
            if (repair?.kind !== 'ti-lfa') continue;
            const [neighbor] = domain.across(1, Number(nextHops[0].interface));
            for (const trail of domain.trails(1, { nextHops: backups })) {
              assert.equal(trail.at(-1), type === 'prefix' ? index : neighbor);
              assert.equal(trail.lastIndexOf(1), 0);
              if (protection === 'node' && !hasUnseenLinks(domain, inner)) assert.ok(!trail.includes(neighbor));
            }
            repairs++;
          }
        }),
        100,
      );
      assert.ok(repairs > 50);
    });
  }
});

/** Whether some link of the inner scope is beyond what router 1 hears. */
function hasUnseenLinks({ rows }, scope) {
  const [links, known] = [rows.filter((row) => row.includes(scope)), new Set([1])];
  for (const at of known) for (const [a, b] of links) if (a === at || b === at) known.add(a).add(b);
  return links.some(([a]) => !known.has(a));
}
