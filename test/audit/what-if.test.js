import assert from 'node:assert/strict';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { whatIf } from '#dist/audit/index.js';
import { answerLines } from '#dist/cli/what-if/text.js';
import { atOnce } from '#dist/common/steps.js';
import { check } from '../support/property.js';
import { block, prefixSid, scopeOf, viewOf } from './views.js';

const ask = (scopes, question, own, source) => atOnce(whatIf(viewOf(scopes, source), question, own));
const link = (text) => ({ from: text.split(' ')[0], to: text.split(' ')[1] });
const failing = (scopes, ...links) => ask(scopes, { failLinks: links.map(link) }).effects;
const course = ({ routers, cost }) => `${routers.join('')}:${cost}`;
const rows = (paths) => paths.map(({ before, after }) => `${course(before)} ${course(after)}`);
const nonZero = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
const lanOf = (...members) => ({
  pseudonode: true,
  prefixes: [],
  sids: [],
  links: members.map((to) => ({ to, metric: 0 })),
});
const NO_SR = { srgb: undefined, sids: [] };
const ANYCAST = '198.51.100.1/32';
const withPrefix =
  (prefix, index, more) =>
  ({ prefixes, sids }) => ({
    prefixes: [...prefixes, { prefix, metric: 0, ...more }],
    sids: [...sids, prefixSid(prefix, index)],
  });

describe('what-if', () => {
  it('finds the alternates of RFC 5286, figure 1, and none once the neighbour would send the packet back', () => {
    const repairs = (metric) => failing(scopeOf(`S-E:5 S-N:8 E-D:4 N-D:${metric}`), 'S E').moved;
    const ofS = (metric) => repairs(metric).find(({ from, to }) => from === 'S' && to === 'D');
    assert.deepEqual([rows([ofS(3)]), ofS(3)['no-repair-at']], [['SED:9 SND:11'], undefined]);
    assert.deepEqual([rows([ofS(30)]), ofS(30)['no-repair-at']], [['SED:9 SND:38'], 'S']);
  });

  it('takes no alternate that passes the router that fails, or that is overloaded', () => {
    const links = 'S-E:5 S-N:5 N-E:4 E-D:3 S-X:50 X-D:90';
    const lacks = (question, changes) =>
      ask(scopeOf(links, changes), question).effects['no-repair'].some(
        ({ router, to }) => router === 'S' && to.includes('D'),
      );
    const cut = { failLinks: [link('S E')] };
    assert.deepEqual(
      [lacks(cut), lacks({ failNodes: ['E'] }), lacks(cut, { N: { overload: true } })],
      [false, true, true],
    );
  });

  describe('with TI-LFA', () => {
    const withSids = (backup, more) => (router) => ({
      links: router.links.map((each, at) => ({ ...each, adjacencySids: [{ label: 15000 + at, backup }] })),
      ...more,
    });
    const all = (links, change) => Object.fromEntries(links.match(/[A-Z]\w*/g).map((name) => [name, change]));
    const RING = 'A-B B-C C-D D-E E-F F-A';
    const ofA = (question, changes) => {
      const { effects } = ask(scopeOf(RING, changes), question);
      const rowsOfA = [...effects.repairs, ...effects['no-repair']].filter(({ router }) => router === 'A');
      return rowsOfA.map(({ kind = 'none', to }) => `${kind} ${to.join('')}`);
    };
    const cut = { failLinks: [link('A B')] };

    it('counts it only where the link is protected, and says where it could be', () => {
      assert.deepEqual(ofA(cut, all(RING, withSids(true))), ['ti-lfa BC', 'equal-cost D']);
      assert.deepEqual(ofA(cut, {}), ['ti-lfa-possible BC', 'equal-cost D', 'none BC']);
    });

    it('does not take the protection of a link for that of a node', () => {
      const rowsOfA = ofA({ failNodes: ['B'] }, all(RING, withSids(true)));
      assert.deepEqual(rowsOfA, ['ti-lfa-possible C', 'equal-cost D', 'none C']);
    });

    it('believes the label table of the node that is asked, and not its adjacency SIDs', () => {
      const scope = scopeOf(`${RING} F-B:15`, { ...all(RING, withSids(true)), A: withSids(true, { local: true }) });
      const toC = (question, ...repairs) =>
        atOnce(whatIf(viewOf(scope), question, [], new Map(repairs))).effects.repairs.find(
          ({ router, to }) => router === 'A' && to.includes('C'),
        ).kind;
      const [ofLink, ofNode] = ['link', 'node'].map((protection) => [3, protection]);
      assert.deepEqual([toC(cut), toC(cut, ofLink), toC(cut, ofNode)], ['lfa', 'ti-lfa', 'ti-lfa']);
      const failB = { failNodes: ['B'] };
      assert.deepEqual([toC(failB, ofLink), toC(failB, ofNode)], ['ti-lfa-possible', 'ti-lfa']);

      const ring = viewOf(scopeOf(RING, { ...all(RING, withSids(true)), A: withSids(true, { local: true }) }));
      const { effects } = atOnce(whatIf(ring, cut, [], new Map()));
      assert.deepEqual(effects['no-repair'], [{ router: 'A', destinations: 2, to: ['B', 'C'] }]);
      const { ranking } = atOnce(whatIf(ring, { everyLink: true }, [], new Map()));
      assert.equal(ranking.find(({ from, to }) => from + to === 'AB')['no-repair'], effects.counts['no-repair']);
    });

    it('finds none past a router without labels, or deeper than the router can push', () => {
      assert.deepEqual(ofA(cut, { A: withSids(true, { maxSidDepth: 1 }) }), ['equal-cost D', 'none BC']);
      assert.deepEqual(ofA(cut, { A: withSids(true), E: NO_SR }), ['equal-cost D', 'none BC']);
    });

    it('ranks each link as its failure alone comes out, with more routers than it keeps computations for', () => {
      const links = `${Array.from({ length: 40 }, (_, at) => `R${at}-R${(at + 1) % 40}`).join(' ')} R0-X`;
      const scope = scopeOf(links, { ...all(links, withSids(true)), R7: withSids(true, { maxSidDepth: 1 }) });
      const { ranking } = ask(scope, { everyLink: true });
      const lacking = ranking.filter((row) => row['no-repair'] > 0);
      assert.deepEqual(lacking.map(({ from, to }) => `${from} ${to}`).sort(), ['R0 X', 'R6 R7', 'R7 R8']);
      for (const row of lacking)
        assert.equal(row['no-repair'], ask(scope, { failLinks: [row] }).effects.counts['no-repair']);
    });
  });

  it('counts the paths of a router that fails apart from those that break', () => {
    const { counts, broken } = ask(scopeOf('A-B B-C'), { failNodes: ['192.0.2.2'] }).effects;
    assert.deepEqual(nonZero(counts), { broken: 2, 'no-repair': 2, 'of-failed-routers': 4 });
    assert.deepEqual([broken[0].reason, broken[0].detail], ['no-route', 'A has no route']);
  });

  it('changes a metric in one direction', () => {
    const metric = (value) => ask(scopeOf('A-B B-C A-C'), { metrics: [{ ...link('A B'), metric: value }] });
    assert.deepEqual(rows(metric(30).effects.moved), ['AB:10 ACB:20']);
    assert.deepEqual(metric(30).changes, ['the link from A to B has metric 30 in that direction, not 10']);
    assert.deepEqual(nonZero(metric(11).effects.counts), { 'other-cost': 1 });
  });

  it('says where a detour has no label, also for a second SID of a router', () => {
    const detail = (changes) => failing(scopeOf('A-B A-X X-B', changes), 'A B').broken.map((each) => each.detail);
    assert.deepEqual(detail({ X: NO_SR }), Array(2).fill('X does not do segment routing'));
    assert.deepEqual(detail({ X: { srgb: block(16000, 16099) }, B: withPrefix('10.0.0.1/32', 100) }), [
      'the SRGB of X is too small for index 100 of 10.0.0.1/32',
    ]);
    assert.deepEqual(detail({ X: { srgb: block(16000, 16100) }, B: withPrefix('10.0.0.1/32', 100) }), []);
  });

  it('follows anycast to another owner', () => {
    const owners = { A: withPrefix(ANYCAST, 50), D: withPrefix(ANYCAST, 50) };
    const { effects } = ask(scopeOf('A-B B-C:20 C-D', owners), { failNodes: ['A'] });
    assert.deepEqual([effects['other-owner'][0].to, ...rows(effects['other-owner'])], [ANYCAST, 'BA:10 BCD:30']);
    assert.equal(effects.counts['other-owner'], 1);
  });

  it('fails all parallel links, or the one that is named, whose directions it tells by their addresses', () => {
    const way = (to, metric, localAddress) => ({ to, metric, localAddress });
    const scope = scopeOf('A-B', {
      A: { links: [way('B', 10, '10.0.0.1'), way('B', 20, '10.0.1.1')] },
      B: { links: [way('A', 10, '10.0.1.2'), way('A', 20, '10.0.0.2')] },
    });
    assert.equal(failing(scope, 'B A').counts.broken, 2);
    assert.deepEqual(rows(failing(scope, 'A B#1').moved), ['AB:10 AB:20']);
    assert.deepEqual(rows(failing(scope, 'A B#2').moved), ['BA:10 BA:20']);
  });

  it('takes the first router off a LAN, and leaves the others on it', () => {
    const scope = scopeOf('A-L B-L C-L', { L: lanOf('A', 'B', 'C') });
    const pairs = (name) => failing(scope, name).broken.map(({ from, to }) => from + to);
    assert.deepEqual(
      [pairs('A B'), pairs('C L')],
      [
        ['AB', 'AC', 'BA', 'CA'],
        ['AC', 'BC', 'CA', 'CB'],
      ],
    );
  });

  it('takes a LAN of two routers for a link', () => {
    const scope = scopeOf('A-L B-L A-C C-B', { L: lanOf('A', 'B') });
    const { ranking, effects } = ask(scope, { everyLink: true, metrics: [{ ...link('B A'), metric: 30 }] });
    assert.deepEqual(ranking.map(({ from, to }) => from + to).sort(), ['AB', 'AC', 'BC']);
    assert.deepEqual(rows(effects.moved), ['BA:10 BCA:20']);
  });

  it('ranks a second failure on top of the first', () => {
    const { ranking } = ask(scopeOf('A-B B-C A-C'), { everyLink: true, failLinks: [link('A B')] });
    assert.deepEqual(
      ranking.map(({ from, to, broken }) => from + to + broken),
      ['AC4', 'BC4'],
    );
  });

  it('fails a link in both of its levels', () => {
    const levels = ['level-1', 'level-2'].map((name) => scopeOf('A-B', {}, name));
    const { coverage, ranking } = ask(levels, { everyLink: true });
    assert.deepEqual([coverage.links, ranking[0].broken], [1, 2]);
  });

  it('counts a router once if an instance has no prefix of it, and fails a link in all instances', () => {
    const view = viewOf(scopeOf('A-B'));
    const bare = { prefixes: [], sids: [] };
    const sources = [
      ...view.sources,
      { ...view.sources[0], name: 'other', scopes: [scopeOf('A-B', { A: bare, B: bare })] },
    ];
    const { coverage, effects } = atOnce(whatIf({ ...view, sources }, { failLinks: [link('A B')] }));
    assert.deepEqual([coverage.links, coverage.paths, effects.counts.broken], [1, 2, 2]);
  });

  it('leaves out a router that only listens, and says what it cannot see', () => {
    const scope = { ...scopeOf('A-B B-L', { L: { overload: true, sids: [] } }), partial: true };
    const { paths, blind } = ask(scope, { everyLink: true }).coverage;
    assert.deepEqual([paths, blind], [2, ['core level-2 is partial: routers or links are missing']]);
  });

  it('names what there is, when a name is wrong', () => {
    const ring = Array.from({ length: 12 }, (_, at) => `paris${at}-paris${at + 1}`).join(' ');
    for (const [links, question, message] of [
      ['A-B', { failNodes: ['X'] }, 'there is no router "X"; there are A, B'],
      [`${ring} paris0-london`, { failNodes: ['lodnon'] }, 'there is no router "lodnon"; close to it are london'],
      ['A-B B-C', { failLinks: [link('A C')] }, 'A has no link to C, only to B'],
      ['A-B', { failLinks: [link('A B#2')] }, 'A has no link to B#2, only to B'],
      ['A-B', { failNodes: ['A'], metrics: [{ ...link('A B'), metric: 5 }] }, /fails, so it can have no metric/],
      ['A-B', { metrics: [{ ...link('A B'), metric: 2 ** 24 }] }, /from 1 to 16777214/],
    ])
      assert.throws(() => ask(scopeOf(links), question), { message });
    const twins = scopeOf('A-B', { A: { name: 'r' }, B: { name: 'r' } });
    assert.throws(
      () => ask(twins, { failNodes: ['r'] }),
      /"r" names several routers: r \(192.0.2.1\), r \(192.0.2.2\)/,
    );
  });

  it('follows the segments of this node’s paths', () => {
    const to = (number) => ({ type: 'prefix', prefix: `192.0.2.${number}/32` });
    const over = (number) => ({ type: 'adjacency', receiving: { routerId: `192.0.2.${number}` } });
    const lists = { loose: [to(2), to(3)], strict: [to(2), over(3)], other: [to(4)], opaque: [to(2), undefined] };
    const own = Object.entries(lists).map(([name, segments]) => ({ kind: 'tunnel', name, segments }));
    const { effects } = ask(scopeOf('A-B B-C C-D D-A', { A: { local: true } }), { failLinks: [link('B C')] }, own);
    assert.deepEqual(
      effects.own.map(({ name, effect, after }) => `${name} ${effect} ${after.join('')}`),
      ['strict broken AB', 'opaque unknown AB', 'loose moved ABADC'],
    );
  });

  it('judges a segment by its own SID, and not by the others of its router', () => {
    const changes = { A: { local: true }, X: { srgb: block(16000, 16099) }, B: withPrefix('10.0.0.1/32', 100) };
    const own = ['192.0.2.2/32', '10.0.0.1/32'].map((prefix) => ({
      kind: 'tunnel',
      name: prefix,
      segments: [{ type: 'prefix', prefix }],
    }));
    const { effects } = ask(scopeOf('A-B A-X X-B', changes), { failLinks: [link('A B')] }, own);
    assert.deepEqual(
      effects.own.map(({ name, effect }) => `${name} ${effect}`),
      ['10.0.0.1/32 broken', '192.0.2.2/32 moved'],
    );
  });

  describe('with a ring P-X-Y-Q that hangs on two border routers of the core P-K-Q', () => {
    const NUMBERS = { K: 1, P: 2, Q: 3, X: 4, Y: 5 };
    /** `passed` has, by border router, the costs of what it passes into the scope. */
    function scope(name, links, ownType, passedType, owners, passed) {
      const changes = Object.entries(NUMBERS).map(([id, number]) => {
        const entry = (owner, more) => ({ prefix: `192.0.2.${NUMBERS[owner]}/32`, metric: 0, ...more });
        const own = owners.includes(id) ? [entry(id, { routeType: ownType })] : [];
        const others = Object.entries(passed[id] ?? {}).map(([owner, metric]) =>
          entry(owner, { metric, routeType: passedType, readvertised: true }),
        );
        const sids = own.map(({ prefix }) => prefixSid(prefix, number));
        const roles = { areaBorder: 'PQ'.includes(id) };
        return [id, { routerId: `192.0.2.${number}`, prefixes: [...own, ...others], sids, roles }];
      });
      return scopeOf(links, Object.fromEntries(changes), name);
    }
    const [CORE, RING] = ['P-K K-Q', 'P-X X-Y Y-Q'];
    const UP = { P: { X: 10, Y: 20 }, Q: { X: 20, Y: 10 } };
    const ospf = (question) =>
      ask(
        [
          scope('0.0.0.0', CORE, 'intra-area', 'inter-area', 'KPQ', UP),
          scope('0.0.0.1', RING, 'intra-area', 'inter-area', 'XY', {
            P: { K: 10, P: 0, Q: 20 },
            Q: { K: 10, P: 20, Q: 0 },
          }),
        ],
        question,
        [],
        { protocol: 'ospf' },
      );
    const isis = (leaked) => [
      scope('level-2', CORE, 'level-2', 'level-2', 'KPQ', UP),
      scope('level-1', RING, 'level-1', 'level-2-to-1', 'PQXY', leaked),
    ];
    const endingAt = (end, paths) => rows(paths.filter(({ to }) => to === end));

    it('joins the halves of an area through the backbone', () => {
      const { counts, moved } = ospf({ failLinks: [link('X Y')] }).effects;
      assert.deepEqual([counts.broken, endingAt('Y', moved)], [0, ['XY:10 XPKQY:40', 'PXY:20 PKQY:30']]);
      assert.equal(ospf({ everyLink: true }).ranking.find(({ from, to }) => from + to === 'XY').broken, 0);
    });

    it('lets a border router that has lost the backbone take the summaries of the other', () => {
      const { moved } = ospf({ failLinks: [link('P K')] }).effects;
      assert.deepEqual(endingAt('K', moved), ['PK:10 PXYQK:40', 'XPK:20 XYQK:30']);
    });

    it('joins the halves of level 1 through level 2, with a label only if the border router leaks', () => {
      const [plain, leaking] = [{}, { P: { K: 10 }, Q: { K: 10 } }].map((leaked) => failing(isis(leaked), 'X Y'));
      assert.deepEqual(endingAt('Y', plain.moved), ['PXY:20 PKQY:30']);
      assert.deepEqual(endingAt('Y', plain.broken), ['XY:10 X:undefined']);
      assert.deepEqual([leaking.counts.broken, endingAt('Y', leaking.moved)[0]], [0, 'XY:10 XPKQY:40']);
    });
  });

  it('prints long paths and reasons within 80 columns', () => {
    const cities = 'Darmstadt Frankfurt Giessen Kassel Braunschweig Magdeburg Leipzig Bayreuth Nuernberg'.split(' ');
    const view = viewOf(scopeOf(cities.map((city, at) => `${city}-${cities.at(at - 1)}`).join(' ')));
    const blind = ['there is a reason '.repeat(8).trim()];
    const answer = atOnce(whatIf({ ...view, blind }, { failLinks: [link('Frankfurt Giessen')] }));
    const { columns } = process.stdout;
    process.stdout.columns = 80;
    const lines = [...answerLines(answer)].map(stripVTControlCharacters);
    process.stdout.columns = columns;
    assert.ok(lines.every(({ length }) => length <= 80));
    assert.match(lines.join('\n'), /^ +Frankfurt to Giessen\n +before: +Frankfurt > Giessen \(10\)\n +after: /m);
  });

  it('counts all paths and lists the thousand whose cost grows most', () => {
    const ring = Array.from({ length: 71 }, (_, at) => `r${at}-r${(at + 1) % 71}`).join(' ');
    const { counts, moved } = failing(scopeOf(ring), 'r0 r1');
    assert.deepEqual([counts.moved, moved.length, moved[0].after.cost], [35 * 36, 1000, 700]);
  });
});

describe('what-if on random networks', () => {
  const NAMES = [...'ABCDEFGH'];
  const upTo = (max, min = 0) => fc.integer({ min, max });
  const wires = fc.array(fc.tuple(upTo(7), upTo(7), upTo(3, 1), upTo(3, 1)), { minLength: 5, maxLength: 15 });
  const kinds = fc.array(fc.constantFrom('', '', '', '', 'overload', 'no-sr', 'small'), { minLength: 8, maxLength: 8 });

  function scopeFrom(edges, kindOf, name, more = {}) {
    const changes = NAMES.map((id, at) => [
      id,
      (router) => ({
        links: edges
          .filter(({ from }) => from === id)
          .map(({ to, metric, localAddress }) => ({ to, metric, localAddress })),
        ...{ overload: { overload: true }, 'no-sr': NO_SR, small: { srgb: block(16000, 16000 + Math.max(at + 1, 4)) } }[
          kindOf[at]
        ],
        ...more[id]?.(router),
      }),
    ]);
    const onLan = edges.filter(({ from }) => from === 'L').map(({ to }) => to);
    const scope = scopeOf('A-B C-D E-F G-H L-L', { ...Object.fromEntries(changes), L: lanOf(...onLan) }, name);
    for (const [id, { links }] of scope.routers) if (links.length === 0) scope.routers.delete(id);
    return scope;
  }

  function typed({ name, routers }) {
    const withTypes = (router) => ({
      ...router,
      prefixes: router.prefixes.map((each) => ({ ...each, routeType: name })),
    });
    return { name, routers: new Map(Array.from(routers, ([id, router]) => [id, withTypes(router)])) };
  }

  const edgesOf = (all, lan = [], subnet = 0) => [
    ...all.flatMap(([a, b, there, back], wire) =>
      a === b
        ? []
        : [
            { from: NAMES[a], to: NAMES[b], metric: there, localAddress: `10.${subnet}.${wire}.1` },
            { from: NAMES[b], to: NAMES[a], metric: back, localAddress: `10.${subnet}.${wire}.2` },
          ],
    ),
    ...lan.flatMap((at) => [
      { from: NAMES[at], to: 'L', metric: 1 + (at % 2) },
      { from: 'L', to: NAMES[at], metric: 0 },
    ]),
  ];

  /** Every loop-free path of least cost, by trying them all. */
  function shortest(edges, routers, from, to) {
    let [least, found] = [Infinity, []];
    const walk = (at, path, cost) => {
      if (cost > least) return;
      if (at === to) return void ([least, found] = [cost, [...(cost < least ? [] : found), path]]);
      if (at !== from && routers.get(at).overload) return;
      for (const edge of edges)
        if (edge.from === at && edge.to !== from && !path.some((each) => each.to === edge.to))
          walk(edge.to, [...path, edge], cost + edge.metric);
    };
    walk(from, [], 0);
    return { cost: least, paths: found };
  }

  function isLabelled(edges, routers, from, to) {
    const index = routers.get(to).sids[0]?.sid;
    if (from === to || index === undefined) return from === to;
    const nexts = shortest(edges, routers, from, to).paths.map((path) => path.find((edge) => edge.to !== 'L').to);
    const usable = nexts.filter((next) => next === to || routers.get(next).srgb?.[0].size > index);
    return (
      !!routers.get(from).srgb && usable.length > 0 && usable.every((next) => isLabelled(edges, routers, next, to))
    );
  }

  it('agrees with trying every path (fuzz)', () => {
    const property = fc.property(
      wires,
      kinds,
      fc.uniqueArray(upTo(7), { maxLength: 3 }),
      fc.nat(),
      fc.nat(),
      upTo(5),
      (all, kindOf, lan, x, y, metric) => {
        const edges = edgesOf(all, lan).map((edge, id) => ({ ...edge, id }));
        const direct = edges.filter(({ from, to }) => from !== 'L' && to !== 'L');
        fc.pre(direct.length > 0);
        const scope = scopeFrom(edges, kindOf);
        const { routers } = scope;
        const [cut, other] = [x, y].map((at) => direct[at % direct.length]);
        const joins = (edge, { from, to }) => edge.from === from && edge.to === to;
        const sharesLan = ({ from, to }) => [from, to].every((id) => lan.includes(NAMES.indexOf(id)));
        const isNamed = (edge, named) =>
          joins(edge, named) || (sharesLan(named) && joins(edge, { from: named.from, to: 'L' }));
        const gone = metric === 0 ? other.from : undefined;
        const isDown = (edge) =>
          isNamed(edge, cut) || isNamed({ from: edge.to, to: edge.from }, cut) || [edge.from, edge.to].includes(gone);
        const setsMetric = metric > 0 && !edges.some((edge) => isDown(edge) && isNamed(edge, other));
        const later = edges
          .filter((edge) => !isDown(edge))
          .map((edge) => (setsMetric && isNamed(edge, other) ? { ...edge, metric } : edge));

        const expected = { broken: [], moved: [] };
        const ids = [...routers.keys()].filter((id) => id !== 'L' && id !== gone);
        for (const [from, to] of ids.flatMap((a) => ids.map((b) => [a, b])).filter(([a, b]) => a !== b)) {
          const [before, after] = [edges, later].map((each) => shortest(each, routers, from, to));
          const text = ({ paths }) =>
            paths
              .map((path) => path.map(({ id }) => id).join())
              .sort()
              .join(' ');
          if (before.cost === Infinity) continue;
          const losesLabel = isLabelled(edges, routers, from, to) && !isLabelled(later, routers, from, to);
          if (after.cost === Infinity || losesLabel) expected.broken.push(from + to);
          else if (text(before) !== text(after)) expected.moved.push(`${from}${to} ${before.cost} ${after.cost}`);
        }
        const question = {
          failLinks: [cut],
          failNodes: gone && [gone],
          metrics: setsMetric ? [{ ...other, metric }] : [],
        };
        const { broken, moved, counts } = ask(scope, question).effects;
        assert.deepEqual(
          broken.map(({ from, to }) => from + to),
          expected.broken,
        );
        assert.deepEqual(
          moved.map((row) => `${row.from}${row.to} ${row.before.cost} ${row.after.cost}`).sort(),
          expected.moved,
        );
        assert.deepEqual([counts.broken, counts.moved], [broken.length, moved.length]);
      },
    );
    check(property, 60);
  });

  /** Between areas, a failure can change a path that does not cross the link. One that has no repair does cross it. */
  function assertRanking(scopes, isOneArea, hasAllLabels) {
    for (const row of ask(scopes, { everyLink: true }).ranking) {
      const { counts, broken } = ask(scopes, { failLinks: [row] }).effects;
      const leastBroken =
        isOneArea || hasAllLabels ? counts.broken : broken.filter((each) => each['no-repair-at']).length;
      assert.equal(row['no-repair'], counts['no-repair']);
      assert.ok(row.broken >= leastBroken && row.broken <= counts.broken, `broken by ${row.from} ${row.to}`);
      assert.ok(isOneArea ? row.moved === counts.moved : row.moved <= counts.moved, `moved by ${row.from} ${row.to}`);
    }
  }

  it('ranks each link as its failure alone comes out (fuzz)', () => {
    const property = fc.property(wires, kinds, fc.uniqueArray(upTo(7), { maxLength: 4 }), (all, kindOf, lan) => {
      fc.pre(all.some(([a, b]) => a !== b));
      const owners = { A: withPrefix(ANYCAST, 0), F: withPrefix(ANYCAST, 0) };
      const levels = all.length % 3 === 0 ? ['level-1', 'level-2'] : ['level-2'];
      assertRanking(
        levels.map((name) => typed(scopeFrom(edgesOf(all, lan), kindOf, name, owners))),
        true,
      );
    });
    check(property, 25);
  });

  it('does so across border routers too (fuzz)', () => {
    const property = fc.property(wires, wires, kinds, fc.boolean(), (lower, upper, kindOf, leaks) => {
      // A to E are in level 1, and D to H in level 2.
      const ends = (all, first) => all.map(([a, b, ...metrics]) => [first + (a % 5), first + (b % 5), ...metrics]);
      const edges = [edgesOf([[0, 3, 1, 1], ...ends(lower, 0)]), edgesOf([[3, 7, 1, 1], ...ends(upper, 3)], [], 1)];
      const plain = edges.map((each, at) => scopeFrom(each, kindOf, `level-${at + 1}`));
      const scopes = plain.map(({ name, routers }, at) => {
        const far = plain[1 - at].routers;
        const passedOn = (id) =>
          [...far].flatMap(([owner, { prefixes }]) => {
            const { cost } = shortest(edges[1 - at], far, id, owner);
            const routeType = at === 0 ? 'level-2-to-1' : 'level-2';
            return routers.has(owner) || cost === Infinity
              ? []
              : { ...prefixes[0], metric: cost, routeType, readvertised: true };
          });
        const reportOf = ([id, router]) => {
          const isBorder = far.has(id) && !router.overload;
          const own = router.prefixes.map((prefix) => ({ ...prefix, routeType: name }));
          const prefixes = [...own, ...(isBorder && (at === 1 || leaks) ? passedOn(id) : [])];
          return [id, { ...router, prefixes, roles: { areaBorder: isBorder && at === 0 } }];
        };
        return { name, routers: new Map([...routers].map(reportOf)) };
      });
      assertRanking(scopes, false, !leaks && kindOf.every((kind) => kind === '' || kind === 'overload'));
    });
    check(property, 15);
  });
});
