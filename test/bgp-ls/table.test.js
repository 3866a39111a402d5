import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { network, plain } from './networks.js';
import { feed, findingsIn, hex, newTable, routesOf, settled, stripped, tlv, tlvsIn, viewFrom } from './tables.js';
import { LEVEL_1, metric, OSPF, OSPFV3, prefixSid, producer, srgb, text, withdrawn, word } from './wire.js';

const isis = producer();
const { node, link, prefix, loopback, router, both } = isis;
const [R1, R2, R3] = ['0000.0000.0001', '0000.0000.0002', '0000.0000.0003'];
const line = [...router(1), ...router(2), ...router(3), ...both(1, 2), ...both(2, 3)];

const routersIn = (view, scope = 0) => view.sources[0].scopes[scope].routers;
const kindsIn = (view) => findingsIn(view.sources).map(({ kind }) => kind);
const idsIn = (view, scope) => [...routersIn(view, scope).keys()].sort();

function tableOf(routes, limit) {
  const table = newTable(limit);
  feed(table, routes);
  return table;
}

describe('the routers that BGP-LS describes', () => {
  it('are those of a sound network, with no finding', () => {
    const view = viewFrom(line);
    assert.deepEqual([view.blind, view.unseen, kindsIn(view)], [[], [], []]);
    assert.deepEqual([view.sources[0].name, view.sources[0].scopes[0].name], ['bgp-ls:isis:0', 'level-2']);
    assert.deepEqual(plain(routersIn(view).get(R1)), {
      systemId: R1,
      routerId: '192.0.2.1',
      teRouterId: '192.0.2.1',
      name: 'R1',
      srgb: [{ first: 16000, size: 8000 }],
      algorithms: [0],
      links: [{ to: R2, metric: 10 }],
      prefixes: [{ prefix: '192.0.2.1/32', metric: 0, routeType: 'level-2', lastHop: 'php', node: true }],
      sids: [
        { target: '192.0.2.1/32', algorithm: 0, sid: 1, count: 1, type: 'prefix-sid', lastHop: 'php', node: true },
      ],
    });
    assert.ok(kindsIn(viewFrom([...line, loopback(3, 1)])).includes('collision'));
  });

  it('stay the same objects unless they change, as does the view', () => {
    const table = tableOf(line);
    const before = settled(table);
    feed(table, line);
    assert.equal(table.isBehind, false);
    feed(table, line, 'n2');
    assert.equal(settled(table), before);
    table.drop('n2');
    feed(table, [loopback(3, 33)]);
    const after = settled(table);
    assert.deepEqual(
      [R1, R2, R3].map((id) => routersIn(after).get(id) === routersIn(before).get(id)),
      [true, true, false],
    );
    assert.equal(routersIn(before).get(R3).sids[0].sid, 3);
    table.drop('n1');
    assert.deepEqual(settled(table).sources, []);
  });

  it('are put together in steps', () => {
    const steps = tableOf(Array.from({ length: 250 }, (_, n) => router(n + 1)).flat()).settle();
    assert.ok([...steps].length >= 3);
  });

  it('are one whichever producer tells of them, and apart in another instance', () => {
    const other = producer({ as: 65001 });
    const table = tableOf(line);
    feed(table, [...other.router(1), ...other.router(2), ...other.both(1, 2)], 'n2');
    assert.deepEqual(settled(table), viewFrom(line));
    feed(table, [other.loopback(1, 9)], 'n2');
    assert.match(settled(table).blind.join(), /R1 advertises .* two producers give different SIDs .* 192.0.2.1\/32/);
    const apart = viewFrom([...line, ...producer({ identifier: 7 }).router(1)]);
    assert.deepEqual(
      apart.sources.map(({ name }) => name),
      ['bgp-ls:isis:0', 'bgp-ls:isis:7'],
    );
  });

  it('have IGP metrics of any width, and links for traffic engineering alone', () => {
    const metrics = ['ff', '0102', '010203', '00010204', 'ffffff'].map((bytes) => [tlv(1095, bytes)]);
    const links = [...metrics, [tlv(1092, '000007')]].map((attribute, at) =>
      link(1, 2, attribute, tlv(258, word(at), word(0))),
    );
    const found = routersIn(viewFrom([...router(1), ...router(2), ...links, link(2, 1)])).get(R1);
    assert.deepEqual(
      found.links.map((each) => each.metric),
      [63, 0x102, 0x10203, 0x10204],
    );
    assert.deepEqual(
      found.teLinks.map((each) => [each.metric, each.attributes.legacy?.teMetric]),
      [
        [0xffffff, undefined],
        [undefined, 7],
      ],
    );
  });

  it('have the flags of IS-IS, its LANs and its topology for IPv6', () => {
    const one = producer({ protocol: LEVEL_1 });
    const [lan, ipv6] = ['00000000000102', tlv(263, '0002')];
    const lanSid = tlv(1100, '70050000', word(2, 6), word(15002, 3));
    const view = viewFrom([
      one.node(1, tlv(263, '00008002'), tlv(266, '010a0208'), tlv(1024, '40'), srgb(16000, 8000), tlv(1037, 'c8')),
      ...one.router(2),
      one.node(lan),
      one.link(1, lan, [tlv(1095, '00000a'), lanSid]),
      one.link(1, lan, [tlv(1095, '000014')], ipv6),
      one.link(2, lan),
      one.link(lan, 1, []),
      one.link(lan, 2, []),
      one.prefix(1, '20cb007101', [tlv(1152, '80'), metric(20), prefixSid(9, 0xb0)]),
      one.prefix(1, '20cb007102', [metric(20), tlv(1171, 'c0000263'), tlv(1028, 'c0000201')]),
      one.prefix(1, '20cb007110', [tlv(1159, '08000004', prefixSid(100))]),
      one.prefix(1, '4020010db800000000', [metric(1), prefixSid(61), tlv(1170, '10')], ipv6),
      one.prefix(1, '20cb007120', [metric(1), prefixSid(62)], tlv(263, '0003')),
    ]);
    const [standard, other] = [routersIn(view).get(R1), routersIn(view, 1).get(R1)];
    assert.deepEqual(
      view.sources[0].scopes.map(({ name }) => name),
      ['level-1', 'level-1/ipv6'],
    );
    assert.deepEqual(
      [standard.roles, standard.maxSidDepth, standard.readableLabelDepth],
      [{ areaBorder: true }, 10, 8],
    );
    assert.deepEqual(plain(standard.links[0].adjacencySids), [
      { label: 15002, weight: 5, backup: true, lanNeighbor: R2 },
    ]);
    assert.deepEqual(plain(routersIn(view).get(`${R1}.02`).links), [
      { to: R1, metric: 0 },
      { to: R2, metric: 0 },
    ]);
    assert.deepEqual(plain(standard.prefixes), [
      { prefix: '203.0.113.1/32', metric: 20, routeType: 'level-2-to-1', lastHop: 'explicit-null', readvertised: true },
      { prefix: '203.0.113.2/32', metric: 20, routeType: 'level-1', lastHop: 'no-php', readvertised: true },
    ]);
    const mapping = { target: '203.0.113.16/32', count: 4, type: 'binding-tlv', preference: 200, attached: true };
    assert.deepEqual(standard.sids.at(-1), { ...mapping, algorithm: 0, sid: 100 });
    assert.deepEqual(
      standard.sids.map(({ sid }) => sid),
      [9, 61, 100],
    );
    assert.deepEqual(
      [standard.overload, other.overload, other.links[0].metric, other.entropyCapable],
      [false, true, 20, true],
    );
    assert.match(view.blind.join(), /prefix-sid 203.0.113.32\/32 index 62: it is in topology 3/);
  });

  it('have the flags of OSPF, its areas, its LANs and its external routes', () => {
    const [zero, one, everywhere] = [0, 1, undefined].map((area) => producer({ protocol: OSPF, area }));
    const lan = 'c0000201c6120001';
    const external = [metric(20), tlv(1156, '0a000001')];
    const view = viewFrom([
      ...[zero, one].map((area) => area.node(1, tlv(1024, '30'), srgb(16000, 4000), srgb(30000, 4000))),
      ...zero.router(2),
      ...[1, 2].flatMap((n) => zero.both(n, lan)),
      zero.link(1, lan, [tlv(1095, '000a'), tlv(1099, 'f0000000', word(15001, 3))]),
      one.prefix(1, '20c0000202', [metric(10), prefixSid(2, 0x40), tlv(1170, '40')], tlv(264, '02')),
      one.prefix(1, '20c0000201', [metric(0), prefixSid(1)], tlv(264, '02')),
      one.prefix(1, '20c0000202', [tlv(1159, '80000002', prefixSid(50, 0x20))]),
      everywhere.prefix(1, '00', external, tlv(264, '04')),
      everywhere.prefix(9, '18c63364', external, tlv(264, '03')),
    ]);
    assert.deepEqual([view.blind, idsIn(view)], [[], ['192.0.2.1', '192.0.2.2', 'asbr:192.0.2.9', 'lan:198.18.0.1']]);
    const [backbone, area] = [0, 1].map((scope) => routersIn(view, scope).get('192.0.2.1'));
    assert.deepEqual(plain(backbone.roles), { areaBorder: true, asBoundary: true });
    assert.deepEqual(
      backbone.srgb.map(({ first }) => first),
      [16000, 30000],
    );
    assert.deepEqual(backbone.links[0].adjacencySids, [{ label: 15001, weight: 0, backup: true, group: true }]);
    assert.deepEqual(
      routersIn(view)
        .get('lan:198.18.0.1')
        .links.map((each) => each.designated),
      [true, undefined],
    );
    const foreign = { lastHop: 'no-php', readvertised: true };
    assert.deepEqual(plain(area.prefixes), [
      { prefix: '0.0.0.0/0', metric: 20, routeType: 'external-2', forwardingAddress: '10.0.0.1', ...foreign },
      { prefix: '192.0.2.1/32', metric: 0, routeType: 'inter-area', lastHop: 'php' },
      { prefix: '192.0.2.2/32', metric: 10, routeType: 'inter-area', node: true, ...foreign },
    ]);
    assert.deepEqual(plain(area.sids.at(-1)), {
      target: '192.0.2.2/32',
      algorithm: 0,
      sid: 50,
      count: 2,
      type: 'binding-tlv',
      reach: 'inter-area',
    });
    assert.equal(routersIn(view).get('asbr:192.0.2.9').beyondArea, true);
  });

  it('have Flex-Algo, SRv6 and the attributes of each application', () => {
    const v3 = producer({ protocol: OSPFV3, area: 0 });
    const [sid, structure] = [(last) => `fc000001${word(last, 12)}`, tlv(1252, '10101000')];
    const definition = tlv(1039, '800100c8', tlv(1040, word(2)), tlv(1043, '80000000'), tlv(1046, '060009'));
    const applications = tlv(1122, '04000000', '10000000', tlv(1092, word(77)), tlv(1115, '80000001', word(9)));
    const lanEndX = tlv(1108, '0005', '80000100', 'c0000202', sid(2), structure);
    const found = routersIn(
      viewFrom([
        v3.node(1, tlv(1024, '04'), tlv(1035, '0080'), tlv(1038, '40000000'), definition),
        v3.link(1, 'c000020200000007', [tlv(1089, '4cee6b28'), tlv(1095, '000a'), lanEndX, applications]),
        v3.prefix(1, '40fc00000100000000', [tlv(1162, '00000000', word(5)), tlv(1170, '80')], tlv(264, '01')),
        { nlri: hex(v3.nlri(6, 1, tlv(518, sid(1)))), attribute: hex(tlv(1250, '00010000'), structure) },
      ]),
    ).get('192.0.2.1');
    const bits = { block: 16, node: 16, function: 16, argument: 0 };
    assert.deepEqual([found.overload, found.prefixes, found.links[0].to], [true, [], 'lan:192.0.2.2/7']);
    assert.deepEqual(plain(found.attributes), {
      srv6: { oam: true },
      flexAlgos: [
        {
          algorithm: 128,
          metricType: 1,
          calculationType: 0,
          priority: 200,
          excludeAny: [2],
          flags: { prefixMetric: true },
          unknownSubTlvs: [{ type: 9 }],
        },
      ],
      locators: [
        {
          prefix: 'fc00:1::/64',
          topology: 0,
          algorithm: 0,
          metric: 5,
          anycast: true,
          sids: [{ sid: 'fc00:1::1', behavior: 1, structure: bits }],
        },
      ],
    });
    const { applications: all, srv6Sids } = found.links[0].attributes;
    assert.deepEqual(all.get('flex-algo'), {
      maxBandwidth: 125e6,
      teMetric: 77,
      delayRange: { min: 1, max: 9, anomalous: true },
    });
    assert.deepEqual(plain(srv6Sids), [
      {
        sid: 'fc00:1::2',
        behavior: 5,
        algorithm: 0,
        weight: 1,
        backup: true,
        lanNeighbor: '192.0.2.2',
        structure: bits,
      },
    ]);
  });
});

describe('what BGP-LS leaves out', () => {
  const without = (...gone) => viewFrom([...line, ...withdrawn(gone)]);

  it('blinds, and raises nothing, while a node has not come or has no attribute', () => {
    for (const [view, reason] of [
      [without(node(2)), /0000.0000.0002 advertises .* it has links or prefixes, but no node NLRI/],
      [viewFrom([...line, node(2)]), /its node NLRI: it has no attribute/],
      [viewFrom([...line, prefix(2, '20c0000202', [])]), /its prefix 192.0.2.2\/32: it has no attribute/],
      [viewFrom([...line, link(2, 3, [])]), /its link to 0000.0000.0003: it has no attribute/],
      [without(...router(3), link(3, 2)), /links lead to 0000.0000.0003, of which no NLRI has come/],
    ]) {
      assert.match(view.blind.join(), reason);
      assert.deepEqual([view.sources[0].scopes[0].partial, kindsIn(view)], [true, []]);
    }
    assert.ok(kindsIn(viewFrom([...line, node(2, tlv(1026, text('R2')))])).includes('sr-disabled'));
  });

  it('names a router that is cut off, and does not judge it (RFC 9552 §5.9)', () => {
    const table = tableOf([...line, loopback(3, 1), ...withdrawn([link(2, 3)])]);
    const view = settled(table);
    assert.deepEqual([idsIn(view), view.blind, kindsIn(view)], [[R1, R2], [], []]);
    assert.match(view.unseen.join(), /level-2: cut off .* not judged: R3$/);
    feed(table, [link(2, 3)]);
    assert.ok(kindsIn(settled(table)).includes('collision'));
  });

  it('judges a router without links, and all of them if it cannot tell which side is stale', () => {
    const alone = viewFrom([...line, ...router(4, 1)]);
    assert.deepEqual([alone.blind, alone.unseen, kindsIn(alone)], [[], [], ['collision']]);
    const split = viewFrom([...line, loopback(3, 1), ...withdrawn([link(1, 2)])]);
    assert.match(split.blind.join(), /only one-way links lead from R2, R3 to/);
    assert.ok(kindsIn(split).includes('collision'));
  });

  it('blames no reflector for a prefix without a metric, if what that would drop has come', () => {
    const flexible = node(1, srgb(16000, 8000), tlv(1035, '0080'), tlv(1039, '80000080'));
    const view = viewFrom([flexible, prefix(1, '20c0000201', [prefixSid(1, 0x40)])]);
    assert.deepEqual([view.blind, view.unseen], [[], []]);
  });

  it("takes the first flag of OSPFv3's locator for anycast, not for down (RFC 9514 §5.1)", () => {
    const v3 = producer({ protocol: OSPFV3, area: 0 });
    const locator = v3.prefix(1, '30fc0000010000', [tlv(1162, '80000000', word(1))], tlv(264, '01'));
    const [{ anycast, readvertised }] = routersIn(viewFrom([...v3.router(1), locator])).get('192.0.2.1').attributes
      .locators;
    assert.deepEqual([anycast, readvertised], [true, false]);
  });

  it('judges islands that do not name each other, and a network without links', () => {
    const islands = viewFrom([...line, ...router(4, 1), ...router(5), ...both(4, 5)]);
    assert.deepEqual([idsIn(islands).length, islands.unseen], [5, []]);
    assert.deepEqual(idsIn(viewFrom([...router(1), ...router(2)])), [R1, R2]);
  });

  it('says so when a reflector drops TLVs, and is blind if they may have held SIDs', () => {
    const view = viewFrom(stripped(line));
    assert.deepEqual([view.blind, kindsIn(view)], [[], []]);
    assert.match(view.unseen.join(), /the prefixes of R1, R2, R3 have no metric/);
    const range = prefix(1, '20cb007110', [tlv(1159, '00000004', prefixSid(2))]);
    assert.match(viewFrom(stripped([...line, range])).blind.join(), /203.0.113.16\/32: it has no attribute/);
    const flexible = viewFrom(
      stripped([...line, node(1, srgb(16000, 8000), tlv(1035, '0080'), tlv(1039, '80000080'))]),
    );
    assert.match(flexible.blind.join(), /may have lost Flex-Algo definitions/);
    assert.deepEqual(kindsIn(flexible), []);
  });

  it('is blind past the limit until the session ends, and still takes changes', () => {
    const table = tableOf(line, 9);
    feed(table, [loopback(3, 33)]);
    assert.deepEqual(plain(table.countersOf('n1')), {
      ...newTable().countersOf('n1'),
      nodes: 3,
      links: 3,
      prefixes: 3,
      overLimit: 1,
    });
    assert.match(settled(table).blind[0], /n1 has sent more than the limit of 9 NLRI/);
    table.drop('n1');
    assert.deepEqual(settled(table).blind, []);
    const large = Array.from({ length: 20 }, (_, n) => node(n, tlv(1025, '00'.repeat(60_000))));
    assert.equal(tableOf(large, 20).countersOf('n1').nodes, 17);
    assert.equal(
      tableOf(
        large.flatMap((route) => [route, ...withdrawn([route])]),
        20,
      ).countersOf('n1').overLimit,
      0,
    );
  });
});

describe('a faulty UPDATE (RFC 9552 §8.2.2)', () => {
  const header = '02 0000000000000000';
  const [as, id] = [tlv(512, word(1)), tlv(515, word(9, 6))];
  const actionsOf = (table, update) => table.receive('n1', update).map(({ action }) => action);

  it('resets the session if the NLRI do not add up, and changes nothing', () => {
    const table = tableOf(line);
    const before = settled(table);
    for (const bytes of [node(9).nlri.subarray(0, -1), node(9).nlri.subarray(0, -6), hex(isis.nlri(1, 9), '00')]) {
      assert.deepEqual(actionsOf(table, { withdrawn: node(1).nlri, announced: bytes }), ['session-reset']);
      assert.deepEqual(actionsOf(table, { withdrawn: bytes }), ['session-reset']);
    }
    assert.equal(settled(table), before);
  });

  it('costs only an NLRI whose TLVs are faulty, which blinds until it is withdrawn', () => {
    for (const [faulty, detail] of [
      [tlv(1, '0200'), /9 bytes where 2 are left/],
      [tlv(1, header, '0100 0020', id), /32 bytes where 10 are left/],
      [tlv(1, header, tlv(256, '0203 0007', word(9, 6))), /7 bytes where 6 are left/],
      [tlv(1, header, tlv(256, id, as)), /TLV 512 is out of order/],
      [tlv(1, header, tlv(256, as, as, id)), /sub-TLV 512 twice/],
      [tlv(3, header, tlv(265, '080a'), tlv(256, id)), /TLV 256 is out of order/],
      [tlv(1, header, tlv(256, id), tlv(999, '0000'), tlv(999, '01')), /TLV 999 is out of order/],
    ]) {
      const table = newTable();
      assert.deepEqual(actionsOf(table, { announced: hex(faulty, isis.nlri(1, 1)), attribute: hex(srgb(16, 9)) }), [
        'nlri-discard',
      ]);
      assert.deepEqual([idsIn(settled(table)), table.countersOf('n1').discardedNlri], [[R1], 1]);
      assert.match(settled(table).blind[0], detail);
      table.receive('n1', { withdrawn: hex(faulty) });
      assert.deepEqual(settled(table).blind, []);
    }
  });

  it('costs the whole attribute if its lengths do not add up, and keeps the NLRI', () => {
    for (const faulty of [
      '0402 0009 41',
      '04',
      tlv(1034, '8000 001f40 0489 0004 003e80'),
      tlv(1039, '80000080 0410 0008'),
    ]) {
      const table = tableOf(line);
      assert.deepEqual(actionsOf(table, { announced: node(2).nlri, attribute: hex(srgb(16000, 8000), faulty) }), [
        'attribute-discard',
      ]);
      const view = settled(table);
      assert.deepEqual(
        [routersIn(view).get(R2).srgb, routersIn(view).get(R2).sids.length, kindsIn(view)],
        [undefined, 1, []],
      );
      assert.deepEqual([view.blind.length, table.countersOf('n1').discardedAttributes], [1, 1]);
    }
  });

  it('is not faulty for what is unknown, unordered, missing or impossible', () => {
    const table = tableOf(line);
    const odd = [tlv(1095, '0a'), tlv(9999, 'ff'), srgb(16000, 8000), tlv(1028, '01'), tlv(1026, text('R2\x1b'))];
    const unknown = [tlv(77, 'ff'), producer({ protocol: 7 }).nlri(1, 1)].map((bytes) => ({
      nlri: hex(bytes),
      attribute: hex(),
    }));
    assert.deepEqual(feed(table, [node(2, ...odd), ...unknown, link(1, 2, undefined, tlv(300, '01'))]), []);
    const { unknownNlri, unknownTlvs } = table.countersOf('n1');
    assert.deepEqual([unknownNlri, unknownTlvs, routersIn(settled(table)).get(R2).name], [2, 2, 'R2\ufffd']);
    assert.deepEqual(settled(table).blind, []);
    assert.deepEqual(settled(table).unseen, [
      'BGP-LS neighbor n1 has sent NLRI of type 77, protocol 7, which are not read',
    ]);
    const unusable = { nlri: hex(tlv(1, header, tlv(256, as))), attribute: hex() };
    assert.deepEqual(feed(table, [unusable, prefix(3, '20c0000203', [metric(0), tlv(1158, '0000')])]), []);
    assert.match(
      settled(table).blind.join(),
      /TLV 515 is missing.*R3 advertises .* its prefix 192.0.2.3\/32: TLV 1158 has/,
    );
  });

  it('withdraws what it announces if another attribute says so', () => {
    const table = tableOf(line);
    table.receive('n1', { announced: loopback(1).nlri, attribute: loopback(1).attribute, treatAsWithdraw: true });
    assert.deepEqual(routersIn(settled(table)).get(R1).sids, []);
  });

  it('fuzz: never throws, whatever is done to the NLRI and their TLVs', () => {
    const sources = ['isis', 'ospf', 'ospfv3', 'static'].flatMap((protocol) =>
      fc.sample(network(protocol), { seed: 5, numRuns: 2 }),
    );
    const pools = sources.map((source) => routesOf([source]));
    const edit = fc.record({ route: fc.nat(), place: fc.nat(), how: fc.nat(3), byte: fc.nat(255) });
    function damaged({ nlri, attribute }, { place, how, byte }) {
      const changed = (bytes) => Buffer.from(bytes).fill(byte, place % bytes.length, (place % bytes.length) + 1);
      if (how === 0) return { nlri: changed(nlri), attribute };
      if (how === 1) return { nlri, attribute: changed(attribute) };
      const parts = tlvsIn(attribute);
      const [type, value] = parts[place % parts.length];
      const other = how === 2 ? tlv(type, value.slice(0, 2 * (byte % 24))) : tlv(1024 + byte, value);
      return { nlri, attribute: Buffer.concat([hex(other), attribute]) };
    }
    check(
      fc.property(fc.constantFrom(...pools), fc.array(edit, { minLength: 6, maxLength: 12 }), (routes, edits) => {
        const all = edits.map((each) => damaged(routes[each.route % routes.length], each));
        const table = tableOf(all);
        const view = settled(table);
        assert.ok([...view.blind, ...view.unseen].every((sentence) => !/undefined|\p{Cc}/u.test(sentence)));
        findingsIn(view.sources);
        feed(table, withdrawn(all));
        assert.deepEqual(settled(table).sources, []);
      }),
      60,
    );
  });
});
