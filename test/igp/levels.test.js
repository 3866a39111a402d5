/**
 * IS-IS border routers. Each link has metric 10.
 *
 *     level 1, area 49.0001            level 2
 *     1 ---------------------- 2 ---------------------- 3, in area 49.0002
 *      `---------------------- 4 ----------------------'
 */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Fragments, RANK } from '#dist/igp/isis/fragments.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';
import { shownLsp } from './shown.js';
import { bytes, hex, ip, isis, isisTlv, systemIdOf } from './wire.js';

const [UP, BOTH_WAYS] = [{}, { level2To1: { prefixes: [] } }];
const ATTACHED = 0x08;

describe('an IS-IS border router', () => {
  let rig, inner, border, outer, twin, sequence;

  function start(borderRouter, { twins = false, ...more } = {}) {
    rig = new Rig('isis');
    sequence = 100;
    const configs = { 1: { levels: [1] }, 3: { levels: [2], areas: ['490002'] } };
    [inner, border, outer, twin] = rig.line(twins ? 4 : 3, (number) => ({
      ...more,
      ...(configs[number] ?? { levels: [1, 2], borderRouter }),
    }));
    if (twins) rig.link(twin, inner);
    rig.start();
  }

  /** What a border router has in the level of `listener`, which holds it. */
  const lspsAt = (listener, from = border) =>
    listener.entries.filter(({ key, purged }) => key.startsWith(systemIdOf(from.number)) && !purged);
  const listAt = (listener, list, from) => lspsAt(listener, from).flatMap(({ content }) => content[list]);
  const entryAt = (listener, prefix, from) => listAt(listener, 'prefixes', from).find((each) => each.prefix === prefix);
  const prefixesAt = (listener, from) =>
    listAt(listener, 'prefixes', from)
      .map(({ prefix }) => prefix)
      .sort();
  const has = (listener, text, from) => lspsAt(listener, from).some((lsp) => lsp.bytes.includes(bytes(text)));
  const isAttached = () => (lspsAt(inner)[0].bytes[26] & ATTACHED) !== 0;
  const hopsOf = (router, index) =>
    router.ask(({ service }) =>
      service.labelBinding(16000 + index)?.nextHops.map((hop) => [hop.interface, ...hop.labels].join(' ')),
    );

  /** Gives a router a second fragment. It is not told, so it does not purge that. */
  function inject(router, ...tlvs) {
    const id = `${systemIdOf(router.number)}.00-01`;
    rig.filter = (from, to, packet) => to !== router || !packet.includes(bytes(id));
    const lsp = isis.lsp(id, tlvs, { level: router.config.levels[0], sequence: sequence++ });
    for (const each of twin ? [border, twin] : [border]) each.hear(router, lsp);
    rig.run(5);
  }

  it('passes nothing on unless it is told to, and takes all back when it is no longer', () => {
    const passed = () => [prefixesAt(inner), prefixesAt(outer), isAttached()];
    const nothing = [['10.255.0.2/32'], ['10.255.0.2/32'], false];
    start(undefined);
    assert.deepEqual(passed(), nothing);
    for (const [changes, expected] of [
      [{ borderRouter: UP }, [['10.255.0.2/32'], ['10.255.0.1/32', '10.255.0.2/32'], true]],
      [{ borderRouter: BOTH_WAYS }, [['10.255.0.2/32', '10.255.0.3/32'], ['10.255.0.1/32', '10.255.0.2/32'], true]],
      [{ overload: true }, nothing],
      [{ overload: false, borderRouter: UP }, [['10.255.0.2/32'], ['10.255.0.1/32', '10.255.0.2/32'], true]],
      [{ borderRouter: undefined }, nothing],
    ]) {
      border.configure(changes);
      rig.run(5);
      assert.deepEqual(passed(), expected, JSON.stringify(changes));
      assert.equal(/overloaded, so it passes nothing on/.test(border.igp.caveats[0]), changes.overload === true);
      assert.ok(border.igp.settled);
    }
  });

  it('gives a prefix its cost, the flags of RFC 8667 and RFC 7794, and its source', () => {
    start(BOTH_WAYS);
    // The SID has R, N and P, and the attributes R and N.
    assert.ok(has(outer, `87 1b 0000000a 60 0aff0001 11 0306 e0 00 00000001 0401 60 0b04 0aff0001`));
    assert.ok(has(inner, `87 1b 0000000a e0 0aff0003 11 0306 e0 00 00000003 0401 60 0b04 0aff0003`));
    const shown = shownLsp(lspsAt(outer)[0], 0)['extended-ipv4-reachability'].prefixes.at(-1);
    assert.deepEqual([shown['ipv4-source-router-id'], shown['readvertisement-flag']], ['10.255.0.1', true]);
  });

  it('has the label swapped before it and popped after it, with no conflict', () => {
    start(BOTH_WAYS, { twins: true });
    assert.deepEqual([hopsOf(outer, 1), hopsOf(border, 1)], [['to-2 16001', 'to-4 16001'], ['to-1']]);
    assert.deepEqual([hopsOf(inner, 3), hopsOf(border, 3)], [['to-2 16003', 'to-4 16003'], ['to-3']]);
    for (const router of rig.routers) assert.deepEqual([...router.sids.conflicts()], []);
  });

  it('keeps what the originator said of a prefix, but for explicit null and SIDs that mean nothing beyond it', () => {
    start(UP);
    const sources = isisTlv(11, ip('9.9.9.9')) + isisTlv(12, '20010db8'.padEnd(32, '0'));
    const local = isisTlv(3, '4c 01', hex(900, 3));
    inject(
      inner,
      isis.prefix('192.0.2.1', isisTlv(1, hex(7, 4)), isis.sid(11, 0x30), local, isisTlv(4, 'b0'), sources),
      isisTlv(236, hex(5, 4), '40 20 20010db8'),
      isisTlv(135, 'fdffffff 18 c63364'),
    );
    assert.ok(has(outer, `c0000201 29 0306 e0 00 0000000b 0401 f0 ${sources} 0104 00000007`));
    assert.ok(has(outer, 'ec 14 0000000f 60 20 20010db8 09 0401 40 0b04 0aff0001'));
    assert.equal(entryAt(outer, '198.51.100.0/24').metric, 0xfe000000);
    inject(inner, isis.prefix('192.0.2.1', isis.sid(11, 0x30), isisTlv(4, 'b0'), isisTlv(11, ip('8.8.8.8'))));
    assert.equal(entryAt(outer, '192.0.2.1/32').sourceIpv4, '8.8.8.8');
    assert.deepEqual(prefixesAt(outer), ['10.255.0.1/32', '10.255.0.2/32', '192.0.2.1/32']);
  });

  it('follows a new metric and a new SID, and passes no SID on without an SRGB of its own', () => {
    start(UP);
    const passed = () =>
      [entryAt(outer, '10.255.0.1/32')].map(({ metric, sids }) => [metric, ...sids.map(({ index }) => index)])[0];
    inner.advertise({ index: 77 });
    border.configureInterfaces({ metrics: { 1: 33, 2: 10 } });
    rig.run(5);
    assert.deepEqual(passed(), [33, 77]);
    border.igp.environment.localNode = () => ({});
    border.igp.changed();
    rig.run(5);
    assert.deepEqual(passed(), [33]);
  });

  it('leaks only within the prefixes that are named, and its own interfaces without the R flag', () => {
    start({ level2To1: { prefixes: ['192.0.2.0/25', '2001:db8::/32'] } });
    const [toInner, toOuter] = border.config.interfaces;
    border.configure({
      interfaces: [
        { ...toInner, levels: [1], addresses: ['10.1.0.2/24'] },
        { ...toOuter, levels: [2], addresses: ['192.0.2.66/30', '10.2.0.2/24'] },
      ],
    });
    rig.run(5);
    inject(outer, isis.prefix('192.0.2.1'), isis.prefix('192.0.2.200'), isisTlv(135, hex(0, 4), '18 c00002'));
    assert.deepEqual(prefixesAt(inner), ['10.1.0.0/24', '10.255.0.2/32', '192.0.2.1/32', '192.0.2.64/30']);
    const flags = ({ down, attributes }) => [down, attributes];
    assert.deepEqual([entryAt(inner, '192.0.2.64/30'), entryAt(outer, '10.1.0.0/24')].map(flags), [
      [true, 0],
      [false, 0],
    ]);
    assert.equal(entryAt(inner, '192.0.2.1/32').sourceIpv4, undefined, 'router 3 may have it from its level 1');
  });

  it('does not feed the other border router what it has from it, and both let go of a route that is gone', () => {
    start(BOTH_WAYS, { twins: true });
    for (const from of [border, twin]) {
      assert.deepEqual(
        [entryAt(outer, '10.255.0.3/32', from), entryAt(inner, '10.255.0.1/32', from)],
        [undefined, undefined],
      );
    }
    for (const [owner, listener] of [
      [inner, outer],
      [outer, inner],
    ]) {
      owner.advertise({ hostPrefixes: [] });
      rig.run(10);
      assert.ok(!listener.learned.some((row) => row.startsWith(`${owner.address}/32`)));
      for (const from of [border, twin]) assert.equal(entryAt(owner, `${owner.address}/32`, from), undefined);
    }
  });

  it('is attached while level 2 leads to another area, and names the addresses of its own area there', () => {
    start(UP);
    inner.configure({ areas: ['490001', '470005'] });
    rig.run(5);
    assert.deepEqual(
      [isAttached(), listAt(outer, 'areas'), listAt(inner, 'areas')],
      [true, ['470005', '490001'], ['490001']],
    );
    assert.equal(lspsAt(outer)[0].bytes[26] & ATTACHED, 0);
    outer.configure({ areas: ['470005'] });
    rig.run(5);
    assert.equal(isAttached(), false);
    inner.configure({ areas: ['490001'] });
    rig.run(5);
    assert.deepEqual([isAttached(), listAt(outer, 'areas')], [true, ['490001']]);
    outer.crash();
    rig.until(() => assert.equal(isAttached(), false), 60);
  });

  it('passes IPv6 on in its topology, in which it is attached by itself', () => {
    start(BOTH_WAYS, { ipv6Topology: true });
    for (const router of [inner, outer]) {
      const prefix = `2001:db8::${router.number}/128`;
      router.advertise({
        hostPrefixes: [prefix],
        sidsOf: () => [{ algorithm: 0, index: 100 + router.number, node: true }],
      });
    }
    border.configureInterfaces({ ipv6Metrics: { 1: 7, 2: 8 } });
    rig.run(5);
    const host = (number) => `80 20010db8${hex(number, 12)} 11 0306 e0 00 ${hex(100 + number, 4)}`;
    assert.ok(has(outer, `ed 2a 0002 00000007 20 ${host(1)}`) && has(inner, `ed 2a 0002 00000008 a0 ${host(3)}`));
    assert.deepEqual([hopsOf(outer, 101), hopsOf(inner, 103)], [['to-2 16101'], ['to-2 16103']]);
    assert.ok(has(inner, 'e5 04 0000 4002') && has(outer, 'e5 04 0000 0002'));
    outer.configureInterfaces({ addresses: ['10.2.0.3/24'] });
    rig.run(5);
    assert.ok(has(inner, 'e5 04 0000 0002') && isAttached());
    assert.equal(entryAt(inner, '2001:db8::3/128'), undefined);
  });

  describe('with bindings and capabilities', () => {
    const binding = (flags, address = '192.0.2.1') =>
      isisTlv(149, hex(flags), '00 0004 20', ip(address), isis.sid(50, 0), isisTlv(99, 'ab'));
    const capability = (flags, ...subTlvs) => isisTlv(242, ip('9.9.9.9'), hex(flags), ...subTlvs);
    const ofIpv6 = (flags) => isisTlv(150, '0002', hex(flags), '00 0001 20 20010db8', isis.sid(60, 0));
    const flagsAt = (listener, from) =>
      [...listAt(listener, 'bindings', from), ...listAt(listener, 'capabilities', from).slice(1)].map(({ flags }) =>
        hex(flags),
      );

    it('passes those with the S flag up, without the A flag or what belongs to one level', () => {
      start(BOTH_WAYS, { twins: true });
      const [tag, ofOneLevel] = [isisTlv(21, hex(7, 4)), isis.srgb([100, 100]) + isisTlv(19, '00')];
      const held = [
        binding(0x00, '192.0.2.64'),
        binding(0x30, '192.0.2.128'),
        capability(0, tag),
        capability(3, tag, tag),
      ];
      inject(inner, binding(0x28), ofIpv6(0xa0), capability(1, ofOneLevel, tag), isisTlv(242, '00000000 01'), ...held);
      for (const from of [border, twin]) {
        assert.ok([binding(0x20), ofIpv6(0xa0), capability(1, tag)].every((tlv) => has(outer, tlv, from)));
        assert.deepEqual([flagsAt(outer, from), flagsAt(inner, from)], [['20', 'a0', '01'], []]);
      }
      assert.ok(outer.learned.includes('192.0.2.4/32=53'));
      inject(inner);
      for (const from of [border, twin]) assert.deepEqual([flagsAt(outer, from), flagsAt(inner, from)], [[], []]);
    });

    it('leaks them down with the D flag if it is told to, and while their router can be reached', () => {
      start(UP, { twins: true });
      inject(outer, binding(0x28), binding(0x20, '198.51.100.1'), capability(1));
      assert.deepEqual(flagsAt(inner), []);
      border.configure({ borderRouter: { level2To1: { prefixes: ['192.0.2.4/30'] } } });
      rig.run(5);
      assert.deepEqual([flagsAt(inner), has(inner, binding(0x30)), flagsAt(outer, twin)], [['30', '03'], true, []]);
      outer.crash();
      rig.until(() => assert.deepEqual(flagsAt(inner), []), 60);
    });

    it('keeps back the mappings of a server whose preference is 0', () => {
      start(UP);
      inject(inner, binding(0x20));
      inner.advertise({ mappingPreference: 0 });
      rig.run(5);
      assert.deepEqual(flagsAt(outer), []);
      inner.advertise({ mappingPreference: 1 });
      rig.run(5);
      assert.deepEqual(flagsAt(outer), ['20']);
    });

    it('is not taken for the owner of what it has leaked', () => {
      start(BOTH_WAYS);
      border.advertise({ mappingPreference: 7 });
      inject(outer, binding(0x28), isis.prefix('192.0.2.1'), capability(1, isisTlv(23, '0103'), isisTlv(24, 'ff')));
      const { maxSidDepth, routerId } = inner.topology.get(systemIdOf(2));
      assert.deepEqual([maxSidDepth, routerId], [undefined, border.address]);
      const { preference, attached } = inner.routers.viewsOf(systemIdOf(2))[0].sids.find(({ count }) => count === 4);
      assert.deepEqual([preference, attached], [undefined, false]);
      assert.deepEqual([hopsOf(inner, 50), hopsOf(border, 50)], [['to-2 16050'], ['to-3']]);
    });

    it('passes on nothing that is malformed (fuzz)', () => {
      start(UP);
      const rich = isis.prefix(
        '192.0.2.1',
        isis.sid(11),
        isisTlv(4, '20'),
        isisTlv(11, ip('9.9.9.9')),
        isisTlv(1, hex(7, 4)),
      );
      const samples = [binding(0x20), ofIpv6(0xa0), capability(1, isis.srgb([100, 100]), isisTlv(23, '0103')), rich];
      const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.nat(8))), { minLength: 1, maxLength: 3 });
      check(
        fc.property(fc.constantFrom(...samples), edits, (sample, changes) => {
          const tlv = bytes(sample);
          for (const [at, value] of changes) tlv[2 + (at % (tlv.length - 2))] = value;
          inject(inner, tlv.toString('hex'), isis.prefix('203.0.113.1'));
          assert.ok(entryAt(outer, '203.0.113.1/32'));
          for (const { content } of lspsAt(outer)) assert.equal(content.malformed, undefined);
        }),
        60,
      );
    });
  });

  it('has what it passes on give way to its own SIDs in a full LSP', () => {
    const fragments = new Fragments();
    fragments.setFrame(Buffer.alloc(0), 10);
    for (let at = 0; at < 256; at++) fragments.set(`passed ${at}`, RANK.passedOn, Buffer.alloc(10));
    fragments.settle();
    fragments.set('own', RANK.mapping, Buffer.alloc(10, 1));
    fragments.settle();
    assert.deepEqual([[...fragments.packed()].filter(([, tlvs]) => tlvs[0] === 1).length, fragments.leftOut], [1, 1]);
  });
});
