import assert from 'node:assert/strict';
import fc from 'fast-check';
import { whatIf } from '#dist/audit/index.js';
import { answerLines } from '#dist/cli/what-if/text.js';
import { atOnce } from '#dist/common/steps.js';
import { attributesOf, definitionOf, flexNetworks, referenceOf, waysOf } from '../support/flex-networks.js';
import { check } from '../support/property.js';
import { findingsOf, prefixSid, scopeOf, viewOf } from './views.js';

const nameOf = (number) => 'ABCDEFGH'[number - 1];
const BY_DELAY = definitionOf({ priority: 1, metric: 'delay' });

function applying({ minDelay, ...rest }) {
  return { applications: new Map([['flex-algo', { ...rest, delayRange: minDelay && { min: minDelay } }]]) };
}

/** It takes part, with a SID. `delays` are by neighbour. */
const member =
  (delays = {}, ...flexAlgos) =>
  ({ sids, links }) => ({
    algorithms: [0, 128],
    attributes: { flexAlgos },
    sids: [...sids, prefixSid(sids[0].target, 100 + sids[0].sid, { algorithm: 128 })],
    links: links.map((link) => ({ ...link, attributes: applying({ minDelay: delays[link.to] ?? 1 }) })),
  });

function viewOfNetwork(network) {
  const changes = Array.from(network.routers, ([number, { isMember, definition }]) => [
    nameOf(number),
    (router) => ({
      ...(isMember && member()(router)),
      attributes: { flexAlgos: definition && [definitionOf(definition)] },
      links: waysOf(network, number).map(({ to, direction }) => ({
        to: nameOf(to),
        metric: direction.igp,
        attributes: applying(attributesOf(direction)),
      })),
    }),
  ]);
  const links = network.links.map(([a, b]) => `${nameOf(a)}-${nameOf(b)}`).join(' ');
  return viewOf(scopeOf(links, Object.fromEntries(changes)));
}

const ask = (view, question, own) => atOnce(whatIf(view, question, own));
const course = ({ routers }) => routers.join('');

describe('what-if in a Flex-Algo', () => {
  it('counts what a brute-force search finds for each link of random graphs, and ranks alike', () => {
    const pairOf = ([a, b]) => [a, b].sort().join();
    const property = fc.property(flexNetworks(6, { lans: false }), (given) => {
      const links = [...new Map(given.links.map((link) => [pairOf(link), link])).values()];
      // One definition, which no failure takes away.
      const { definition } = given.routers.get(referenceOf(given).winner ?? 1);
      const routers = new Map(Array.from(given.routers, ([number, router]) => [number, { ...router, definition }]));
      fc.pre(definition !== undefined && [...routers.values()].some(({ isMember }) => isMember));
      const network = { links, routers, lan: [] };
      const [view, before] = [viewOfNetwork(network), referenceOf(network)];
      const pairs = [...routers.keys()]
        .flatMap((from) => [...routers.keys()].map((to) => [from, to]))
        .filter(([from, to]) => from !== to && before.distance(from, to) < Infinity);
      const { coverage, ranking } = ask(view, { everyLink: true, algorithm: 128 });
      assert.equal(coverage.paths, pairs.length);
      for (const link of links) {
        const after = referenceOf({ ...network, links: links.filter((other) => other !== link) });
        const crosses = (from, to) =>
          before.firstHops(from, to).some((way) => pairOf([from, way.to]) === pairOf(link) || crosses(way.to, to));
        const broken = pairs.filter(([from, to]) => after.distance(from, to) === Infinity).length;
        const expected = [broken, pairs.filter(([from, to]) => crosses(from, to)).length - broken];
        const [from, to] = link.slice(0, 2).sort().map(nameOf);
        const { counts } = ask(view, { failLinks: [{ from, to }], algorithm: 128 }).effects;
        const row = ranking.find((each) => each.from === from && each.to === to);
        for (const found of [counts, row]) assert.deepEqual([found.broken, found.moved], expected, `${from} ${to}`);
      }
    });
    check(property, 40);
  });

  it('elects again when the winner fails, or is cut off', () => {
    const byIgp = { ...BY_DELAY, metricType: 0, priority: 0 };
    const view = (...others) =>
      viewOf(
        scopeOf('A-B B-C A-C C-D', {
          A: member({ C: 9 }, ...others),
          B: member(),
          C: member(),
          D: member({}, BY_DELAY),
        }),
      );
    for (const question of [{ failNodes: ['D'] }, { failLinks: [{ from: 'C', to: 'D' }] }]) {
      const effects = (...others) => ask(view(...others), { ...question, algorithm: 128 }).effects;
      assert.deepEqual(
        effects(byIgp).moved.map(({ before, after }) => [before, after].map(course)),
        [['ABC', 'AC']],
      );
      assert.ok(effects().broken.some(({ from, to }) => from === 'A' && to === 'B'));
    }
  });

  it('follows a tunnel in the algorithm of each segment, whatever is asked', () => {
    const A = (router) => ({ ...member({ C: 9 }, BY_DELAY)(router), local: true });
    const view = viewOf(scopeOf('A-B B-C A-C', { A, B: member(), C: member() }));
    const tunnel = (name, algorithm) => ({
      kind: 'tunnel',
      name,
      segments: [{ type: 'prefix', prefix: '192.0.2.3/32', algorithm }],
    });
    for (const algorithm of [undefined, 128]) {
      const { own } = ask(view, { failLinks: [{ from: 'B', to: 'C' }], algorithm }, [
        tunnel('plain'),
        tunnel('quick', 128),
      ]).effects;
      assert.deepEqual(
        own.map(({ name, before, after }) => [name, before.join(''), after.join('')]),
        [['quick', 'ABC', 'AC']],
      );
    }
  });

  it('says which paths it followed, and refuses an algorithm that nobody has', () => {
    const view = viewOf(scopeOf('A-B', { A: member({}, BY_DELAY), B: member() }));
    const metrics = [{ from: 'A', to: 'B', metric: 5 }];
    assert.deepEqual(ask(view, { metrics }).coverage.unseen, [
      'the paths of Flex-Algo are not followed unless an algorithm is named (the view has 128)',
    ]);
    const answer = ask(view, { metrics, algorithm: 128 });
    assert.match(answer.coverage.unseen.join(), /only the IGP's metric is changed/);
    assert.ok([...answerLines(answer)].includes('2 routers, 1 link, 2 paths of algorithm 128.'));
    assert.throws(() => ask(view, { metrics, algorithm: 129 }), /no router in the view takes part in algorithm 129/);
    assert.throws(() => ask(view, { metrics, algorithm: '128' }), /must be 0, or a whole number from 128 to 255/);
  });
});

describe('flex-algo-mismatch', () => {
  const mismatches = (scope) => findingsOf(viewOf(scope)).filter(({ kind }) => kind === 'flex-algo-mismatch');

  it('lets two areas of level 1 have their own definitions, and wants one in each', () => {
    const areas = (...ofSecond) =>
      scopeOf('A-B C-D', { A: member({}, BY_DELAY), B: member(), C: member({}, ...ofSecond), D: member() }, 'level-1');
    assert.deepEqual(mismatches(areas({ ...BY_DELAY, metricType: 2 })), []);
    assert.deepEqual(
      mismatches(areas()).map(({ routers }) => routers),
      [['C', 'D']],
    );
  });
});
