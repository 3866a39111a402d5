import assert from 'node:assert/strict';
import { coverageOf } from '#dist/audit/index.js';
import { labelPaths } from '#dist/audit/label-paths/index.js';
import { atOnce } from '#dist/common/steps.js';
import { labelRange } from '#dist/sr/index.js';
import { block, findingsOf, prefixSid, scopeOf, viewOf } from './views.js';

const P = '10.0.0.1/32';
const NO_SR = { srgb: undefined, sids: [] };
const SMALL = { srgb: block(16000, 16009) };
const BORDER = { roles: { areaBorder: true } };

/** For `scopeOf`: the router also has P, with that index unless it is undefined. */
const owns =
  (index, flags, more) =>
  ({ prefixes, sids }) => ({
    prefixes: [...prefixes, { prefix: P, metric: 0, ...flags }],
    sids: index === undefined ? sids : [...sids, prefixSid(P, index, flags)],
    ...more,
  });
const passes = (index, routeType, flags, more) =>
  owns(index, { routeType, readvertised: true, lastHop: 'no-php', ...flags }, more);
const mapping = (target, index, more) => prefixSid(target, index, { type: 'binding-tlv', ...more });
const maps =
  (...mappings) =>
  ({ sids }) => ({ sids: [...sids, ...mappings] });

/** Several scopes in which the routers have no loopbacks. */
const bare = (links, changes, name) =>
  scopeOf(
    links,
    Object.fromEntries(
      [...new Set(links.match(/[A-Z]/g))].map((id) => {
        const base = { routerId: `192.0.2.${id.charCodeAt(0)}`, prefixes: [], sids: [] };
        return [id, { ...base, ...(typeof changes[id] === 'function' ? changes[id](base) : changes[id]) }];
      }),
    ),
    name,
  );

const breaks = (scopes, source) =>
  findingsOf(viewOf(scopes, source)).filter(({ kind }) => kind === 'broken-label-path');
const brief = (scopes, source) =>
  breaks(scopes, source).map(({ id, severity, routers }) => `${severity} ${id.split(':')[2]} ${routers[0]}`);
const unseen = (scopes, source) =>
  atOnce(coverageOf(viewOf(scopes, source))).unseen.filter((it) => /label path/.test(it));

describe('a broken label path', () => {
  it('is not laid to an id that two routers fight over, and the coverage says so', () => {
    // The router-LSA is of one of the two, and the SID of the other.
    const scope = scopeOf('A-B B-C C-D D-E', { A: { prefixes: [] }, D: NO_SR });
    const fight = { protocol: 'ospf', sharedIds: [{ scope: '0.0.0.0', id: 'A', claimants: [] }] };
    assert.deepEqual(brief(scope, { protocol: 'ospf' }), ['error no-sr D', 'warning unrouted A']);
    assert.deepEqual(brief(scope, fight), ['error no-sr D']);
    assert.match(unseen(scope, fight).join(), /end or break at A in core, as two routers have that id/);
  });

  it('says how many SIDs it left when its work is spent, and follows a faulty SID before the others', () => {
    const view = viewOf(scopeOf('A-B B-C C-D D-E E-F', { C: NO_SR, F: owns(5) }));
    const within = (work) => [...atOnce(labelPaths(view, work))];
    assert.deepEqual(within(1000), within(undefined));
    const some = within(20);
    assert.deepEqual(some.map(({ id, severity }) => `${severity} ${id.split(':')[2]}`).sort(), [
      'error collision',
      'error no-sr',
      'warning unfollowed',
    ]);
    assert.match(some[0].message, /breaks at least the label paths/);
    assert.match(some.at(-1).message, /^The label paths to 1 SID, such as 192.0.2.4\/32, may be broken too/);
  });

  it('names the place, the cause, the prefixes, the routers that are hit and one path', () => {
    assert.deepEqual(breaks(scopeOf('A-B B-C C-D D-E', { C: NO_SR })), [
      {
        id: 'broken-label-path:isis:no-sr:192.0.2.3',
        kind: 'broken-label-path',
        severity: 'error',
        routers: ['C', 'B', 'D'],
        prefix: '192.0.2.2/32',
        message:
          'C does no segment routing, so it has no label for 192.0.2.2/32. That breaks the label paths to 4 SIDs ' +
          '(192.0.2.1/32, 192.0.2.2/32, 192.0.2.4/32 and 192.0.2.5/32) from 4 routers, as on D > C > B.',
        remedy: 'Enable segment routing on C, or keep transit traffic away from it.',
      },
    ]);
  });

  describe('at a router without a label', () => {
    it('is none if it lies on no shortest path, or is overloaded', () => {
      assert.deepEqual(brief(scopeOf('A-B B-C A-C:19', { B: NO_SR })), []);
      assert.deepEqual(brief(scopeOf('A-B B-C A-C:50', { B: { ...NO_SR, overload: true } })), []);
      assert.deepEqual(brief(scopeOf('A-B B-C', { C: NO_SR })), []);
    });

    it('is a warning on one branch of several', () => {
      assert.deepEqual(brief(scopeOf('A-B B-C A-C:20', { B: NO_SR })), ['warning no-sr B']);
      assert.deepEqual(brief(scopeOf('A-B B-C A-C:21', { B: NO_SR })), ['error no-sr B']);
    });

    it('is found for a faulty or a small SRGB, and only for the indexes beyond it', () => {
      const faulty = { srgb: [labelRange(16000, 16999), labelRange(16500, 17999)] };
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: faulty })), ['error faulty-srgb B']);
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: SMALL, C: owns(9) })), []);
      const [found] = breaks(scopeOf('A-B B-C', { B: SMALL, C: owns(10) }));
      assert.match(
        found.message,
        /ends at index 9, .* index 10 of 10.0.0.1\/32.* to it from 1 router, as on A > B > C/,
      );
    });

    it('is one finding for an index that is beyond most SRGBs', () => {
      const large = owns(9000, {}, { srgb: block(100000, 199999) });
      assert.deepEqual(brief(scopeOf('A-B B-C C-D D-E', { E: large })), ['error high-index E']);
    });

    it('is found at the owner only if it asks for a label', () => {
      const at = (lastHop, more) => brief(scopeOf('A-B B-C', { C: owns(10, { lastHop }, more) }));
      assert.deepEqual([at('php', SMALL), at('explicit-null', SMALL), at('php', { srgb: [] })], [[], [], []]);
      assert.deepEqual(at('no-php', SMALL), ['error beyond-srgb C']);
      assert.deepEqual(at('explicit-null', { srgb: [] }), ['error no-sr C']);
    });

    it('is a note where a mapping server suggests LDP', () => {
      const server = maps(mapping('192.0.2.3/32', 103, { count: 2 }));
      const [found, ...others] = breaks(scopeOf('A-B B-C C-D', { A: server, C: NO_SR, D: NO_SR }));
      assert.deepEqual([found.severity, found.prefix, others], ['note', '192.0.2.4/32', []]);
      assert.match(found.message, /LDP/);
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: server, C: NO_SR })), []);
    });

    it('is found for strict SPF at a router that does not list it', () => {
      const strict = { algorithms: [0, 1] };
      const C = ({ sids }) => ({ ...strict, sids: [...sids, prefixSid('192.0.2.3/32', 30, { algorithm: 1 })] });
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: strict, C })), ['error no-algorithm B']);
      assert.deepEqual(brief(scopeOf('A-B B-C', { C })), []);
    });

    it('is one finding for many such routers', () => {
      const plain = Array.from({ length: 12 }, (_, at) => `X${at}`);
      const links = plain.map((name, at) => `A-${name} ${name}-B${at}`).join(' ');
      const [found, ...others] = breaks(scopeOf(links, Object.fromEntries(plain.map((name) => [name, NO_SR]))));
      assert.deepEqual([found.id, others], ['broken-label-path:isis:no-sr:many', []]);
      assert.match(found.message, /13 SIDs .* from 13 routers.* The same holds for .* and 8 more/);
    });
  });

  describe('where the label means something else', () => {
    it('follows the loser of a collision to the owner of the winner', () => {
      const [found, ...others] = breaks(scopeOf('A-B B-C', { C: owns(1) }));
      assert.deepEqual([found.prefix, found.routers, others], ['192.0.2.1/32', ['A', 'C', 'B'], []]);
      assert.match(found.message, /goes to 10.0.0.1\/32 \(at C\).* from 2 routers, as on B > C/);
    });

    it('takes an index to be free where its rival is not heard', () => {
      const rival = { prefixes: [{ prefix: '9.0.0.1/32', metric: 0 }], sids: [prefixSid('9.0.0.1/32', 7)] };
      const areas = (links) => [bare(links, { A: owns(7) }, 'level-1'), bare('B-X X-Y', { Y: rival })];
      assert.deepEqual(brief([bare('A-C C-D', { A: owns(7) }, 'level-1'), areas('A-B')[1]]), []);
      const [found] = breaks(areas('A-B B-C'));
      assert.match(found.message, /from 2 routers/);
    });

    it('finds the second index of a prefix, but not a mapping that gives way', () => {
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: owns(7), C: owns(8) })), ['error two-indexes C']);
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: owns(7), C: owns(7, {}, { srgb: block(20000, 20999) }) })), []);
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: owns(7), C: maps(mapping(P, 8)) })), []);
    });

    it('finds a label that a router on the way has for an adjacency', () => {
      const using =
        (label) =>
        ({ links }) => ({ links: [{ ...links[0], adjacencySids: [{ label }] }, ...links.slice(1)] });
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: using(16003) })), ['error adjacency-label B']);
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: using(16009), A: using(16003) })), []);
    });
  });

  describe('at a border router', () => {
    const level1 = bare('A-B B-C', { A: owns(7, { routeType: 'level-1' }) }, 'level-1');
    const through = (border) => brief([level1, bare('C-D D-E', { C: border })]);

    it('is none if the SID is passed on, or comes from a scope that is not seen', () => {
      assert.deepEqual(through(passes(7, 'level-2')), []);
      assert.deepEqual(brief(bare('C-D D-E', { C: passes(7, 'level-2', { lastHop: 'php' }) })), []);
      assert.deepEqual(through({ prefixes: [{ prefix: '10.0.0.0/8', metric: 1, readvertised: true }] }), []);
    });

    it('is found if it leaves the SID out, changes it, or has it popped', () => {
      assert.deepEqual(through(passes(undefined, 'level-2')), ['warning passed-without-sid C']);
      assert.deepEqual(through(owns(undefined, { routeType: 'level-2', ownerUnknown: true })), [
        'warning passed-without-sid C',
      ]);
      assert.deepEqual(through(passes(8, 'level-2')), ['error two-indexes C']);
      assert.deepEqual(through(passes(7, 'level-2', { lastHop: 'php' })), ['error popped-early C']);
    });

    it('is found where a mapping stays in the other level', () => {
      const below = bare('A-B B-C', { A: owns(undefined, { routeType: 'level-1' }) }, 'level-1');
      const above = bare('C-D', { C: passes(undefined, 'level-2'), D: maps(mapping(P, 7)) });
      assert.deepEqual(brief([below, above]), ['error unheard B']);
    });

    it('is a loop if a leaked route lacks the down bit', () => {
      const leaked = (routeType) => [
        bare('B-C', { B: passes(7, routeType) }, 'level-1'),
        bare('B-C C-D', { D: owns(7, { routeType: 'level-2' }) }),
      ];
      assert.deepEqual(brief(leaked('level-2-to-1')), []);
      assert.deepEqual(brief(leaked('level-1')), ['error loop B']);
      assert.match(breaks(leaked('level-1'))[0].message, /B > C > B/);
    });

    it('is found if it takes no summary of the area that sends it the packets', () => {
      const area = bare('A-B B-C', { A: passes(7, 'inter-area', {}, BORDER), B: BORDER }, '0.0.0.1');
      assert.deepEqual(brief([area, bare('B-D', { B: BORDER }, '0.0.0.0')], { protocol: 'ospf' }), [
        'error no-route B',
      ]);
      assert.deepEqual(brief(area, { protocol: 'ospf' }), []);
    });
  });

  describe('without a route', () => {
    const sidAlone = (prefix) => ({ sids: [prefixSid(prefix, 7)] });

    it('is found for a SID whose prefix nobody advertises, but not for a mapping', () => {
      assert.deepEqual(brief(scopeOf('A-B', { A: sidAlone(P) })), ['warning unrouted A']);
      assert.deepEqual(brief(scopeOf('A-B', { A: maps(mapping(P, 7, { count: 100 })) })), []);
    });

    it('says that it cannot judge IPv6 in a topology that is not seen', () => {
      const scope = scopeOf('A-B', { A: sidAlone('2001:db8::1/128') });
      assert.deepEqual([brief(scope), unseen(scope).length], [[], 1]);
    });

    it("follows IPv6 over its topology's links", () => {
      const prefix = '2001:db8::1/128';
      const [standard, owner] = [
        scopeOf('A-B B-C A-C', { B: NO_SR }),
        { ...sidAlone(prefix), prefixes: [{ prefix, metric: 0 }] },
      ];
      const ipv6 = (links) => bare(links, { A: owner, B: NO_SR }, 'level-2/ipv6');
      assert.deepEqual(brief([standard, ipv6('A-B B-C')]), ['error no-sr B']);
      assert.deepEqual(brief([standard, ipv6('A-B B-C A-C')]), []);
    });

    it('is found behind an overloaded router, unless that only listens', () => {
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: { overload: true } })), ['warning overload B']);
      assert.deepEqual(brief(scopeOf('A-B B-C', { B: { overload: true, sids: [] } })), []);
    });
  });

  describe('in a Flex-Algo', () => {
    const definition = { algorithm: 128, metricType: 0, calculationType: 0, priority: 1 };
    const member = { algorithms: [0, 128] };
    const owner =
      (...flexAlgos) =>
      ({ sids }) => ({
        ...member,
        attributes: { flexAlgos },
        sids: [...sids, prefixSid('192.0.2.1/32', 50, { algorithm: 128 })],
      });
    /** A member whose links have these attributes, by neighbour. */
    const linked =
      (byNeighbor, more) =>
      ({ links }) => ({
        ...member,
        ...more,
        links: links.map((link) => ({
          ...link,
          attributes: { applications: new Map([['flex-algo', byNeighbor[link.to] ?? {}]]) },
        })),
      });

    it('goes around the routers that take no part, or has no path', () => {
      assert.deepEqual(brief(scopeOf('A-B B-C A-C:99', { A: owner(definition), B: SMALL, C: member })), []);
      assert.deepEqual(brief(scopeOf('A-B B-C', { A: owner(definition), C: member })), ['error no-path A']);
    });

    it('takes the constraints and the metric of the definition that wins', () => {
      const direct = { affinities: [0, 0b11], srlgs: [5], teMetric: 50, delayRange: { min: 1 } };
      const other = { affinities: [0, 0b101], teMetric: 1, delayRange: { min: 50 } };
      const isDiverted = (terms) => {
        const A = owner({ ...definition, ...terms, priority: 2 });
        const B = linked({ A: other }, { ...SMALL, attributes: { flexAlgos: [definition] } });
        return (
          brief(scopeOf('A-B B-C A-C', { A, B, C: linked({ A: direct, B: other }) })).join() === 'error beyond-srgb B'
        );
      };
      const diverting = [
        { excludeAny: [0, 2] },
        { excludeSrlgs: [5] },
        { includeAny: [0, 4] },
        { includeAll: [0, 5] },
        { metricType: 2 },
      ];
      const others = [{}, { excludeAny: [2] }, { includeAny: [0, 6] }, { includeAll: [0, 1] }, { metricType: 1 }];
      assert.deepEqual([diverting.filter((it) => !isDiverted(it)), others.filter(isDiverted)], [[], []]);
    });

    it('is lost at a border router that cannot reach the owner, unless the M flag keeps packets away', () => {
      const across = (links, flags) => {
        const defining = { ...member, attributes: { flexAlgos: [{ ...definition, flags }] } };
        const inAlgorithm = (advertise) => (router) => {
          const { prefixes, sids } = advertise(router);
          return { ...defining, prefixes, sids: sids.map((sid) => ({ ...sid, algorithm: 128 })) };
        };
        const level1 = bare(links, { A: inAlgorithm(owns(7, { routeType: 'level-1' })), C: member }, 'level-1');
        return brief([level1, bare('C-D', { C: inAlgorithm(passes(7, 'level-2')), D: member })]);
      };
      assert.deepEqual(across('A-C'), []);
      assert.deepEqual(across('A-B B-C'), ['error no-route C']);
      assert.deepEqual(across('A-B B-C', { prefixMetric: true, unknown: [] }), ['error no-path A']);
    });

    it('is not followed without a definition that is understood, and the coverage says so', () => {
      for (const A of [owner(), owner({ ...definition, metricType: 9 })]) {
        const scope = scopeOf('A-B B-C', { A, C: member });
        assert.deepEqual(brief(scope), []);
        assert.match(unseen(scope).join(), /algorithm 128 in core level-2/);
      }
      assert.deepEqual(unseen(scopeOf('A-B', { A: owner(definition) })), []);
    });
  });

  it("is at most a note for a listener's own packets", () => {
    const listener = (more) => brief(scopeOf('A-B B-C', { A: { overload: true, ...more }, B: SMALL, C: owns(10) }));
    assert.deepEqual([listener({}), listener({ sids: [] })], [['note beyond-srgb B'], []]);
  });

  it('rests on nothing that a partial scope lacks, and on no configuration', () => {
    const partial = (changes) => brief({ ...scopeOf('A-B B-C', changes), partial: true });
    assert.deepEqual(partial({ B: NO_SR }), []);
    assert.deepEqual(partial({ B: SMALL, C: owns(10) }), ['warning beyond-srgb B']);
    const configured = [scopeOf('A-B B-C', { B: NO_SR }), { via: 'configuration' }];
    assert.deepEqual([brief(...configured), unseen(...configured).length], [[], 1]);
  });
});
