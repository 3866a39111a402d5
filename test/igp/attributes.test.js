import assert from 'node:assert/strict';
import fc from 'fast-check';
import { floatText } from '#dist/models/igp/te.js';
import { check } from '../support/property.js';
import * as sample from './advertised.js';
import { counted, DEFINITION, extendedLink, GIGA, ip6, MEGA, NODE_1, ONE, plain, readIsis } from './advertised.js';
import { readOspf, readOspfv3, srv6, STRUCTURE, TE, teLsa, TWO, words } from './advertised.js';
import { Rig } from './rig.js';
import { shownLsa, shownLsp } from './shown.js';
import { bytes, hex, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from './wire.js';

const READ = {
  isis: () => readIsis([sample.ISIS_TLVS]),
  ospf: () => readOspf(sample.OSPF_LSAS),
  ospfv3: () => readOspfv3(sample.OSPFV3_LSAS),
};
const byName = ({ application }) => Object.fromEntries(application.map(({ name, ...rest }) => [name, rest]));
const pick = (data, ...names) => names.map((name) => data[name]);

for (const [igp, read] of Object.entries(READ)) {
  describe(`what an ${igp} router advertises`, () => {
    let router;
    before(() => (router = read()));

    it('has the TE attributes of its link', () => {
      assert.deepEqual(router.malformed, []);
      assert.equal(router.link.length, 1);
      assert.deepEqual(pick(router.link[0], 'te', 'msd', 'remote-id'), [TE, [{ type: 1, value: 7 }], 6]);
      assert.deepEqual(router.link[0]['interface-address'], [igp === 'ospfv3' ? '2001:db8:1::2' : '10.0.0.2']);
      assert.equal(router['te-router-id'], igp === 'ospfv3' ? undefined : TWO);
      assert.equal(router['ipv6-te-router-id'], igp === 'ospf' ? undefined : '2001:db8::2');
    });

    it('gives Flex-Algo only the attributes that are meant for it', () => {
      const expected = { 'rsvp-te': TE, 'sr-policy': TE, lfa: TE, 'flex-algo': { 'te-metric': 5, affinity: [3] } };
      assert.deepEqual(byName(router.link[0]), expected);
    });

    it('has its flexible algorithm, with what is unknown of it', () => {
      assert.deepEqual(pick(router, 'algorithm', 'flex-algo'), [[0, 128], [DEFINITION]]);
      const metric = { algorithm: 128, metric: 55, ...(igp !== 'isis' && { 'type-2': true }) };
      assert.deepEqual(router.prefix[0]['flex-algo-metric'], [metric]);
      const sids = router.sid.map((sid) => pick(sid, 'algorithm', 'index', 'last-hop').join()).sort();
      assert.deepEqual(sids, ['0,2,php', '128,102,no-php']);
    });

    if (igp === 'ospf') return;
    it('has its SRv6 locator and SIDs', () => {
      const sid = [{ sid: 'fc00:0:2:1::', behavior: 2, 'behavior-name': 'End with PSP', structure: STRUCTURE }];
      const flags = { readvertised: false, anycast: false };
      const locator = [{ prefix: 'fc00:0:2::/48', topology: 0, algorithm: 0, metric: 5, ...flags, sid }];
      assert.deepEqual(router.srv6, { capable: true, oam: true, locator });
      assert.deepEqual(router.link[0]['srv6-sid'], [
        {
          ...{ sid: 'fc00:0:2:e000::', behavior: 5, 'behavior-name': 'End.X', structure: STRUCTURE },
          ...{ algorithm: 0, weight: 3, backup: true, group: false, persistent: true },
        },
      ]);
    });
  });
}

describe('application-specific attributes', () => {
  const [R, S, F, X] = [0x80, 0x40, 0x20, 0x10];
  const metric = (value) => isisTlv(18, hex(value, 3));
  const delay = (value) => isisTlv(33, words(value));
  const masks = (bits, legacy) => (bits ? `${legacy ? 81 : '01'} 00 ${hex(bits)}` : `${legacy ? 80 : '00'} 00`);
  const set = (bits, ...subs) => isisTlv(16, masks(bits), ...subs);
  const address = isisTlv(6, ip('10.0.0.2'));
  const srlgs = (mask, ...groups) => isisTlv(238, NODE_1, mask, counted(address), words(...groups));
  const inIsis = (subs, ...more) =>
    byName(readIsis([[isis.link(NODE_1, 10, address + subs.join('')), ...more]]).link[0]);

  it('are in IS-IS those that name the application, or else those for all', () => {
    const found = inIsis([
      metric(1),
      set(0, metric(2), delay(20)),
      set(S, metric(3)),
      set(S | F, metric(4), delay(40)),
    ]);
    const forAll = { 'te-metric': 2, delay: 20 };
    const named = { 'sr-policy': { 'te-metric': 3, delay: 40 }, lfa: { 'te-metric': 4, delay: 40 } };
    assert.deepEqual(found, { 'rsvp-te': forAll, ...named, 'flex-algo': forAll });
    assert.deepEqual(inIsis([set(0, delay(20)), set(X, metric(3))])['flex-algo'], { 'te-metric': 3 });
  });

  it('are the legacy ones where any advertisement has the L flag', () => {
    const legacy = isisTlv(138, NODE_1, '01', ip('10.0.0.2'), ip('10.0.0.1'), words(9));
    const found = inIsis([metric(1), set(X, metric(3)), isisTlv(16, masks(X, true), metric(4))], legacy);
    assert.deepEqual(found['flex-algo'], { 'te-metric': 1, srlg: [9] });
  });

  it('have SRLGs by masks of their own in IS-IS', () => {
    const legacy = isisTlv(138, NODE_1, '01', ip('10.0.0.2'), ip('10.0.0.1'), words(9));
    const found = inIsis([], legacy, srlgs(masks(F), 1), srlgs(masks(F), 2), srlgs(masks(S, true), 3));
    assert.deepEqual(found, {
      'rsvp-te': { srlg: [9] },
      'sr-policy': { srlg: [9] },
      lfa: { srlg: [1, 2] },
      'flex-algo': {},
    });
  });

  it('have one capacity or none, and reservations only for RSVP-TE', () => {
    const differing = inIsis([set(S, isisTlv(9, GIGA)), set(F, isisTlv(9, MEGA))]);
    assert.deepEqual(pick(differing, 'sr-policy', 'lfa'), [{}, {}]);
    assert.deepEqual(inIsis([set(R | S, isisTlv(10, MEGA))])['rsvp-te'], {});
    assert.deepEqual(inIsis([set(R, isisTlv(10, MEGA))])['rsvp-te'], { 'max-reservable-bandwidth': '1000000' });
  });

  it('name a user-defined application by its bit, and are ignored with a mask of more than 8 bytes', () => {
    const found = inIsis([isisTlv(16, '00 02 0040', metric(6)), isisTlv(16, '09 00', 'ff'.repeat(9), metric(7))]);
    assert.deepEqual(pick(found, 'user-9', 'flex-algo'), [{ 'te-metric': 6 }, {}]);
  });

  it('are in OSPF filled up from those for all, attribute by attribute', () => {
    const sets = [
      ospfTlv(10, '00000000', ospfTlv(22, words(2)), sample.performance(ospfTlv, 12), ospfTlv(11, words(1))),
      ospfTlv(10, '04000000 10000000', ospfTlv(22, words(3)), ospfTlv(11, words(2)), ospfTlv(19, words(2))),
      ospfTlv(10, '01000000 10000000', ospfTlv(22, words(4))),
    ];
    const link = ospf.lsa(10, '8.0.0.1', TWO, [extendedLink('10.0.0.2', ...sets, ospfTlv(23, MEGA))]);
    const router = readOspf([ospf.router(TWO, sample.OSPF_LINKS), link]);
    const expected = { 'te-metric': 3, affinity: [1], srlg: [2], 'max-bandwidth': '1000000', ...sample.PERFORMANCE };
    assert.deepEqual(byName(router.link[0])['flex-algo'], expected);
    assert.deepEqual(router.malformed, ['sub-TLV 10 has masks of 1 and 0 bytes']);
  });
});

describe('the attributes of a link', () => {
  it('take their first 32 groups from the plain administrative group (RFC 7308 §2.3.1)', () => {
    const { link } = readIsis([[isis.link(NODE_1, 10, isisTlv(14, words(1, 1)) + isisTlv(3, words(2)))]]);
    assert.deepEqual(link[0].te.affinity, [1, 32]);
  });

  it('leave out one that is malformed, and keep the link, its SID and the others', () => {
    const subs = [isisTlv(9, '7fc00000'), isisTlv(18, words(1)), isisTlv(37, '00', MEGA), isisTlv(31, '3000 003a98')];
    const { link, malformed, ignored } = readIsis([[isis.link(NODE_1, 10, subs.join(''))]]);
    assert.deepEqual(pick(link[0], 'te', 'adjacency-label'), [{ 'residual-bandwidth': '1000000' }, [15000]]);
    assert.deepEqual([malformed, ignored], [['sub-TLV 9 has a bandwidth of NaN'], undefined]);
  });

  it('go to the right one of parallel IS-IS links, also from another fragment', () => {
    const link = (sub) => isis.link(NODE_1, 10, sub);
    const links = [isisTlv(6, ip('10.0.0.2')), isisTlv(4, words(5, 6)), isisTlv(12, ip6('2001:db8::2'))].map(link);
    const groups = [
      isisTlv(139, NODE_1, '01', ip6('2001:db8::2'), ip6('2001:db8::1'), words(3)),
      isisTlv(138, NODE_1, '00', words(5, 0, 2)),
      isisTlv(138, NODE_1, '01', ip('10.0.0.2'), ip('10.0.0.1'), words(1)),
      isisTlv(138, NODE_1, '01', ip('10.0.0.2'), ip('10.0.0.1'), words(11)),
      isisTlv(138, NODE_1, '01', ip('10.0.9.2'), ip('10.0.9.1'), words(4)),
    ];
    const found = readIsis([links, groups]).link.map((each) => [each.te.srlg, each['te-only']]);
    assert.deepEqual(plain(found), [
      [[1, 11], null],
      [[2], null],
      [[3], null],
      [[4], true],
    ]);
  });

  it('take an IPv6 SRLG TLV only without another, and without unknown flags (RFC 6119 §4.4)', () => {
    const link = isis.link(NODE_1, 10, isisTlv(4, words(5, 6)) + isisTlv(12, ip6('2001:db8::2')));
    const ofIpv6 = (flags) => isisTlv(139, NODE_1, flags, ip6('2001:db8::2'), words(3));
    const srlgs = (...tlvs) => readIsis([[link, ...tlvs]]).link.map(({ te }) => te?.srlg);
    assert.deepEqual(srlgs(ofIpv6('00')), [[3]]);
    assert.deepEqual(srlgs(ofIpv6('02')), [undefined]);
    assert.deepEqual(srlgs(ofIpv6('00'), isisTlv(138, NODE_1, '00', words(5, 6, 2))), [[2]]);
  });

  it('have the first list of IPv6 addresses in a TE LSA (RFC 5329 §4)', () => {
    const lists = ['2001:db8::2', '2001:db8::3'].map((address) => ospfTlv(19, ip6(address)));
    const te = sample.lsa3(0xa00a, 1, ospfTlv(2, ospfTlv(1, '01'), ospfTlv(18, words(6), ip(ONE)), ...lists));
    assert.deepEqual(readOspfv3([sample.ROUTER_3, te]).link[0]['interface-address'], ['2001:db8::2']);
  });

  it('are left out and counted beyond 100,000 values of one router', () => {
    // Each of 68 applications gets 1,600 affinities.
    const link = isis.link(NODE_1, 10, isisTlv(16, '01 08 f0', 'ff'.repeat(8), isisTlv(14, 'ff'.repeat(200))));
    const router = readIsis([[link, link, link]]);
    const shown = router.link.flatMap(({ application = [] }) => application);
    assert.deepEqual([router.link.length, shown.length, router['attributes-left-out']], [3, 62, 3 * 68 - 62]);
    assert.ok(shown.every(({ affinity }) => affinity.length === 1600));
  });

  it('may go on in a second IS-IS entry', () => {
    const link = (sub) => isis.link(NODE_1, 10, isisTlv(6, ip('10.0.0.2')) + sub);
    const [first] = readIsis([[link(isisTlv(18, hex(3, 3)))], [link(isisTlv(33, words(9)))]]).link;
    assert.deepEqual(first.te, { 'te-metric': 3, delay: 9 });
  });

  it('go to the right one of parallel OSPF links', () => {
    const links = [ospf.link(1, ONE, '10.0.0.2'), ospf.link(1, ONE, '0.0.0.5'), ospf.link(1, '9.9.9.9', '0.0.0.8')];
    const metric = (value) => ospfTlv(5, words(value));
    const { link } = readOspf([
      ospf.router(TWO, links),
      teLsa(1, ONE, ospfTlv(11, words(5, 0)), metric(2)),
      teLsa(2, ONE, ospfTlv(3, ip('10.0.0.2')), metric(1)),
      teLsa(3, '9.9.9.9', ospfTlv(3, ip(TWO)), metric(3)),
      teLsa(4, ONE, ospfTlv(3, ip('10.0.7.2')), metric(4)),
    ]);
    assert.deepEqual(
      link.map((each) => `${each.te['te-metric']} ${each['te-only'] ?? each.metric}`),
      ['1 10', '2 10', '3 10', '4 true'],
    );
  });

  it('are kept for an IS-IS link with the maximum metric, and for one of the IPv6 topology', () => {
    const locator = srv6.locator('fc00:0:2::', { topology: 2, flags: '80' }, isisTlv(4, '08'));
    const lan = isisTlv(
      222,
      '0002',
      `${systemIdOf(2)}.01`,
      '00000a',
      counted(srv6.lanEndX(systemIdOf(3), 'fc00:0:2:5::')),
    );
    const { link, srv6: shown } = readIsis([[isis.link(NODE_1, 0xffffff, isisTlv(18, hex(3, 3))), lan, locator]]);
    assert.deepEqual(pick(link[0], 'te-only', 'te'), [true, { 'te-metric': 3 }]);
    assert.deepEqual(pick(link[1]['srv6-sid'][0], 'neighbor', 'group', 'behavior'), [systemIdOf(3), true, 6]);
    assert.deepEqual(
      [link[1].topology, ...pick(shown.locator[0], 'topology', 'readvertised', 'anycast')],
      [2, 2, true, true],
    );
  });

  it('reach the topology for the applications that may use them, and only if paths are chosen by them', () => {
    const rig = new Rig('isis');
    const [a, b] = rig.line(2);
    rig.start();
    b.crash();
    let sequence = 100;
    const heard = (...subs) => {
      a.hear(b, isis.lsp(`${sample.NODE_2}-00`, [isis.link(NODE_1, 10, subs.join(''))], { sequence: ++sequence }));
      rig.run(0.1);
      return JSON.parse(JSON.stringify(a.topology.get(systemIdOf(2)).links[0]));
    };
    const [average, least] = [isisTlv(33, words(20)), isisTlv(34, words(10, 30))];
    const older = (te) => ({ 'sr-policy': te, lfa: te });
    assert.deepEqual(heard(isisTlv(36, words(1)), isisTlv(9, GIGA), isisTlv(3, words(0))), heard());
    assert.deepEqual(heard(average, least).te, older({ minDelay: 10 }));
    assert.deepEqual(heard(least, isisTlv(16, '81 00 10')).te['flex-algo'], { minDelay: 10 });
    assert.deepEqual(heard(isisTlv(16, '00 00', average)).te, older({ minDelay: 20 }));
    assert.deepEqual(heard(isisTlv(16, '01 00 10', isisTlv(14, words(1, 0)))).te, { 'flex-algo': { affinities: [1] } });
  });
});

describe('an anycast prefix', () => {
  const nodeFlags = ({ prefix, sid }) => [prefix[0].node ?? false, sid[0].node];

  it('is no node of IS-IS, though it has the N flag (RFC 9352 §6)', () => {
    const read = (flags) => nodeFlags(readIsis([[isis.prefix(TWO, isisTlv(4, flags), isis.sid(5, 0x40))]]));
    assert.deepEqual(
      [read('20'), read('28')],
      [
        [true, true],
        [false, false],
      ],
    );
  });

  it('is no node of OSPFv3, though it has the N bit (RFC 9513 §6)', () => {
    function read(options) {
      const prefix = `80 ${options} 0000 ${ip6('2001:db8::2')}`;
      return nodeFlags(
        readOspfv3([
          sample.ROUTER_3,
          sample.lsa3(0xa00c, 0, ospfTlv(8, '00')),
          sample.lsa3(0x2009, 0, `0001 2001 ${words(0)} ${ip(TWO)}`, prefix),
          sample.prefixes3(0, ospfTlv(6, words(0), prefix, sample.sid3(5))),
        ]),
      );
    }
    assert.deepEqual(
      [read('22'), read('a2')],
      [
        [true, true],
        [false, false],
      ],
    );
  });
});

describe('a flexible algorithm', () => {
  it('is put together from several IS-IS sub-TLVs (RFC 9350 §6)', () => {
    const part = (head, ...subs) => [isis.capability(TWO, isisTlv(26, head, ...subs))];
    const router = readIsis([
      part('81 09 00 01', isisTlv(1, words(1)), isisTlv(5, words(7))),
      part('81 00 00 02', isisTlv(1, words(2)), isisTlv(2, words(4)), isisTlv(5, words(8))),
    ]);
    const fixed = { algorithm: 129, 'metric-type': 9, 'calculation-type': 0, priority: 1, 'prefix-metric': false };
    assert.deepEqual(router['flex-algo'], [
      { ...fixed, 'exclude-any': [0], 'include-any': [2], 'exclude-srlg': [7, 8] },
    ]);
  });

  const FLEX = {
    isis: (...sids) => [
      isis.lsp(
        `${sample.NODE_2}-00`,
        [
          ...[isis.link(NODE_1), isis.capability(TWO, sample.SRGB, isisTlv(19, '0080'))],
          ...[
            isisTlv(134, ip(TWO)),
            isis.prefix(TWO, isis.sid(102, 0x60, 128), ...sids.map((index) => isis.sid(index))),
          ],
        ],
        { sequence: 100 },
      ),
    ],
    ospf: (...sids) => [
      ospf.update(TWO, [
        ospf.lsa(10, '4.0.0.0', TWO, [ospfTlv(8, '0080'), ospf.srgb(16000, 1000)], { sequence: 0x80000100 }),
        ospf.lsa(
          10,
          '7.0.0.0',
          TWO,
          [ospf.prefix(TWO, ospf.sid(102, 0x40, 128), ...sids.map((index) => ospf.sid(index)))],
          {
            sequence: 0x80000100,
          },
        ),
      ]),
    ],
  };

  for (const [igp, packetsOf] of Object.entries(FLEX)) {
    function heard(...sids) {
      const rig = new Rig(igp);
      const [a, b] = rig.line(2);
      rig.start();
      b.crash();
      for (const packet of packetsOf(...sids)) a.hear(b, packet);
      rig.run(0.1);
      return a;
    }
    const hopsAt = (router, label) =>
      router.ask(({ service }) => service.labelBinding(label)?.nextHops?.map(({ labels }) => labels));

    it(`has no label in ${igp}, and its flags do not touch the standard path`, () => {
      const a = heard(2);
      assert.deepEqual(a.learned, [`${TWO}/32=102`, `${TWO}/32=2`]);
      assert.deepEqual([hopsAt(a, 16002), hopsAt(a, 16102)], [[[]], undefined]);
      const faultOf = (index) => a.ask(({ service }) => JSON.stringify(service.resolve([{ type: 'index', index }])));
      assert.doesNotMatch(faultOf(2), /unreachable/);
      assert.match(faultOf(102), /unreachable/);
    });

    it(`does not stand in for the standard SID that a prefix lacks in ${igp}`, () => {
      const a = heard();
      assert.deepEqual([a.learned, hopsAt(a, 16102)], [[`${TWO}/32=102`], undefined]);
      assert.equal(
        a.ask(({ service }) => service.prefixBinding(`${TWO}/32`)),
        undefined,
      );
    });
  }
});

describe('the standard trees', () => {
  const common = {
    'local-if-ipv4-addrs': { 'local-if-ipv4-addr': ['10.0.0.2'] },
    'remote-if-ipv4-addrs': { 'remote-if-ipv4-addr': ['10.0.0.1'] },
    'admin-group': 5,
    'te-metric': 77,
    'max-bandwidth': '0x1.2a05f2p30',
    'max-reservable-bandwidth': '0x1.e848p19',
  };
  const assertHas = (data, expected) => assert.deepEqual(pick(data, ...Object.keys(expected)), Object.values(expected));
  const unknownTypes = (data) => data['unknown-tlvs']['unknown-tlv'].map(({ type }) => type);

  it('show the TE attributes of an LSP, and keep raw what they have no nodes for', () => {
    const lsp = plain(shownLsp(READ.isis().entries[0], 0));
    const [link] = lsp['extended-is-neighbor'].neighbor[0].instances.instance;
    assertHas(link, {
      ...common,
      'link-local-id': 5,
      'min-max-unidirectional-link-delay': { 'min-value': 900, 'max-value': 1100 },
      'unidirectional-link-utilized-bandwidth': { value: '0x1.f4p9' },
    });
    assert.equal(link['unidirectional-link-loss'].value, 166_667);
    assert.deepEqual([unknownTypes(link), unknownTypes(lsp)], [[14, 15, 16, 43], [27]]);
    const ends = { 'link-local-id': '10.0.0.2', 'link-remote-id': '10.0.0.1' };
    assertHas(lsp, {
      'ipv6-te-routerid': '2001:db8::2',
      'links-srlgs': { links: [{ 'neighbor-id': NODE_1, flags: 1, ...ends, srlgs: { srlg: TE.srlg } }] },
    });
  });

  it('show narrow metrics', () => {
    const tlvs = [
      isisTlv(2, '00 0a 05 80 80', NODE_1),
      isisTlv(130, '7f808080', ip('172.16.0.0'), ip('255.255.254.0')),
    ];
    const lsp = shownLsp(readIsis([tlvs]).entries[0], 0);
    assertHas(lsp['is-neighbor'].neighbor[0].instances.instance[0], {
      'default-metric': { metric: 10 },
      'delay-metric': { metric: 5, supported: true },
      'error-metric': { metric: 0, supported: false },
    });
    const prefix = { 'ip-prefix': '172.16.0.0', 'prefix-len': 23, 'i-e': true, 'default-metric': { metric: 63 } };
    assertHas(lsp['ipv4-external-reachability'].prefixes[0], prefix);
  });

  it('show a TE LSA, and the depth of an extended link', () => {
    const [, address, te, , , link] = READ.ospf().entries.map((lsa) => plain(shownLsa(lsa, 0)).ospfv2.body.opaque);
    assert.deepEqual(address, { 'te-opaque': { 'router-address-tlv': { 'router-address': TWO } } });
    assertHas(te['te-opaque']['link-tlv'], { ...common, 'link-type': 'point-to-point-link', 'link-id': ONE });
    assert.deepEqual(unknownTypes(te['te-opaque']['link-tlv']), [11, 16, 26, 27, 28, 29, 30, 31, 32, 33]);
    const depths = link['extended-link-opaque']['extended-link-tlv']['maximum-sid-depth-tlv'];
    assert.deepEqual(depths, { 'msd-type': [{ 'msd-type': 1, 'msd-value': 7 }] });
  });

  it('fuzz: write any bandwidth as RFC 8294 asks', () => {
    check(
      fc.property(fc.float({ min: 1, max: 2 ** 63, noNaN: true }), (value) => {
        const [, fraction = '', exponent] = /^0x1(?:\.([\da-f]{1,6}))?p(\d+)$/.exec(floatText(value));
        assert.equal(Number.parseInt(`1${fraction}`, 16) * 2 ** (exponent - 4 * fraction.length), value);
      }),
    );
  });
});

describe('the decoders of attributes', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.oneof(fc.nat(255), fc.nat(44))), {
    minLength: 1,
    maxLength: 4,
  });
  function damaged(samples, changes, skipped) {
    const copies = samples.map((each) => Buffer.from(each));
    for (const [which, at, value] of changes) {
      const copy = copies[which % copies.length];
      copy[skipped + (at % (copy.length - skipped))] = value;
    }
    return copies;
  }
  const RARE = [
    isisTlv(139, NODE_1, '00', ip6('2001:db8::2'), words(3)),
    isisTlv(238, NODE_1, '01 01 10 80', counted(isisTlv(4, words(5, 6))), words(3)),
    isisTlv(2, '00 0a808080', NODE_1) + isisTlv(128, '0a808080', words(0, 0)),
    isisTlv(25, NODE_1, '80', isisTlv(6, words(1)), counted('01', words(1), isisTlv(41, '3000 003a98'))),
    isisTlv(141, words(1, 1), counted(srv6.endX('::1'))) + isisTlv(223, '0002', NODE_1, '000001 00'),
  ];

  it('fuzz: show whatever is in an LSP', () => {
    const samples = [...sample.ISIS_TLVS, ...RARE].map(bytes);
    check(
      fc.property(edits, (changes) => {
        const router = readIsis([damaged(samples, changes, 0).map((each) => each.toString('hex'))]);
        assert.equal(shownLsp(router.entries[0], 0)['lsp-id'], `${sample.NODE_2}-00`);
        assert.doesNotMatch(JSON.stringify(router.link ?? []), /null/);
      }),
      300,
    );
  });

  for (const [igp, read, samples, show] of [
    ['OSPFv2', readOspf, sample.OSPF_LSAS, shownLsa],
    ['OSPFv3', readOspfv3, sample.OSPFV3_LSAS],
  ]) {
    it(`fuzz: keep the links of an ${igp} router whatever its other LSAs hold`, () => {
      check(
        fc.property(edits, (changes) => {
          const router = read([samples[0], ...damaged(samples.slice(1), changes, 20)]);
          for (const lsa of router.entries) show?.(lsa, 0);
          assert.deepEqual(pick(router.link[0], 'to', 'metric'), [ONE, 10]);
        }),
        300,
      );
    });
  }
});
