import assert from 'node:assert/strict';
import { unjudgedSids } from '#dist/engine/igp/blindness.js';
import * as sample from './advertised.js';
import { counted, extendedLink, ip6, lsa3, NODE_1, NODE_2, ONE, prefixes3, readIsis } from './advertised.js';
import { readOspf, readOspfv3, sid3, SRGB, srv6, TWO, words } from './advertised.js';
import { Rig } from './rig.js';
import { hex, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from './wire.js';

/** One that blinds ends in an exclamation mark. */
const lines = ({ ignored }) =>
  (ignored?.entry ?? []).map(
    ({ kind, target, value, reason, blinding }) =>
      [reason, kind, target, value].filter(Boolean).join(' ') + (blinding ? '!' : ''),
  );
const HOST = `${TWO}/32`;

describe('an ignored SID', () => {
  describe('in IS-IS', () => {
    const FAR = systemIdOf(1);
    const label = isisTlv(3, '0c00 003e85');
    const binding = (flags, ...subs) => isisTlv(149, flags, '00 0002 20', ip('192.0.2.9'), ...subs);
    const entry = `${words(0)} 60 ${ip(TWO)} ${counted(isis.sid(5))}`;
    const [adjacency, global] = [isisTlv(31, '3000 003a98'), isisTlv(31, '0000', words(5))];
    const neighbor = (sub) => `${NODE_1} 00000a ${counted(sub)}`;
    const locator = (...subs) => srv6.locator('fc00:0:2::', {}, ...subs);
    const definition = (...subs) => isisTlv(26, '80000001', ...subs);

    for (const [what, tlvs, ...expected] of [
      ['nothing for a good SID', [isis.prefix(TWO, isis.sid(5))]],
      ['a label', [isis.prefix(TWO, label)], `local-label prefix-sid ${HOST} label 16005`],
      ['an index with the V flag', [isis.prefix(TWO, isis.sid(5, 8))], `invalid-flags prefix-sid ${HOST} index 5`],
      [
        'a label without the L flag',
        [isis.link(NODE_1, 1, isisTlv(31, '2000 003a98'))],
        `invalid-flags adjacency-sid ${FAR} label 15000`,
      ],
      ['an unnamed algorithm', [isis.prefix(TWO, isis.sid(5, 0, 1))], `unlisted-algorithm prefix-sid ${HOST} index 5`],
      [
        'a flexible algorithm',
        [isis.capability(TWO, isisTlv(19, '0080')), isis.prefix(TWO, isis.sid(5, 0, 128))],
        `algorithm-not-computed prefix-sid ${HOST} index 5`,
      ],
      ['a prefix that is not for SPF', [isisTlv(135, 'ff', entry.slice(2))], `no-route prefix-sid ${HOST} index 5`],
      [
        'a link that is not for SPF',
        [isis.link(NODE_1, 0xffffff, adjacency)],
        `no-route adjacency-sid ${FAR} label 15000`,
      ],
      ['another topology', [isisTlv(235, '0003', entry)], `other-topology prefix-sid ${HOST} index 5!`],
      [
        'a label in another topology',
        [isis.link(NODE_1), isisTlv(222, '0003', neighbor(adjacency))],
        `other-topology adjacency-sid ${FAR} label 15000`,
      ],
      ['a multi-topology TLV of topology 0', [isisTlv(235, '0000', entry)], `misplaced prefix-sid ${HOST} index 5`],
      ['a mapping to a label', [binding('00', label)], 'local-label mapping 192.0.2.9/32 label 16005'],
      [
        'a mirror context',
        [binding('40', isisTlv(1, words(6)), isis.sid(5))],
        'unsupported-use mapping 192.0.2.9/32 index 6!',
        'misplaced mapping 192.0.2.9/32 index 5',
      ],
      [
        'preference 0',
        [isis.capability(TWO, isisTlv(24, '00')), binding('00', isis.sid(5))],
        'zero-preference mapping 192.0.2.9/32 index 5',
      ],
      ['a second SRGB', [isis.capability(TWO, isis.srgb([100, 10]))], 'repeated srgb 100-109'],
      ["another router's SRGB", [isisTlv(242, ip(ONE), '01', isis.srgb([100, 10]))], 'misplaced srgb 100-109'],
      ['a neighbor attribute', [isisTlv(23, neighbor(global))], `unsupported-use adjacency-sid ${FAR} index 5!`],
      [
        'a link to another AS',
        [isisTlv(141, ip(ONE), words(0), counted(adjacency))],
        `unsupported-use adjacency-sid ${ONE} label 15000`,
      ],
      [
        "a bundle's members",
        [isisTlv(25, NODE_1, '80', isisTlv(6, ip(TWO)), counted('02', words(1, 2), isisTlv(41, '3001 000011 000012')))],
        `unsupported-use adjacency-sid ${FAR} label 17`,
        `unsupported-use adjacency-sid ${FAR} label 18`,
      ],
      ['a malformed TLV', [isis.prefix(TWO, isisTlv(3, '4000 01'))], `malformed tlv LSP ${NODE_2}-00!`],
      ['a TLV that runs past the end', ['8709'], `malformed tlv LSP ${NODE_2}-00!`],
      ['nothing for a malformed TLV that holds no SID', [isisTlv(132, '01'), isisTlv(138, '01'), isisTlv(128, '01')]],
      ['a link of another topology alone', [isisTlv(222, '0003', neighbor(''))], `other-topology link ${FAR}!`],
      ['a narrow link', [isisTlv(2, '00 0a808080', NODE_1)], `narrow-metrics link ${FAR}!`],
      ['nothing for a narrow link that is also wide', [isisTlv(2, '00 0a808080', NODE_1), isis.link(NODE_1)]],
      [
        'an End SID outside its locator',
        [locator(srv6.end('fc00:0:3::'))],
        'outside-locator srv6-sid fc00:0:2::/48 fc00:0:3::',
      ],
      [
        'an End.X SID in a locator of another algorithm',
        [locator(), isis.link(NODE_1, 1, srv6.endX('fc00:0:2:1::', 128))],
        `outside-locator srv6-sid ${FAR} fc00:0:2:1::`,
      ],
      [
        'a wrong structure, and a wrong behavior',
        [
          locator(
            srv6.end('fc00:0:2:1::', 1, srv6.structure('40400100')),
            srv6.end('fc00:0:2:2::', 1, srv6.structure(), srv6.structure()),
            srv6.end('fc00:0:2:3::', 5),
          ),
        ],
        'invalid-structure srv6-sid fc00:0:2::/48 fc00:0:2:1::',
        'invalid-structure srv6-sid fc00:0:2::/48 fc00:0:2:2::',
        'misplaced srv6-sid fc00:0:2::/48 fc00:0:2:3::',
      ],
      ['a short End SID', [locator(isisTlv(5, '00'))], 'malformed srv6-sid fc00:0:2::/48'],
      ['a short locator', [isisTlv(27, '0000 00')], 'malformed locator'],
      [
        "the End.X SID of a bundle's member",
        [isisTlv(25, NODE_1, '00', counted('01', words(1), srv6.endX('fc00:0:2:1::')))],
        `unsupported-use srv6-sid ${FAR} fc00:0:2:1::`,
      ],
      ['a prefix SID in a locator', [locator(isis.sid(5))], 'misplaced prefix-sid fc00:0:2::/48 index 5'],
      [
        'an End SID that comes again with another behavior',
        [locator(...[1, 1, 2].map((behavior) => srv6.end('fc00:0:2:1::', behavior)))],
        'repeated srv6-sid fc00:0:2::/48 fc00:0:2:1::',
      ],
      [
        'nothing for a short address, or half a label depth',
        [isis.link(NODE_1, 1, isisTlv(12, '20')), isis.capability(TWO, isisTlv(23, '01'))],
      ],
      [
        'a locator with two algorithms',
        [locator(), srv6.locator('fc00:0:2::', { algorithm: 128 })],
        ...Array(2).fill('algorithm-mismatch locator fc00:0:2::/48'),
      ],
      [
        'a definition with a constraint twice',
        [isis.capability(TWO, definition(isisTlv(1), isisTlv(1)))],
        'repeated flex-algo',
      ],
      [
        'a definition that is flooded beyond its level',
        [isisTlv(242, ip(TWO), '01', definition())],
        'misplaced flex-algo',
      ],
    ]) {
      it(`is named: ${what}`, () =>
        assert.deepEqual(lines(readIsis([[isis.capability(TWO, SRGB), ...tlvs]])), expected));
    }

    it('is named if its router has no usable SRGB', () => {
      const sid = isis.prefix(TWO, isis.sid(5));
      const expected = `no-srgb prefix-sid ${HOST} index 5`;
      assert.deepEqual(lines(readIsis([[sid]])), [expected]);
      const faulty = readIsis([[isis.capability(TWO, isis.srgb([100, 10], [105, 10])), sid]]);
      assert.deepEqual(lines(faulty), ['faulty-srgb srgb 100-109, 105-114', expected]);
    });

    it('is named if the operator has turned it off', () => {
      const tlvs = [isis.capability(TWO, SRGB), isis.prefix(TWO, isis.sid(5)), binding('00', isis.sid(6))];
      assert.deepEqual(lines(readIsis([tlvs], { receiveBindings: false })), [
        'bindings-off mapping 192.0.2.9/32 index 6',
      ]);
      assert.deepEqual(
        lines(readIsis([tlvs], { segmentRouting: false })),
        ['srgb 16000-16999', `prefix-sid ${HOST} index 5`, 'mapping 192.0.2.9/32 index 6'].map(
          (each) => `segment-routing-off ${each}`,
        ),
      );
    });

    it('is named in the LSP of a pseudonode', () => {
      const lan = readIsis([[isis.prefix(TWO, isis.sid(5))]], { node: `${systemIdOf(2)}.01` });
      assert.deepEqual(lines(lan), [`misplaced prefix-sid ${HOST} index 5`]);
    });

    it('is one of at most 100 in the list, which starts with those that blind', () => {
      const many = Array.from({ length: 150 }, (_, at) => isis.prefix(`10.1.0.${at}`, label));
      const { ignored } = readIsis([many, ['8709']]);
      assert.deepEqual([ignored.total, ignored.entry.length, ignored.entry[0].reason], [151, 100, 'malformed']);
    });
  });

  describe('in OSPFv2', () => {
    const BASE = [ospf.router(TWO, sample.OSPF_LINKS), ospf.information(TWO, ospf.srgb(16000, 1000))];
    const prefixes = (...tlvs) => ospf.lsa(10, '7.0.0.1', TWO, tlvs);
    const links = (number, ...tlvs) => ospf.lsa(10, `8.0.0.${number}`, TWO, tlvs);
    const adjacency = (label, topology = 0) => ospfTlv(2, '6000', hex(topology), '00', hex(label, 3));
    const NAME = `LSA 7.0.0.1 of type 10 from ${TWO}`;
    const definition = ospfTlv(16, '80000001');

    for (const [what, lsas, ...expected] of [
      ['nothing for a good SID', [prefixes(ospf.prefix(TWO, ospf.sid(5)))]],
      [
        'a label',
        [prefixes(ospf.prefix(TWO, ospfTlv(2, '0c000000 003e85')))],
        `local-label prefix-sid ${HOST} label 16005`,
      ],
      ['wrong flags', [prefixes(ospf.prefix(TWO, ospf.sid(5, 4)))], `invalid-flags prefix-sid ${HOST} index 5`],
      [
        'an unnamed algorithm',
        [prefixes(ospf.prefix(TWO, ospf.sid(5, 0, 1)))],
        `unlisted-algorithm prefix-sid ${HOST} index 5`,
      ],
      [
        'two SIDs for one algorithm',
        [prefixes(ospf.prefix(TWO, ospf.sid(5), ospf.sid(6)))],
        ...[5, 6].map((index) => `several-sids prefix-sid ${HOST} index ${index}`),
      ],
      [
        'a second TLV for one prefix',
        [prefixes(ospf.prefix(TWO, ospf.sid(5)), ospf.prefix(TWO, ospf.sid(5)), ospf.prefix(TWO, ospf.sid(6)))],
        `repeated prefix-sid ${HOST} index 6`,
      ],
      [
        'a prefix without a route',
        [prefixes(ospf.prefix('9.9.9.9', ospf.sid(5)))],
        'no-route prefix-sid 9.9.9.9/32 index 5',
      ],
      [
        'another topology',
        [prefixes(ospf.prefix(TWO, ospfTlv(2, '00000300', words(5))))],
        `other-topology prefix-sid ${HOST} index 5!`,
      ],
      ['another address family', [prefixes(ospfTlv(1, '01200100', ip(TWO)))], `unknown-address-family tlv ${NAME}!`],
      ['a prefix of 255 bits', [prefixes(ospfTlv(1, '01ff0000', ip(TWO)))], `malformed tlv ${NAME}!`],
      ['a wrong length', [prefixes(ospf.prefix(TWO, ospfTlv(2, '00')))], `malformed tlv ${NAME}!`],
      ['nothing for a malformed TE LSA', [ospf.lsa(10, '1.0.0.1', TWO, ['00020040'])]],
      [
        'link scope',
        [ospf.lsa(9, '7.0.0.1', TWO, [ospf.prefix(TWO, ospf.sid(5))])],
        `misplaced prefix-sid ${HOST} index 5`,
      ],
      [
        'a link that does not exist',
        [links(1, extendedLink('10.0.9.2', adjacency(17)))],
        `no-link adjacency-sid ${ONE} label 17`,
      ],
      [
        "a bundle's members (RFC 9356)",
        [
          links(
            1,
            extendedLink(
              '10.0.0.2',
              ospfTlv(24, words(1), ospfTlv(23, sample.GIGA), adjacency(17)),
              ospfTlv(24, words(2), ospfTlv(3, '00000000', ip(ONE), words(5))),
            ),
          ),
        ],
        `unsupported-use adjacency-sid ${ONE} index 5!`,
        `unsupported-use adjacency-sid ${ONE} label 17`,
      ],
      [
        'a link in another topology',
        [links(1, extendedLink('10.0.0.2', adjacency(17, 1)))],
        `other-topology adjacency-sid ${ONE} label 17`,
      ],
      [
        'a second TLV for one link',
        [
          links(1, extendedLink('10.0.0.2', adjacency(17)), extendedLink('10.0.0.2', adjacency(18))),
          links(2, extendedLink('10.0.0.2', adjacency(19))),
        ],
        ...[19, 18].map((label) => `repeated adjacency-sid ${ONE} label ${label}`),
      ],
      [
        'a second SRGB, and a second definition',
        [ospf.lsa(10, '4.0.0.1', TWO, [ospf.srgb(100, 10), definition, definition])],
        'repeated srgb 100-109',
        'repeated flex-algo',
      ],
    ]) {
      it(`is named: ${what}`, () => assert.deepEqual(lines(readOspf([...BASE, ...lsas])), expected));
    }

    it("is not that of a prefix of its router's LAN", () => {
      const lans = [{ prefixes: [{ prefix: '9.9.9.9/32' }] }];
      assert.deepEqual(lines(readOspf([...BASE, prefixes(ospf.prefix('9.9.9.9', ospf.sid(5)))], { lans })), []);
    });

    it('is named if its router has an SRGB but no algorithms', () => {
      const lsas = [BASE[0], ospf.lsa(10, '4.0.0.0', TWO, [ospf.srgb(100, 10)])];
      assert.deepEqual(lines(readOspf(lsas)), ['unlisted-algorithm srgb 100-109']);
    });
  });

  describe('in OSPFv3', () => {
    const BASE = [...sample.OSPFV3_LSAS.slice(0, 2), lsa3(0xa00c, 0, ospfTlv(8, '00'), ospf.srgb(16000, 1000))];
    const prefix = (...subs) => ospfTlv(6, words(0), sample.PREFIX_3, ...subs);
    const link = (type, ...subs) => lsa3(0xa021, 0, '00000013', ospfTlv(1, sample.link3(type), ...subs));
    const range = (family) => ospfTlv(9, '80', family, '0002', words(0), ip6('2001:db8::9'), sid3(9, 0x20));
    const [HOST_6, NAME] = ['2001:db8::2/128', `LSA 0.0.0.0 of type ${0xa029} from ${TWO}`];
    const locator = sample.locator3('fc00:0:2::');

    for (const [what, lsas, ...expected] of [
      ['nothing for a good SID', [prefixes3(0, prefix(sid3(5)))]],
      ['wrong flags', [prefixes3(0, prefix(sid3(5, 8)))], `invalid-flags prefix-sid ${HOST_6} index 5`],
      [
        'an unnamed algorithm',
        [prefixes3(0, prefix(sid3(5, 0, 1)))],
        `unlisted-algorithm prefix-sid ${HOST_6} index 5`,
      ],
      ['a wrong length', [prefixes3(0, prefix(ospfTlv(4, '00')))], `malformed tlv ${NAME}!`],
      ['another address family', [prefixes3(0, range('00'))], `unknown-address-family tlv ${NAME}!`],
      [
        'a range twice',
        [prefixes3(0, range('01')), prefixes3(1, range('01'))],
        'repeated mapping 2001:db8::9/128 index 9',
      ],
      ['link scope', [lsa3(0x800c, 0, ospf.srgb(100, 10))], 'misplaced srgb 100-109'],
      ['a link that does not exist', [link(2, ospfTlv(5, '60000000 000011'))], `no-link adjacency-sid ${ONE} label 17`],
      [
        'an End.X SID without a locator',
        [link(1, sample.endX3('fc00:0:2:1::'))],
        `outside-locator srv6-sid ${ONE} fc00:0:2:1::`,
      ],
      [
        "a bundle's member (RFC 9356)",
        [link(1, ospfTlv(29, words(1), ospfTlv(5, '60000000 000011'), sample.endX3('fc00:0:2:1::')))],
        `unsupported-use adjacency-sid ${ONE} label 17`,
        `unsupported-use srv6-sid ${ONE} fc00:0:2:1::`,
      ],
      [
        'a locator of an unknown route type',
        [lsa3(0xa02a, 0, ospfTlv(1, '07003000', words(5, 0, 0)))],
        'malformed locator',
      ],
      ['a locator twice', [lsa3(0xa02a, 0, locator), lsa3(0xc02a, 0, locator)], 'repeated locator fc00:0:2::/48'],
    ]) {
      it(`is named: ${what}`, () => assert.deepEqual(lines(readOspfv3([...BASE, ...lsas])), expected));
    }
  });
});

describe('an instance is blind', () => {
  /** Router 2 falls silent, and the test speaks in its name. Each call gives the reasons that follow. */
  function impersonate(igp) {
    const rig = new Rig(igp);
    const [a, b] = rig.line(2);
    rig.start();
    b.crash();
    return (packet, seconds = 1.5) => {
      if (packet) a.hear(b, packet);
      rig.run(seconds);
      return unjudgedSids(a.routers);
    };
  }

  it('while an LSP of a router next to it has a malformed TLV, even that of its links', () => {
    const hear = impersonate('isis');
    let sequence = 100;
    const lsp = (tlvs, node = NODE_2) => isis.lsp(`${node}-00`, tlvs, { sequence: sequence++ });
    assert.deepEqual(hear(lsp([isis.link(NODE_1), '8709'])), [
      `in level-2, not all that ${systemIdOf(2)} advertises can be audited: LSP ${NODE_2}-00: its last TLV runs past its end`,
    ]);
    assert.match(hear(lsp([isis.link(NODE_1, 10, '1f09')]))[0], /TLV 22 has a field of 9 bytes/);
    assert.deepEqual(hear(lsp([isis.link(NODE_1), isis.prefix(TWO, isis.sid(5, 8))])), []);
    assert.deepEqual(hear(lsp(['8709'], `${systemIdOf(9)}.00`)), []);
  });

  for (const [what, unfollowed] of Object.entries({
    'a narrow metric': (node) => isisTlv(2, '00 0a808080', node),
    'a multicast topology': (node) => isisTlv(222, '0003', node, '00000a 00'),
  })) {
    it(`by a link with only ${what}, unless what it leads to is reached by other links`, () => {
      const hear = impersonate('isis');
      const [five, six] = [5, 6].map((number) => `${systemIdOf(number)}.00`);
      const lan = `${systemIdOf(6)}.01`;
      let sequence = 100;
      const say = (node, ...tlvs) => hear(isis.lsp(`${node}-00`, tlvs, { sequence: sequence++ }));
      const ofTwo = [isis.link(NODE_1), isis.link(five)];
      say(NODE_2, ...ofTwo, unfollowed(six));
      assert.match(say(five, isis.link(NODE_2), isis.link(six)).join(), /link 0000.0000.0006: it/);
      assert.match(say(six, unfollowed(five)).join(), /that 0000.0000.0006 advertises .* link 0000.0000.0005: it/);
      assert.deepEqual(say(six, isis.link(five), unfollowed(NODE_2)), []);

      assert.match(say(NODE_2, ...ofTwo, unfollowed(lan)).join(), /link 0000.0000.0006.01: it/);
      assert.deepEqual(say(lan, isis.link(NODE_2), isis.link(six)), []);
      assert.equal(say(lan, isis.link(NODE_2), isis.link(`${systemIdOf(7)}.00`)).length, 1);
    });
  }

  it('for at most three named routers, and a count of the others', () => {
    const hear = impersonate('isis');
    const others = [5, 6, 7, 8, 9].map((number) => `${systemIdOf(number)}.00`);
    for (const node of others) hear(isis.lsp(`${node}-00`, ['8709']), 0);
    const reasons = hear(
      isis.lsp(
        `${NODE_2}-00`,
        [NODE_1, ...others].map((node) => isis.link(node)),
        { sequence: 100 },
      ),
    );
    assert.deepEqual(reasons.slice(3), ['not all that 2 more of the routers advertise can be audited']);
  });

  const lsa = (sid, options) =>
    ospf.update(TWO, [ospf.lsa(10, '7.0.0.9', TWO, [ospf.prefix('9.9.9.9', sid)], options)]);
  const SHORT = ospfTlv(2, '00');

  for (const [what, end] of Object.entries({
    mended: (hear) => hear(lsa(ospf.sid(9), { sequence: 0x80000002 })),
    flushed: (hear) => hear(lsa(SHORT, { age: 3600 })),
    'too old': (hear) => hear(undefined, 10),
  })) {
    it(`by an LSA that it may not store, until that is ${what}`, () => {
      const hear = impersonate('ospf');
      assert.match(
        hear(lsa(SHORT, { age: 3592 }))[0],
        /not all that r2 advertises can be audited: LSA 7.0.0.9 of type 10/,
      );
      assert.deepEqual(end(hear), []);
    });
  }

  it("by a neighbor's router-LSA that it cannot read", () => {
    const hear = impersonate('ospf');
    const short = ospf.lsa(1, TWO, TWO, ['00000001'], { sequence: 0x80000100 });
    assert.match(hear(ospf.update(TWO, [short]))[0], /LSA 10.255.0.2 of type 1 from/);
  });
});
