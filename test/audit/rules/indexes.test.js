import assert from 'node:assert/strict';
import { sidsOf } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { SidDatabase } from '#dist/sr/index.js';
import { block, prefixSid, scopeOf, viewOf } from '../views.js';
import { brief, briefly, flexible, found, having, judge, mapping, partOf } from './support.js';

const LINE = 'A-B B-C';
const many = (count, first) =>
  Array.from({ length: count }, (_, at) => prefixSid(`10.1.${at >> 8}.${at & 255}/32`, first + at));

describe('the rules on indexes', () => {
  describe('collision', () => {
    const planted = { C: having([prefixSid('198.51.100.1/32', 1)]) };

    it('names both routers, the winner, and an index that is free', () => {
      assert.deepEqual(found(scopeOf(LINE, planted)), [
        {
          id: 'collision:198.51.100.1/32:1',
          kind: 'collision',
          severity: 'error',
          routers: ['C', 'A'],
          message:
            '192.0.2.1/32 (at A) and 198.51.100.1/32 (at C) both claim index 1; 192.0.2.1/32 wins, as its prefix is lower, and the other has no label.',
          remedy: 'On C, give 198.51.100.1/32 a free index, such as 4.',
          prefix: '198.51.100.1/32',
        },
      ]);
    });

    it('has one id however it is seen, and whoever else comes', () => {
      const [igp, bgp] = [
        viewOf(scopeOf(LINE, planted)),
        viewOf(scopeOf(`${LINE} C-D`, planted), { name: 'bgp', via: 'bgp-ls' }),
      ];
      const sources = [...igp.sources, ...bgp.sources];
      for (const view of [bgp, { ...igp, sources, sids: atOnce(sidsOf(sources)) }])
        assert.deepEqual(brief(judge(view)), brief(judge(igp)));
    });

    it('offers each loser another index, and none that an SRGB lacks', () => {
      const sids = [prefixSid('198.51.100.1/32', 1), prefixSid('198.51.100.2/32', 2)];
      const offers = (last) =>
        found(scopeOf(LINE, { B: { srgb: block(16000, last) }, C: having(sids) }))
          .filter(({ kind }) => kind === 'collision')
          .map(({ remedy }) => remedy.split(', ').at(-1));
      assert.deepEqual(offers(16005), ['such as 4.', 'such as 5.']);
      assert.match(offers(16003)[0], /must grow first/);
    });

    it('is between two algorithms only where a router holds both', () => {
      const sid = (algorithm) => [prefixSid(`10.0.0.${algorithm}/32`, 50, { algorithm })];
      const apart = { A: having(sid(128), flexible(128)), C: having(sid(129), flexible(129)) };
      assert.deepEqual(briefly(scopeOf(LINE, apart)), []);
      assert.deepEqual(briefly(scopeOf(LINE, { ...apart, B: flexible(128, 129) })), [
        'error collision:10.0.0.129/32:50:algorithm-129 C,A',
      ]);
      // The third claim, which would win, must not hide what the other two do to each other.
      const B = having([prefixSid('10.0.0.200/32', 50, { algorithm: 129 })], flexible(129));
      assert.deepEqual(briefly(scopeOf(LINE, { ...apart, B })), ['error collision:10.0.0.200/32:50:algorithm-129 B,C']);
      const own = having([prefixSid('192.0.2.1/32', 1, { algorithm: 128 })], flexible(128));
      assert.deepEqual(briefly(scopeOf(LINE, { A: own })), ['error collision:192.0.2.1/32:1:algorithm-128 A']);
    });

    it('is one finding for a range that beats many SIDs', () => {
      const scope = scopeOf(LINE, { A: having([mapping('10.0.0.0/32', 100, 500)]), C: having(many(300, 100)) });
      const [finding, ...others] = found(scope);
      assert.deepEqual(brief([finding, ...others]), ['error collision:10.0.0.0/32:100:range A,C']);
      assert.match(finding.message, /299 more SIDs lose to the same range/);
      assert.match(finding.remedy, /500 free indexes, such as those from 7500/);
    });

    it('is second hand if only a border router tells of it, and then names that', () => {
      const copy = having([prefixSid('198.51.100.1/32', 1, { readvertised: true })]);
      const [{ secondHand, message }] = found(scopeOf(LINE, { C: copy }));
      assert.deepEqual([secondHand, message.includes('(passed on by C)')], [true, true]);
      const [direct] = found(scopeOf(LINE, { ...planted, B: copy }));
      assert.deepEqual([direct.secondHand, direct.routers], [undefined, ['C', 'A']]);
    });
  });

  describe('prefix-conflict', () => {
    it('is an error between owners, and less where RFC 8661 decides', () => {
      const shared = (index) => having([prefixSid('10.0.0.9/32', index)]);
      assert.deepEqual(briefly(scopeOf(LINE, { A: shared(9), C: shared(10) })), [
        'error prefix-conflict:10.0.0.9/32:10 C,A',
      ]);
      assert.deepEqual(briefly(scopeOf(LINE, { B: having([mapping('192.0.2.1/32', 101, 3)]) })), [
        'warning prefix-conflict:192.0.2.1/32:101 B,A',
      ]);
      const server = (index, preference) => having([mapping('10.0.0.0/32', index, 5, { preference })]);
      assert.deepEqual(briefly(scopeOf(LINE, { A: server(100, 200), C: server(200, 100) })), [
        'note prefix-conflict:10.0.0.0/32:200 C,A',
      ]);
    });

    it('is not two algorithms, a mapping that agrees, or one that is never used', () => {
      const A = having([prefixSid('192.0.2.1/32', 101, { algorithm: 128 })], flexible(128));
      assert.deepEqual(briefly(scopeOf(LINE, { A, B: having([mapping('192.0.2.1/32', 1, 3)]) })), []);
      const unused = (more) => having([mapping('192.0.2.1/32', 9001, 3, more)]);
      assert.deepEqual(
        briefly(scopeOf(LINE, { A: unused({ preference: 0 }), B: unused({ reach: 'inter-area' }) })),
        [],
      );
    });
  });

  describe('out-of-range', () => {
    const small = { srgb: block(16000, 16099) };
    const errors = (...view) => briefly(...view).filter((line) => !line.includes('srgb-mismatch'));

    it('is one finding for an index, however many routers lack it', () => {
      const A = having([prefixSid('10.0.0.1/32', 9000)], { srgb: block(16000, 25999) });
      const [finding] = found(scopeOf(LINE, { A }));
      assert.deepEqual(errors(scopeOf(LINE, { A })), ['error out-of-range:10.0.0.1/32:9000 A,B,C']);
      assert.equal(finding.message, 'Index 9000 of 10.0.0.1/32 (at A) is beyond the SRGB of B and C (8000 labels).');
      assert.match(finding.remedy, /such as 4, or enlarge the SRGB of B and C to 9001 labels/);
    });

    it('begins at the size of the SRGB', () => {
      const at = (index) => errors(scopeOf(LINE, { A: having([prefixSid('10.0.0.1/32', index)]), B: small }));
      assert.deepEqual([at(99), at(100)], [[], ['error out-of-range:10.0.0.1/32:100 B,A']]);
      const range = (count) => errors(scopeOf(LINE, { A: having([mapping('10.0.0.1/32', 90, count)]), B: small }));
      assert.deepEqual([range(10), range(11)], [[], ['error out-of-range:10.0.0.1/32:90 B,A']]);
    });

    it('is one finding for an SRGB that lacks thousands', () => {
      const scope = scopeOf(LINE, { A: having(many(5000, 100)), B: small });
      assert.deepEqual(errors(scope), ['error out-of-range:srgb-of-100 B']);
      assert.match(found(scope)[0].message, /has 100 labels, too few for 5000 SIDs/);
      assert.match(found(scope)[0].remedy, /5100 labels or more/);
    });

    it('judges a Flex-Algo index against the routers of that algorithm alone', () => {
      const A = having([prefixSid('192.0.2.1/32', 500, { algorithm: 128 })], flexible(128));
      assert.deepEqual(errors(scopeOf(LINE, { A, B: small })), []);
      assert.deepEqual(errors(scopeOf(LINE, { A, B: small, C: { ...small, ...flexible(128) } })), [
        'error out-of-range:192.0.2.1/32:500:algorithm-128 C,A',
      ]);
    });

    it("takes a listener's SRGB for no router's, but for its own SIDs", () => {
      const A = having([prefixSid('10.0.0.1/32', 500)]);
      assert.deepEqual(briefly(scopeOf(LINE, { A, C: { ...small, overload: true } })), []);
      const stub = ({ links }) => ({ ...small, links: links.map((link) => ({ ...link, metric: 65535 })) });
      assert.deepEqual(briefly(scopeOf(LINE, { A, C: stub }, '0.0.0.0'), { protocol: 'ospf' }), []);
      assert.equal(errors(scopeOf(LINE, { A, C: stub })).length, 1, 'in IS-IS that metric is a usual one');
      const C = having([prefixSid('10.0.0.1/32', 500)], { ...small, overload: true });
      assert.deepEqual(briefly(scopeOf(LINE, { C })), ['error out-of-range:10.0.0.1/32:500 C']);
    });

    it("is not hidden by a listener's own database, which adds what is configured there", () => {
      const A = having([prefixSid('10.0.0.1/32', 500), prefixSid('198.51.100.1/32', 2)]);
      const view = viewOf(scopeOf(LINE, { A, B: small, C: { local: true, overload: true, srgb: block(100, 109) } }));
      const [sids, source] = [new SidDatabase(), { protocol: 'direct', routerId: '192.0.2.3' }];
      sids.set('own', prefixSid('192.0.2.3/32', 3, { source }));
      sids.set('named', prefixSid('segment:gold', 101, { source, absolute: true }));
      sids.set('outside', prefixSid('10.0.0.3/32', 7000, { source, absolute: true }));
      assert.deepEqual(brief(judge({ ...view, sids })).slice(0, -1), [
        'error collision:segment:gold:1 C,A',
        'error collision:198.51.100.1/32:2 A,B',
        'error out-of-range:10.0.0.1/32:500 A,B',
        'error out-of-range:10.0.0.3/32:label-7000 C',
      ]);
    });

    it('is a warning while the SID is not passed on to that router', () => {
      const all = scopeOf(LINE, { A: having([prefixSid('10.0.0.1/32', 500)]), C: small });
      const levels = (B) => [partOf(all, 'level-2', { A: null, B: null }), partOf(all, 'level-1', { B, C: null })];
      assert.deepEqual(errors(levels(null)), ['warning out-of-range:10.0.0.1/32:500 C,A']);
      assert.deepEqual(errors(levels(having([prefixSid('10.0.0.1/32', 500, { readvertised: true })]))), [
        'error out-of-range:10.0.0.1/32:500 C,A',
      ]);
    });
  });

  it('resolve a prefix as a SID database does', () => {
    const sids = [mapping('10.0.0.0/32', 100, 10), mapping('192.0.2.3/32', 30, 1), prefixSid('198.51.100.1/32', 1)];
    const view = viewOf(scopeOf(LINE, { B: having(sids), C: having([prefixSid('10.0.0.4/32', 7)]) }));
    const database = new SidDatabase();
    database.setSrgb(block(16000, 23999));
    for (const [key, binding] of view.sids.bindings()) database.set(key, binding);
    database.flush();
    const targets = ['192.0.2.1', '192.0.2.2', '192.0.2.3', '198.51.100.1', '10.0.0.3', '10.0.0.4', '10.0.0.10'];
    const all = (from) => targets.map((target) => from.resolve(`${target}/32`));
    assert.deepEqual(all(view.sids), all(database));
    assert.deepEqual(
      all(view.sids).map((sid) => sid?.index),
      [1, 2, 3, undefined, 103, 7, undefined],
    );
  });
});
