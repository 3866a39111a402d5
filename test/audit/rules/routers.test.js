import assert from 'node:assert/strict';
import { sidsOf } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { block, prefixSid, scopeOf, viewOf } from '../views.js';
import { brief, briefly, definition, flexible, found, having, judge, mapping, partOf } from './support.js';

const LINE = 'A-B B-C';
const OSPF = { protocol: 'ospf' };
const PLAIN = { srgb: undefined, srlb: undefined, algorithms: undefined, sids: [] };
const only = (kind, ...view) => briefly(...view).filter((line) => line.includes(` ${kind}:`));
const chain = (count) => Array.from({ length: count - 1 }, (_, at) => `R${at + 10}-R${at + 11}`).join(' ');
const everyRouter = (change) => new Proxy({}, { get: () => change });

describe('the rules on routers', () => {
  describe('duplicate ids', () => {
    const system = (number, more) => ({ systemId: `0000.0000.000${number}`, ...more });

    it('finds two systems with one router id, and two files with one system id', () => {
      assert.deepEqual(briefly(scopeOf(LINE, { A: system(1), C: system(3, { routerId: '192.0.2.1' }) })), [
        'error duplicate-router-id:192.0.2.1 A,C',
      ]);
      assert.deepEqual(briefly(scopeOf(LINE, { A: system(1), C: system(1) }), { via: 'configuration' }), [
        'error duplicate-system-id:0000.0000.0001 A,C',
      ]);
    });

    it('only warns of an anycast address that became the router id, and still judges each of the two', () => {
      const anycast = (number, more) =>
        having(
          [prefixSid('10.10.10.10/32', 100, { node: false })],
          system(number, { routerId: '10.10.10.10', ...more }),
        );
      const [finding, ...rest] = found(scopeOf(LINE, { A: anycast(1), C: anycast(3) }));
      assert.deepEqual(brief([finding, ...rest]), ['warning duplicate-router-id:10.10.10.10 A,C']);
      assert.match(finding.remedy, /^On A and C, set the router id/);
      const overlap = { srlb: block(23000, 24000) };
      assert.deepEqual(only('srlb-overlaps-srgb', scopeOf(LINE, { A: anycast(1, overlap), C: anycast(3, overlap) })), [
        'warning srlb-overlaps-srgb:0000.0000.0001 A',
        'warning srlb-overlaps-srgb:0000.0000.0003 C',
      ]);
    });

    it('tells apart two routers with one host name', () => {
      const clone = system(3, { name: 'A', routerId: '192.0.2.1' });
      assert.deepEqual(found(scopeOf(LINE, { A: system(1), C: clone }))[0].routers, [
        'A (0000.0000.0001)',
        'A (0000.0000.0003)',
      ]);
    });

    it('reports a fight under the kind of its protocol', () => {
      const sharedIds = [{ scope: 'level-2', id: 'C', claimants: ['east', 'west'] }];
      assert.deepEqual(briefly(scopeOf(LINE), { sharedIds }), ['error duplicate-system-id:C east,west']);
      assert.deepEqual(briefly(scopeOf(LINE), { ...OSPF, sharedIds: [{ ...sharedIds[0], claimants: [] }] }), [
        'error duplicate-router-id:C C',
      ]);
    });

    it('suspects two OSPF routers with one id on one neighbor', () => {
      const link = (to, localAddress) => ({ to, metric: 10, localAddress });
      const B = { links: [link('A', '10.0.1.2'), link('A', '10.0.2.2')] };
      const subnets = (...numbers) => numbers.map((number) => ({ prefix: `10.0.${number}.0/24`, metric: 10 }));
      const of = (A, source = OSPF) => briefly(scopeOf('A-B', { A, B }), source);
      assert.deepEqual(of({ prefixes: subnets(1) }), ['warning duplicate-router-id:A A,B']);
      assert.deepEqual(of({ prefixes: subnets(1, 2) }), [], 'the second link is coming up');
      assert.deepEqual(of({ links: [link('B'), link('B')] }), []);
      assert.deepEqual(of({}, { protocol: 'isis' }), []);
    });

    it('finds two routers with one id in two areas', () => {
      const all = scopeOf(LINE);
      const areas = (B) => [partOf(all, '0.0.0.0', { A: null, B: null }), partOf(all, '0.0.0.1', { B, C: null })];
      assert.deepEqual(
        briefly(
          areas(() => ({ name: 'Z' })),
          OSPF,
        ),
        ['error duplicate-router-id:B B,Z'],
      );
      assert.deepEqual(
        briefly(
          areas(() => ({ name: undefined })),
          OSPF,
        ),
        [],
      );
    });

    it('takes one router for one in all its levels, topologies, protocols and feeds', () => {
      const isis = scopeOf(LINE, { A: system(1), B: system(2), C: system(3) });
      const outsider = { ...isis.routers.get('C'), ...PLAIN, systemId: undefined, beyondArea: true, overload: true };
      const lan = { pseudonode: true, routerId: '192.0.2.1', links: [], prefixes: [], sids: [] };
      const area = { name: '0.0.0.1', routers: new Map(Object.entries({ 'asbr:C': outsider, 'lan:1': lan })) };
      const sources = [
        ...viewOf([isis, { ...isis, name: 'level-1' }, { ...isis, name: 'level-2/ipv6' }]).sources,
        ...viewOf(isis, { name: 'feed', via: 'bgp-ls' }).sources,
        ...viewOf([scopeOf(LINE, {}, '0.0.0.0'), area], { name: 'old', ...OSPF }).sources,
      ];
      assert.deepEqual(brief(judge({ sources, sids: atOnce(sidsOf(sources)) })), []);
    });

    it('takes no router id from a mere address, which may be anycast', () => {
      const plain = { ...PLAIN, routerId: '10.0.0.9' };
      assert.deepEqual(only('duplicate-router-id', scopeOf(LINE, { A: plain, C: plain })), []);
      const stated = { ...plain, teRouterId: '10.0.0.9' };
      assert.equal(only('duplicate-router-id', scopeOf(LINE, { A: stated, C: stated })).length, 1);
    });
  });

  describe('label blocks', () => {
    it('finds an SRGB that overlaps itself or has reserved labels, and nothing more about it', () => {
      for (const srgb of [[...block(16000, 16999), ...block(16999, 17999)], block(10, 999)])
        assert.deepEqual(briefly(scopeOf(LINE, { B: { srgb } })), ['error srgb-collision:192.0.2.2 B']);
    });

    it('finds an SRLB in the SRGB, as an error once a SID is there', () => {
      const srlb = (first, last) => scopeOf(LINE, { B: { srlb: block(first, last) } });
      assert.deepEqual(briefly(srlb(15002, 16001)), ['error srlb-overlaps-srgb:192.0.2.2 B']);
      assert.deepEqual(briefly(srlb(23999, 24998)), ['warning srlb-overlaps-srgb:192.0.2.2 B']);
      assert.match(found(srlb(23999, 24998))[0].remedy, /such as to 15000-15999/);
      assert.deepEqual(briefly(srlb(24000, 24999)), []);
      const template = found(scopeOf(chain(30), everyRouter({ srlb: block(23000, 23999) })));
      assert.deepEqual(
        template.map(({ routers }) => routers.length),
        [30],
      );
    });

    it("finds an adjacency's label in its own router's SRGB", () => {
      const labelled =
        (sid, more) =>
        ({ links }) => ({ links: links.map((link) => ({ ...link, adjacencySids: [sid] })), ...more });
      const of = (sid, more) => only('adjacency-label-in-srgb', scopeOf(LINE, { A: labelled(sid, more) }));
      assert.deepEqual(of({ label: 16003 }), ['error adjacency-label-in-srgb:192.0.2.1 A']);
      assert.deepEqual(of({ label: 23999 }), ['warning adjacency-label-in-srgb:192.0.2.1 A']);
      for (const sid of [{ label: 15999 }, { label: 24000 }, { index: 77 }]) assert.deepEqual(of(sid), []);
      assert.deepEqual(of({ label: 16003 }, { srgb: block(30000, 37999) }), []);
    });

    it('notes different SRGBs once, and names the odd ones', () => {
      const changes = { R12: { srgb: block(20000, 27999) }, R15: { srgb: block(30000, 37999) } };
      assert.deepEqual(briefly(scopeOf(chain(20), changes)), ['note srgb-mismatch:domain R12,R15']);
      const large = having([prefixSid('10.0.0.1/32', 9000)], { srgb: block(16000, 25999) });
      assert.match(found(scopeOf(LINE, { A: large })).at(-1).remedy, /give B and C the SRGB 16000-25999/);
      const split = [...block(16000, 19999), ...block(20000, 23999)];
      assert.deepEqual(briefly(scopeOf(LINE, { B: { srgb: split }, C: { ...changes.R12, overload: true } })), []);
    });
  });

  describe('anycast', () => {
    const member = (flags, more) => having([prefixSid('10.0.0.9/32', 9, flags)], more);

    it('is sound without the N flag and with one SRGB', () => {
      assert.deepEqual(briefly(scopeOf(LINE, { A: member({ node: false }), C: member({}) })), []);
    });

    it('finds the N flag, as an error on a router id', () => {
      assert.deepEqual(briefly(scopeOf(LINE, { A: member({ node: false }), C: member({ node: true }) })), [
        'warning anycast-node-flag:10.0.0.9/32 C,A',
      ]);
      assert.deepEqual(briefly(scopeOf(LINE, { C: having([prefixSid('192.0.2.1/32', 1)]) })), [
        'error anycast-node-flag:192.0.2.1/32 A,C',
      ]);
    });

    it('takes no flag from a static topology, which advertises none', () => {
      const scope = scopeOf(LINE, { A: member({ node: true }), C: member({}) });
      assert.deepEqual(briefly(scope, { protocol: 'static', via: 'static' }), []);
    });

    it('finds different SRGBs', () => {
      const of = (srgb) => only('anycast-srgb-mismatch', scopeOf(LINE, { A: member({}), C: member({}, { srgb }) }));
      assert.match(of(block(20000, 27999)).join(), /^warning anycast-srgb-mismatch:\w{8} C,A$/);
      assert.match(of(block(16000, 19999)).join(), /^note /);
    });

    it("takes no border router's copy for an owner, marked or not", () => {
      const all = scopeOf('A-B A-C B-D C-D', { B: { srgb: block(20000, 27999) } });
      const copy = (flags) => having([prefixSid('192.0.2.1/32', 1, { node: true, ...flags })]);
      const summary = (router) => ({ ...copy({})(router), prefixes: copy({ readvertised: true })(router).prefixes });
      for (const [names, change, source] of [
        [['level-1', 'level-2'], copy({ readvertised: true })],
        [['level-1', 'level-2'], copy({})],
        [['0.0.0.1', '0.0.0.0'], summary, OSPF],
      ]) {
        const scopes = [
          partOf(all, names[0], { A: null, B: null, C: null }),
          partOf(all, names[1], { B: change, C: change, D: null }),
        ];
        assert.deepEqual(briefly(scopes, source), ['note srgb-mismatch:domain B']);
      }
    });
  });

  it('makes one finding of many routers that lack one algorithm', () => {
    const findings = found(scopeOf(chain(20), everyRouter(having([prefixSid('10.0.0.1/32', 99, { algorithm: 1 })]))));
    assert.deepEqual(
      findings.map(({ id, routers }) => [id, routers.length]),
      [['unlisted-algorithm:many:1', 20]],
    );
  });

  describe('sr-disabled', () => {
    it('warns of a router without an SRGB among others', () => {
      assert.deepEqual(briefly(scopeOf(LINE, { B: PLAIN })), ['warning sr-disabled:192.0.2.2 B']);
      const rest = Object.fromEntries([...scopeOf(chain(20)).routers.keys()].slice(1, -1).map((id) => [id, PLAIN]));
      assert.deepEqual(
        found(scopeOf(chain(20), rest)).map(({ id }) => id),
        ['sr-disabled:many'],
      );
    });

    it('only notes routers that hang on one router, as no label path can need them', () => {
      assert.deepEqual(briefly(scopeOf(`${LINE} C-D B-D`, { C: PLAIN, D: PLAIN })), ['note sr-disabled:edge C,D']);
      assert.deepEqual(briefly(scopeOf(`${LINE} A-C`, { C: PLAIN })), ['warning sr-disabled:192.0.2.3 C']);
      const prefixes = [{ prefix: '10.0.0.1/32', metric: 10, routeType: 'inter-area', readvertised: true }];
      assert.deepEqual(briefly(scopeOf(LINE, { C: { ...PLAIN, prefixes } }), OSPF), [
        'warning sr-disabled:192.0.2.3 C',
      ]);
    });

    it('takes a router for one with LDP even if its mapping loses the index', () => {
      const changes = { A: having([mapping('192.0.2.2/32', 1, 1)]), B: PLAIN };
      assert.deepEqual(only('sr-disabled', scopeOf(LINE, changes)), ['note sr-disabled:part B']);
    });

    it('warns of SIDs without an SRGB even where no router has one', () => {
      const [first] = found(scopeOf('A-B', { A: { srgb: undefined }, B: PLAIN }));
      assert.deepEqual([first.severity, first.message.split('.')[0]], ['warning', 'A has prefix SIDs but no SRGB']);
    });

    it('is one note for a domain without any, and for an LDP part with a mapping server', () => {
      assert.deepEqual(briefly(scopeOf(LINE, everyRouter(PLAIN))), ['note sr-disabled:part A,B,C']);
      const changes = { B: having([mapping('192.0.2.4/32', 4, 1)]), C: PLAIN, D: PLAIN };
      assert.deepEqual(briefly(scopeOf(`${LINE} C-D`, changes)), ['note sr-disabled:part C,D']);
      assert.deepEqual(briefly(scopeOf(`${LINE} C-D A-E B-E`, { ...changes, E: PLAIN })), [
        'warning sr-disabled:192.0.2.5 E',
        'note sr-disabled:part C,D',
      ]);
    });

    it('spares a listener, an outsider, SRv6, and what is not seen whole', () => {
      const unread = { listed: [{ kind: 'tlv', reason: 'malformed' }], total: 1 };
      for (const more of [
        { overload: true },
        { beyondArea: true },
        { attributes: { srv6: { oam: false } } },
        { ignored: unread },
      ])
        assert.deepEqual(briefly(scopeOf(LINE, { C: { ...PLAIN, ...more } })), []);
      assert.deepEqual(briefly({ ...scopeOf(LINE, { C: PLAIN }), partial: true }), []);
    });
  });

  describe('algorithms', () => {
    const passedOver = (total = 1) => ({
      listed: [{ kind: 'prefix-sid', target: '10.0.0.1/32', index: 2, algorithm: 128, reason: 'unlisted-algorithm' }],
      total,
    });

    it('finds a SID of an algorithm that its router does not list, which then collides with nothing', () => {
      for (const A of [{ ignored: passedOver() }, having([prefixSid('10.0.0.1/32', 2, { algorithm: 128 })])])
        assert.deepEqual(briefly(scopeOf(LINE, { A })), ['error unlisted-algorithm:192.0.2.1:128 A']);
      assert.match(found(scopeOf(LINE, { A: { ignored: passedOver(150) } }))[0].message, /and perhaps for others/);
    });

    it('spares what is passed on, and a list that cannot be seen', () => {
      const prefixes = [{ prefix: '10.0.0.1/32', metric: 0, readvertised: true }];
      for (const more of [{ prefixes }, { beyondArea: true }])
        assert.deepEqual(briefly(scopeOf(LINE, { A: { ignored: passedOver(), ...more } })), []);
      assert.deepEqual(
        briefly({ ...scopeOf(LINE, { A: { ignored: passedOver(), algorithms: undefined } }), partial: true }),
        [],
      );
    });

    const defining = (more) => ({ algorithms: [0, 128], attributes: { flexAlgos: [definition(128, more)] } });

    it('finds different definitions, and knows which wins', () => {
      const [finding] = found(scopeOf(LINE, { A: defining({ metricType: 1, priority: 200 }), C: defining() }));
      assert.deepEqual(brief([finding]), ['warning flex-algo-mismatch:128 C,A']);
      assert.match(finding.message, /A has metric type delay, and C has metric type IGP/);
      const [tie] = found(scopeOf(LINE, { A: defining({ excludeAny: [2, 1] }), C: defining() }));
      assert.match(tie.message, /C has exclude-any none, and A has exclude-any 1 32\. All routers follow C/);
    });

    it('takes definitions for equal that differ in priority or in encoding', () => {
      const A = defining({
        priority: 1,
        includeAny: [4, 0],
        excludeSrlgs: [2, 1],
        flags: { prefixMetric: false, unknown: [] },
      });
      assert.deepEqual(
        briefly(
          scopeOf(LINE, { A, B: { algorithms: [0, 128] }, C: defining({ includeAny: [4], excludeSrlgs: [1, 2] }) }),
        ),
        [],
      );
    });

    it('finds an algorithm that nobody defines, if all routers are seen', () => {
      const scope = scopeOf(LINE, { A: { algorithms: [0, 1, 128] }, B: flexible(129) });
      assert.deepEqual(briefly(scope), ['warning flex-algo-mismatch:128:undefined A']);
      assert.deepEqual(briefly({ ...scope, partial: true }), []);
    });
  });

  describe('duplicate-locator', () => {
    const owning = (prefix, more) => ({
      algorithms: [0, 1],
      attributes: {
        locators: [
          { prefix, topology: 0, algorithm: 0, metric: 0, readvertised: false, anycast: false, sids: [], ...more },
        ],
      },
    });
    const of = (A, C) => briefly(scopeOf(LINE, { A, C }));
    const LOCATOR = 'fc00:0:1::/48';

    it('finds one locator on two routers, or in two algorithms', () => {
      assert.deepEqual(of(owning(LOCATOR), owning(LOCATOR)), [`error duplicate-locator:${LOCATOR} A,C`]);
      assert.equal(of(owning(LOCATOR, { anycast: true }), owning(LOCATOR, { anycast: true, algorithm: 1 })).length, 1);
      const listed = [0, 1].map((algorithm) => ({
        kind: 'locator',
        target: LOCATOR,
        algorithm,
        reason: 'algorithm-mismatch',
      }));
      assert.deepEqual(of({ ignored: { listed, total: 2 } }), [`error duplicate-locator:${LOCATOR} A`]);
    });

    it('spares anycast, a copy and a summary', () => {
      for (const more of [{ anycast: true }, { readvertised: true }])
        assert.deepEqual(of(owning(LOCATOR), owning(LOCATOR, more)), []);
      assert.deepEqual(of(owning(LOCATOR), owning('fc00::/32', { sids: [{ sid: 'fc00::1', behavior: 1 }] })), []);
    });

    it("finds a longer locator that draws another router's SID", () => {
      assert.deepEqual(of(owning(LOCATOR), owning('fc00::/32', { sids: [{ sid: 'fc00:0:1::1', behavior: 1 }] })), [
        `error duplicate-locator:${LOCATOR}:nested A,C`,
      ]);
    });
  });
});
