/** Dynamic candidate paths (RFC 9256 §5.2), on virtual time. Router 1 is the head end. */
import assert from 'node:assert/strict';
import {
  admits,
  allLists,
  branchesOf,
  domainOf,
  dynamicPolicy,
  LAN,
  pathId,
  risksOf,
  seeded,
  sumOf,
} from './computed.js';
import { hops, loopback, node, SRGB } from './domain.js';
import { routerId } from './graphs.js';

const CASES = 60 * Number(process.env.FUZZ_SCALE ?? 1);
const FIRST_SEED = CASES * Number(process.env.FUZZ_SEED ?? 0);

function randomTe(random) {
  return {
    teMetric: random(4) > 0 ? 1 + random(9) : undefined,
    minDelay: random(8) > 0 ? 1 + random(9) : undefined,
    affinities: [random(8), random(2)],
    srlgs: random(3) === 0 ? [1 + random(2)] : undefined,
  };
}

function randomDomain(random, size) {
  const maybe = (one, value) => (random(one) === 0 ? value : undefined);
  const te = () => ({ ...randomTe(random), noSid: maybe(8, true) });
  const row = (a, b, metric = 1 + random(3)) => [a, b, metric, maybe(5, 1 + random(3)) ?? metric, te()];
  const rows = Array.from({ length: size - 1 }, (_, at) => row(at + 2, Math.max(1, at + 1 - random(2))));
  for (let more = 2 + random(size); more > 0; more--) {
    const [a, b] = [1 + random(size), 1 + random(size)];
    const twin = rows.find(([x, y]) => (x === a && y === b) || (x === b && y === a));
    // Both ends must put parallel links in one order.
    if (twin) twin[3] = twin[2];
    if (a !== b) rows.push(twin ? row(a, b).with(2, 2).with(3, 2) : row(a, b));
  }
  const members = new Set(random(2) === 0 ? [1 + random(size), 1 + random(size), 1 + random(size)] : []);
  if (members.size > 1) for (const member of members) rows.push(row(member, LAN));
  return domainOf(rows, (number) => ({
    srgb: (number > 1 && maybe(14, [])) || [{ first: 16000 + 1000 * random(3), size: maybe(10, 4) ?? 1000 }],
    overload: maybe(12, true),
    noSid: maybe(10, true),
    lastHop: maybe(4, random(2) ? 'no-php' : 'explicit-null'),
    anycast: maybe(3, ['10.0.0.0/32', 0]),
    maxSidDepth: maybe(4, 1 + random(2)),
  }));
}

function randomObjective(random, size, endpoint) {
  const maybe = (one, value) => (random(one) === 0 ? value : undefined);
  const excluded = 2 + random(size - 1);
  return {
    metric: ['igp', 'te', 'te', 'delay'][random(4)],
    excludeAny: maybe(6, [random(3)]),
    includeAny: maybe(8, [random(3), 32]),
    includeAll: maybe(16, [random(3), 32]),
    excludeSrlgs: maybe(6, [1]),
    excludeNodes: maybe(excluded === endpoint ? 20 : 5, [String(excluded)]),
    maxMetric: maybe(6, 5 + random(15)),
    maxDepth: maybe(2, random(4)),
  };
}

function compute(head, endpoint, objectives) {
  head.plane.policies.set('p', dynamicPolicy(endpoint, objectives));
  head.settle();
  return resultOf(head, Object.keys(objectives)[0]);
}

const resultOf = (head, name) => head.plane.computed.of(pathId('p', name)).result;

/** Follows what is in the forwarding table, and returns its links and its score. */
function follow(domain, endpoint, name, objective) {
  const head = domain.at(1);
  const [solution, route] = [resultOf(head, name), head.entry('path', pathId('p', name))];
  if (solution.reason) return assert.equal(route, undefined);
  const branches = branchesOf(domain, 1, route);
  for (const branch of branches) {
    assert.equal(branch.at(-1).to, endpoint);
    assert.ok(branch.every((link) => admits(domain, link, objective)));
  }
  const worst = Math.max(...branches.map((branch) => sumOf(branch, objective)));
  assert.equal(solution.metric, worst);
  const routersOf = (branch) => String(branch.map(({ to }) => to));
  assert.ok(branches.some((each) => sumOf(each, objective) === worst && routersOf(each) === String(solution.hops)));
  const labels = Math.max(...route.nextHops.map((hop) => hop.labels.length));
  return { links: branches.flat(), score: [worst, labels, solution.segments.length] };
}

const OBJECTIVE_KEYS = {
  'exclude-any': 'excludeAny',
  'include-any': 'includeAny',
  'include-all': 'includeAll',
  'exclude-srlg': 'excludeSrlgs',
  'exclude-node': 'excludeNodes',
  'max-metric': 'maxMetric',
  'max-depth': 'maxDepth',
};

/** The constraints that it names leave no path, and there is one without any of them. */
function checkBlame(domain, endpoint, objective, { constraints }) {
  const self = domain.routers.get(1);
  const { maxSidDepth } = self;
  const hasPath = (names) => {
    const only = Object.fromEntries(names.map((name) => [OBJECTIVE_KEYS[name], objective[OBJECTIVE_KEYS[name]]]));
    const metric = names.includes('metric') || names.includes('max-metric') ? objective.metric : 'igp';
    self.maxSidDepth = names.includes('max-sid-depth') ? maxSidDepth : undefined;
    const lists = allLists(domain, endpoint, { ...only, metric });
    self.maxSidDepth = maxSidDepth;
    return lists.length > 0;
  };
  const named = constraints.filter((name) => !['topology', 'sids'].includes(name));
  assert.ok(!hasPath(named), `${constraints} leave a path`);
  for (const name of named) assert.ok(hasPath(named.filter((each) => each !== name)), `${name} is not to blame`);
}

function eachCase(first, check) {
  for (let seed = FIRST_SEED + first; seed < FIRST_SEED + first + CASES; seed++) {
    const random = seeded(7919 * seed);
    const size = 4 + random(4);
    try {
      check(randomDomain(random, size), random, size);
    } catch (error) {
      throw new Error(`seed ${seed}: ${error.message}`, { cause: error });
    }
  }
}

/** Changes one direction of the links from a router to another, or with undefined takes them away. */
function relink(domain, from, to, change) {
  const router = domain.routers.get(from);
  router.links = router.links.flatMap((link) => (link.to !== String(to) ? link : change ? { ...link, ...change } : []));
  domain.at(1).source.setRouter(String(from), { ...router, local: from === 1 });
}

/** Gives about half of the links a new value of one attribute. */
function retune(domain, random) {
  const kind = ['teMetric', 'minDelay', 'affinities', 'srlgs'][random(4)];
  for (const link of domain.links.filter(({ id }) => id !== 'lan' && random(2) === 0)) {
    link[kind] = randomTe(random)[kind];
    const router = domain.routers.get(link.from);
    const own = router.links[link.interface];
    const te = { 'sr-policy': { ...own.te['sr-policy'], [kind]: link[kind] } };
    router.links = router.links.with(link.interface, { ...own, te });
    domain.at(1).source.setRouter(String(link.from), { ...router, local: link.from === 1 });
  }
  domain.at(1).settle();
}

const grid = (side) =>
  Array.from({ length: side * side }, (_, at) => at + 1).flatMap((at) => [
    ...(at % side > 0 ? [[at, at + 1, 1]] : []),
    ...(at + side <= side * side ? [[at, at + side, 1]] : []),
  ]);

/** Each router has a link to all of the next layer. */
const fabric = (...layers) =>
  layers.slice(1).flatMap((layer, at) => layer.flatMap((b) => layers[at].map((a) => [a, b, 1])));

const ring = (...metrics) => metrics.map((metric, at) => [at + 1, ((at + 1) % metrics.length) + 1, metric]);
const BACKUP = { disjointFrom: { candidatePath: 'main', type: 'link' } };

describe('computed paths', () => {
  it('agree with a search of all segment lists, and the label tables lead along them (fuzz)', () => {
    const seen = { none: 0, long: 0, detour: 0 };
    eachCase(1, (domain, random, size) => {
      for (let round = 0; round < 12; round++) {
        const endpoint = round % 2 ? size : 2 + random(size - 1);
        const objective =
          round % 3 ? randomObjective(random, size, endpoint) : { metric: 'te', maxDepth: 1 + random(2) };
        compute(domain.at(1), endpoint, { main: objective });
        if (round % 4 === 1) retune(domain, random);
        const result = resultOf(domain.at(1), 'main');
        const [best] = allLists(domain, endpoint, objective);
        assert.deepEqual(follow(domain, endpoint, 'main', objective)?.score, best?.score);
        if (!best) checkBlame(domain, endpoint, objective, result);
        seen.none += Number(!best);
        seen.long += Number(best?.score[2] > 2);
        seen.detour += Number(best?.score[0] > allLists(domain, endpoint, { ...objective, maxDepth: 16 })[0]?.score[0]);
      }
    });
    for (const [kind, count] of Object.entries(seen)) assert.ok(count > 5, `few cases are ${kind}`);
  });

  it('are the best primary that leaves a disjoint backup, and the best such backup (fuzz)', () => {
    const seen = { pair: 0, none: 0, trap: 0 };
    eachCase(1_000_001, (domain, random, size) => {
      for (const type of ['link', 'node', 'srlg', 'node-and-srlg', 'link', 'node']) {
        const endpoint = 2 + random(size - 1);
        const main = random(2) ? { metric: 'te' } : randomObjective(random, size, endpoint);
        const spare = random(2) ? main : randomObjective(random, size, endpoint);
        const disjointFrom = { candidatePath: 'main', type };
        compute(domain.at(1), endpoint, { main, spare: { ...spare, disjointFrom } });
        if (random(2) === 0) retune(domain, random);
        const result = resultOf(domain.at(1), 'main');
        const [mains, spares] = [main, spare].map((objective) => allLists(domain, endpoint, objective));
        const bits = [...new Set(risksOf(domain.links, type, endpoint))];
        const maskOf = ({ links }) =>
          risksOf(links, type, endpoint).reduce((mask, risk) => mask | (1 << bits.indexOf(risk)), 0);
        const bestByRisks = new Map();
        for (const list of spares) if (!bestByRisks.has(maskOf(list))) bestByRisks.set(maskOf(list), list);
        const backupOf = (list) => {
          const mask = maskOf(list);
          for (const [risks, each] of bestByRisks) if ((risks & mask) === 0) return each;
        };
        const [primary, backup] = [follow(domain, endpoint, 'main', main), follow(domain, endpoint, 'spare', spare)];
        const paired = mains.find(backupOf);
        assert.deepEqual(primary?.score, (paired ?? mains[0])?.score);
        assert.deepEqual(backup?.score, (primary ? backupOf(primary) : spares[0])?.score);
        assert.equal(result.metricAlone, paired?.score[0] > mains[0]?.score[0] ? mains[0].score[0] : undefined);
        if (paired) assert.equal(maskOf(primary) & maskOf(backup), 0);
        seen[!paired ? 'none' : result.metricAlone ? 'trap' : 'pair']++;
      }
    });
    for (const [kind, count] of Object.entries(seen)) assert.ok(count > 2, `few cases are ${kind}`);
  });

  it('hand the forwarding plane nothing while the result is the same', () => {
    const domain = domainOf([...ring(1, 1, 1, 1).map((row) => [...row, 1, { teMetric: row[0] > 2 ? 1 : 5 }])]);
    const head = domain.at(1);
    assert.deepEqual(compute(head, 3, { main: { metric: 'te' } }).hops, ['4', '3']);
    head.takeEvents();
    head.changes.length = 0;
    relink(domain, 2, 3, { te: { 'sr-policy': { teMetric: 7 } } });
    head.settle();
    relink(domain, 2, 1, { metric: 3 });
    head.settle();
    assert.deepEqual(resultOf(head, 'main').hops, ['4', '3']);
    assert.deepEqual(
      [head.changes.filter(({ kind }) => kind === 'path' || kind === 'steering'), head.events],
      [[], []],
    );
  });

  it('keep their segments when others become just as good', () => {
    for (const [near, far] of [
      [2, 4],
      [4, 2],
    ]) {
      const domain = domainOf(
        ring(1, 1, 1, 1)
          .map((row) => [...row, 1, {}])
          .concat([[1, 3, 1, 1, { teMetric: 9 }]]),
      );
      relink(domain, far, 3, { te: { 'sr-policy': { teMetric: 2 } } });
      const before = compute(domain.at(1), 3, { main: { metric: 'te' } });
      assert.deepEqual(before.hops, [String(near), '3']);
      relink(domain, far, 3, { te: undefined });
      domain.at(1).settle();
      assert.deepEqual(resultOf(domain.at(1), 'main'), before);
    }
  });

  it('replace the old path in one change, when a link or a SID that it names is gone', () => {
    const domain = domainOf(ring(1, 1, 1, 1, 1, 1).concat([[2, 4, 9, 9, { teMetric: 1 }]]));
    const head = domain.at(1);
    const step = (change) => {
      head.changes.length = 0;
      change();
      head.settle();
      const paths = head.changes.filter(({ kind }) => kind === 'path' || kind === 'steering');
      return paths.map(({ entry }) => entry && hops(entry.nextHops));
    };
    assert.deepEqual(compute(head, 4, { main: { metric: 'te', excludeNodes: ['6'] } }).hops, ['2', '4']);
    head.takeEvents();
    assert.deepEqual(
      step(() => relink(domain, 2, 4, undefined)),
      [['0:16004']],
    );
    assert.deepEqual(
      step(() => head.bind(loopback(4), undefined, `4 ${loopback(4)}`)),
      [['0:16003,15001']],
    );
    assert.deepEqual(
      step(() => head.bind(loopback(4), 44, `4 ${loopback(4)}`)),
      [['0:16044']],
    );
    assert.deepEqual(head.takeEvents(), []);
  });

  it('take over from an explicit path without a gap, and leave nothing behind', () => {
    const head = domainOf(ring(1, 1, 1)).at(1);
    const lists = [{ name: 'only', weight: 1, segments: [node(2)], reverse: { segments: [] } }];
    const candidatePaths = [{ name: 'given', preference: 1, discriminator: 0, lists }];
    head.plane.policies.set('p', { color: 1, endpoint: routerId(2), candidatePaths });
    head.settle();
    head.takeEvents();
    head.changes.length = 0;
    compute(head, 2, { main: {} });
    const changes = head.changes.map(({ kind, entry }) => `${entry ? 'set' : 'remove'} ${kind}`);
    assert.deepEqual(changes, ['set path', 'set steering', 'remove path']);
    assert.deepEqual(head.takeEvents(), [{ name: 'p', previous: 'given', active: 'main' }]);
    head.plane.policies.set('p', undefined);
    head.settle();
    assert.deepEqual(
      [...head.fib.keys()].filter((key) => key.includes('policy:')),
      [],
    );
  });

  it('leave the backup as it is until the monitor has vouched for the new primary', () => {
    const domain = domainOf(ring(1, 1, 2, 2));
    const head = domain.at(1);
    compute(head, 3, { main: {}, spare: BACKUP });
    const health = (name, value) => (head.paths.setHealth(pathId('p', name), value), head.settle());
    for (const name of ['main', 'spare']) health(name, 'up');
    assert.deepEqual(
      head.entry('steering', 'policy:p').candidates.map(({ name }) => name),
      ['main', 'spare'],
    );
    head.takeEvents();
    relink(domain, 2, 3, undefined);
    head.settle();
    health('main', 'down');
    domain.clock.advance(60e6);
    assert.deepEqual([resultOf(head, 'main').hops, resultOf(head, 'spare').isDisjoint], [['4', '3'], false]);
    health('main', 'up');
    assert.deepEqual(resultOf(head, 'spare').constraints, ['disjoint-from']);
    assert.deepEqual(
      head.takeEvents().map(({ active }) => active),
      ['spare', 'main'],
    );
  });

  it('find a way past a router in a mesh with too many best paths to go through', () => {
    const SIDE = 18;
    const { metric, segments } = compute(domainOf(grid(SIDE)).at(1), SIDE * SIDE, { main: { excludeNodes: ['150'] } });
    assert.deepEqual([metric, segments.length], [2 * (SIDE - 1), 2]);
  });

  it('find a disjoint pair where there are too many equal-cost paths to try', () => {
    const layers = Array.from({ length: 6 }, (_, at) => [2, 3, 4].map((first) => first + 3 * at));
    for (const [rows, endpoint, least] of [
      [grid(6), 36, 10],
      [fabric([1], ...layers, [20]), 20, 7],
    ]) {
      const domain = domainOf(rows);
      for (const type of ['link', 'node']) {
        compute(domain.at(1), endpoint, { main: {}, spare: { disjointFrom: { candidatePath: 'main', type } } });
        const [main, spare] = ['main', 'spare'].map((name) => follow(domain, endpoint, name, {}));
        assert.deepEqual([main.score[0], spare?.score[0]], [least, least]);
        const taken = new Set(risksOf(main.links, type, endpoint));
        assert.ok(!risksOf(spare.links, type, endpoint).some((risk) => taken.has(risk)));
      }
    }
  });

  it('keep a pair when another becomes just as good', () => {
    for (const [near, far] of [
      [2, 3],
      [3, 2],
    ]) {
      const domain = domainOf(fabric([1], [2, 3], [4]));
      relink(domain, far, 4, { metric: 2 });
      const head = domain.at(1);
      compute(head, 4, { main: {}, spare: BACKUP });
      relink(domain, far, 4, { metric: 1 });
      head.settle();
      assert.deepEqual(resultOf(head, 'main').hops, [String(near), '4']);
    }
  });

  it('are not computed again for an attribute that they do not heed', () => {
    const domain = domainOf(ring(1, 1, 1, 1).map((row) => [...row, 1, { minDelay: row[0] }]));
    const { plane } = domain.at(1);
    for (const metric of ['igp', 'te', 'delay']) plane.policies.set(metric, dynamicPolicy(3, { main: { metric } }));
    plane.settle();
    const [computed, setComputed] = [[], plane.paths.setComputed.bind(plane.paths)];
    plane.paths.setComputed = (id, spec) => (computed.push(id), setComputed(id, spec));
    relink(domain, 2, 3, { te: { 'sr-policy': { minDelay: 50 } } });
    plane.settle();
    assert.deepEqual(computed, [pathId('delay', 'main')]);
    assert.deepEqual(plane.computed.of(pathId('delay', 'main')).result.hops, ['4', '3']);
  });

  it('take the adjacency SID of a link that two IGPs report', () => {
    const domain = domainOf([
      [1, 2, 1],
      [2, 3, 1, 1, { srlgs: [7] }],
      [2, 3, 1],
    ]);
    const head = domain.at(1);
    const other = head.plane.directory.topology.source('other', 'ospfv3');
    for (const [id, router] of domain.routers)
      other.setRouter(String(id), { ...router, prefixes: [], local: id === 1 });
    compute(head, 3, { main: { excludeSrlgs: [7] } });
    assert.deepEqual(hops(head.entry('path', pathId('p', 'main'))?.nextHops), ['0:15002']);
  });

  it('say that a pair must lie in one area', () => {
    const domain = domainOf([
      [1, 2, 1],
      [1, 2, 1],
    ]);
    const head = domain.at(1);
    for (const [id, router] of domain.routers) {
      for (const [at, area] of ['', 'other'].entries())
        head.source.setRouter(String(id), { ...router, links: [router.links[at]], local: id === 1 }, area);
    }
    compute(head, 2, { main: {}, spare: BACKUP });
    assert.match(resultOf(head, 'spare').detail, /is link-disjoint from main within one area or level,/);
  });

  it('tell each new cause once', () => {
    const domain = domainOf(ring(5, 5, 20));
    const head = domain.at(1);
    const told = () => (
      head.settle(),
      head.takeEvents().map(({ active, unsolved }) => active ?? unsolved.failure.detail)
    );
    compute(head, 3, { main: { maxMetric: 9 } });
    assert.deepEqual(told(), ['no path to 3 meets max-metric 9; the least is 10']);
    relink(domain, 2, 3, { metric: 6 });
    assert.deepEqual(told(), []);
    relink(domain, 2, 3, { metric: 4 });
    assert.deepEqual(told(), ['main']);
    compute(head, 3, { main: { excludeNodes: ['2', 'nobody'], metric: 'delay' } });
    assert.deepEqual(told(), ['no path to 3 meets metric delay; links without that metric are left out']);
    assert.deepEqual(head.plane.computed.of(pathId('p', 'main')).unknownNodes, ['nobody']);
  });

  it('say what is wrong with an endpoint', () => {
    const head = domainOf(ring(1, 1, 1), (number) => ({ anycast: number > 1 && ['10.9.9.9/32', 99] })).at(1);
    const why = (endpoint) => compute(head, endpoint, { main: {} }).detail;
    assert.equal(why('10.9.9.9'), 'the endpoint 10.9.9.9 is an anycast address, of 2, 3');
    assert.equal(why(1), 'the endpoint 10.0.0.1 is this node');
    assert.equal(why('10.8.8.8'), 'the endpoint 10.8.8.8 is in no area or level of this node');
    head.source.setPrefix('2', '10.8.8.8/32', { prefix: '10.8.8.8/32', metric: 5, routeType: 'inter-area' });
    head.settle();
    assert.equal(resultOf(head, 'main').detail, 'the endpoint 10.8.8.8 is in another area or level, behind 2');
  });

  it('take no node SID that a border router would carry through another level', () => {
    const head = domainOf([...ring(1, 1, 1, 9), [2, 5, 1]], () => ({ srgb: SRGB })).at(1);
    const ends = () => (head.settle(), resultOf(head, 'main').segments.map(({ name }) => name));
    compute(head, 4, { main: {} });
    assert.deepEqual(ends(), ['4']);
    const passOn = (metric) =>
      head.source.setPrefix('5', loopback(4), { prefix: loopback(4), metric, readvertised: true });
    passOn(2);
    assert.deepEqual(ends(), ['4']);
    passOn(1);
    assert.deepEqual(ends(), ['3', '4']);
  });
});
