import assert from 'node:assert/strict';
import fc from 'fast-check';
import { audit, coverageOf } from '#dist/audit/index.js';
import { domainOf, IpRoutes } from '#dist/audit/routing/index.js';
import { atOnce } from '#dist/common/steps.js';
import { writeChecksum } from '#dist/igp/index.js';
import * as v3 from '../igp/ospfv3-wire.js';
import { addressOf, hex, ip, isis, isisTlv, ospf, systemIdOf } from '../igp/wire.js';
import { check } from '../support/property.js';
import { at, cat, isisFrame, ospfFrame, pcap, summaryOf, update, viewOf } from './files.js';
import { acknowledgement, csnp, description, fragment, hello, iih, lanIih, lsas, lsasV3, lsp } from './routers.js';
import { prefixLsa, pseudonode, sidTlv } from './routers.js';

const frameOf = (packet) => (packet[0] === 0x83 ? isisFrame(packet) : ospfFrame(packet));
/** Each key is a time in seconds, with the packets of then. */
const fileOf = (timeline) =>
  pcap(Object.entries(timeline).map(([seconds, packets]) => at(Number(seconds), [packets].flat().map(frameOf))));
const read = (timeline) => viewOf(fileOf(Array.isArray(timeline) ? { 0: timeline } : timeline));
const kindsOf = (view) => [...atOnce(audit(view))].map(({ kind }) => kind);

/** `routers` are those of the only scope, or those of each by its name. Without `blind` the capture must be whole. */
async function gives(timeline, routers, { blind = [], unseen = [] } = {}) {
  const view = await read(timeline);
  const summary = summaryOf(view);
  assert.deepEqual(typeof routers === 'string' ? Object.values(summary).join(' | ') : summary, routers);
  for (const [said, patterns] of [
    [view.blind, blind],
    [view.unseen, unseen],
  ]) {
    assert.equal(said.length, patterns.length, said.join('\n'));
    patterns.forEach((pattern, number) => assert.match(said[number], pattern));
  }
  assert.equal(
    view.sources.some(({ scopes }) => scopes.some(({ partial }) => partial)),
    blind.length > 0,
  );
  return view;
}

const PAIR = [lsp(1, [2]), lsp(2, [1])];
const OSPF_PAIR = update([...lsas(1, [2]), ...lsas(2, [1])]);
const purge = (number, sequence, part = 0) => fragment(number, part, [], { sequence, lifetime: 0 });
const second = (index, sequence, lifetime) => fragment(2, 1, [sidTlv(20, index)], { sequence, lifetime });
const sidOfTwo = (index, sequence, age) => update([prefixLsa(2, index, { sequence: 0x80000000 + sequence, age })]);

describe('the newest copy in a capture', () => {
  it('fuzz: is the same in any order of packets and files', () => {
    const packets = [
      ...[...PAIR, second(21, 1), second(22, 2), second(23, 0xfffffff0), lsp(3, [], { sequence: 4 }), purge(3, 4)],
      ...[OSPF_PAIR, sidOfTwo(5, 2), sidOfTwo(6, 0x7fffffff), update([prefixLsa(2, 7, { sequence: 3 })])],
    ];
    const orders = fc.shuffledSubarray(packets, { minLength: packets.length });
    const property = fc.asyncProperty(orders, fc.nat(packets.length), async (order, split) => {
      const frames = order.flatMap((packet, seconds) => at(seconds, frameOf(packet)));
      const view = await viewOf([pcap(frames.slice(split)), pcap(frames.slice(0, split))]);
      assert.deepEqual(summaryOf(view), { 'isis level-2': 'r1:1 r2:2,23', 'ospf 0.0.0.0': 'r1:1 r2:7' });
      assert.deepEqual(view.blind, []);
    });
    return check(property, 50);
  });

  it('is kept through many refreshes, which take no more room', async () => {
    const refreshes = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [n + 1, second(100 + n, n + 1)]));
    const view = await viewOf(fileOf({ 0: PAIR, ...refreshes, 200: second(7, 7) }), { 'capture-entries': 20 });
    assert.deepEqual([summaryOf(view), view.blind], [{ 'isis level-2': 'r1:1 r2:2,199' }, []]);
  });

  it('is never one with a wrong checksum', async () => {
    const [newer, lsa] = [lsp(2, [1], { index: 1, sequence: 2 }), prefixLsa(2, 1, { sequence: 0x80000002 })];
    for (const damaged of [newer, lsa]) damaged[damaged.length - 2] ^= 1;
    await gives([...PAIR, newer], 'r1:1 r2:2', { blind: [/1 packet .*LSP 0000.0000.0002.00-00 has a wrong checksum/] });
    await gives([update([lsa, ...lsas(1, [2]), ...lsas(2, [1])])], 'r1:1 r2:2', { blind: [/LSA 7.0.0.1 .*checksum/] });
  });

  it('may have a lower sequence number once a purge is forgotten', async () => {
    const before = { 0: [...PAIR, second(21, 50)], 10: purge(2, 50, 1) };
    await gives({ ...before, 11: second(21, 50), 69: second(22, 1) }, 'r1:1 r2:2');
    await gives({ ...before, 65: csnp([purge(2, 50, 1)]), 71: second(22, 1) }, 'r1:1 r2:2,22');
    await gives({ ...before, 71: second(22, 1), 80: purge(2, 1, 1) }, 'r1:1 r2:2');
    await gives({ 0: [...PAIR, second(21, 50, 30)], 40: second(22, 1) }, 'r1:1 r2:2,22');
  });

  it('may start again after MaxAge', async () => {
    const before = { 0: [OSPF_PAIR, sidOfTwo(5, 9)], 10: sidOfTwo(5, 9, 3600) };
    await gives({ ...before, 12: sidOfTwo(5, 9, 13) }, 'r1:1 r2:');
    await gives({ ...before, 12: acknowledgement([prefixLsa(2, 5, { sequence: 0x80000009 })]) }, 'r1:1 r2:');
    await gives({ ...before, 12: sidOfTwo(6, 1) }, 'r1:1 r2:6');
    await gives({ ...before, 16: sidOfTwo(6, 1, 9) }, 'r1:1 r2:6');
    await gives({ 0: OSPF_PAIR, 10: sidOfTwo(2, 1, 3600), 20: sidOfTwo(2, 1) }, 'r1:1 r2:2');
    await gives({ 0: OSPF_PAIR, 10: sidOfTwo(5, -1, 3600), 11: sidOfTwo(6, 1) }, 'r1:1 r2:6');
  });

  it("ages by the capture's clock, and not by another day's", async () => {
    const aged = { blind: [/links lead to 1 router or LAN/], unseen: [/aged out.*: \S+2$/] };
    await gives({ 0: [lsp(1, [2]), lsp(2, [1], { lifetime: 30 })], 31: PAIR[0] }, 'r1:1', aged);
    await gives({ 0: update(lsas(2, [1], { age: 3500 })), 101: update(lsas(1, [2])) }, 'r1:1', aged);
    await gives({ 0: update(lsas(2, [1], { age: 0x8001 })), 9000: update(lsas(1, [2])) }, 'r1:1 r2:2');
    await gives({ 0: second(21, 1, 30), 31: PAIR }, 'r1:1 r2:2', { blind: [/no refresh of 1 LSP .*0002.00-01$/] });
    const view = await viewOf([fileOf({ 90_000: PAIR[0] }), fileOf({ 0: PAIR[1] })]);
    assert.deepEqual([summaryOf(view), view.blind], [{ 'isis level-2': 'r1:1 r2:2' }, []]);
    assert.match(view.warnings[0], /taken at different times/);
  });

  it('is judged, or else missed aloud, where captures were merged into one file', async () => {
    const view = await gives({ 0: PAIR, 86_400: OSPF_PAIR }, 'r1:1 r2:2 | r1:1 r2:2');
    assert.match(view.warnings[0], /taken at different times/);
    await gives({ 0: PAIR, 7200: OSPF_PAIR }, ' | r1:1 r2:2', {
      blind: [/level-2, all routers aged out before its end$/],
      unseen: [/aged out/],
    });
  });

  it('is not chosen in silence from two with one sequence number', async () => {
    const twins = ['east', 'west'].map((name) => lsp(2, [1], { name }));
    for (const order of [twins, twins.toReversed()]) {
      const { sources, unseen } = await read({ 0: [PAIR[0], order[0]], 1: order[1] });
      assert.deepEqual(sources[0].sharedIds, [{ scope: 'level-2', id: systemIdOf(2), claimants: ['east', 'west'] }]);
      assert.match(unseen[0], /two copies with one sequence number.*0002.00-00$/);
    }
    assert.deepEqual((await read([PAIR[0], ...twins, lsp(2, [1], { sequence: 2 })])).sources[0].sharedIds, []);
    const edited = await read([OSPF_PAIR, sidOfTwo(5, 1)]);
    assert.deepEqual([edited.sources[0].sharedIds, edited.blind, edited.unseen.length], [[], [], 1]);
  });

  it('shows two routers that fight over one id, and not one that is renamed', async () => {
    const turn = (n) => lsp(2, [n % 2 ? 1 : 3], { name: n % 2 ? 'east' : 'west', sequence: n });
    const others = [lsp(1, [2, 3]), lsp(3, [1, 2])];
    const { sources } = await read({ 0: others, 1: turn(1), 2: turn(2), 3: turn(3), 4: turn(4) });
    assert.deepEqual(sources[0].sharedIds, [{ scope: 'level-2', id: systemIdOf(2), claimants: ['east', 'west'] }]);
    const renamed = lsp(2, [1], { name: 'west', sequence: 2 });
    assert.deepEqual((await read({ 0: others, 1: turn(1), 2: renamed })).sources[0].sharedIds, []);
    const bids = [1, 2, 3, 4, 5].map((n) => [5 * n, update(lsas(2, [n % 2 ? 1 : 3], { sequence: 0x80000000 + n }))]);
    assert.equal((await read(Object.fromEntries(bids))).sources[0].sharedIds[0].id, addressOf(2));
  });

  it('warns of one turn in either order while the neighbors of both list the id, and not of a move', async () => {
    const [east, west] = [lsp(2, [1], { name: 'east' }), lsp(2, [3], { name: 'west', sequence: 2 })];
    const others = [lsp(1, [2, 3]), lsp(3, [1, 2])];
    const found = async (timeline) =>
      [...atOnce(audit(await read(timeline)))].map(({ severity, kind, routers }) => `${severity} ${kind} ${routers}`);
    assert.deepEqual(await found({ 0: others, 1: east, 2: west }), ['warning duplicate-system-id east,west']);
    assert.deepEqual(await found({ 0: others, 1: west, 2: east }), ['warning duplicate-system-id east,west']);
    assert.deepEqual(await found({ 0: others, 1: east, 2: west, 3: lsp(1, [3], { sequence: 2 }) }), []);
    assert.deepEqual(await found({ 0: others, 1: east, 2: lsp(2, [3], { name: 'east', sequence: 2 }) }), []);
  });

  it('names the two routers of an OSPF fight by their router information', async () => {
    const bid = (n) => update(lsas(2, [n % 2 ? 1 : 3], { name: n % 2 ? 'east' : 'west', sequence: 0x80000000 + n }));
    const { sources } = await read(Object.fromEntries([1, 2, 3, 4].map((n) => [5 * n, bid(n)])));
    assert.deepEqual(sources[0].sharedIds, [{ scope: '0.0.0.0', id: addressOf(2), claimants: ['east', 'west'] }]);
  });
});

describe('the scopes of a capture', () => {
  it('has both levels of IS-IS, with LANs and the IPv6 topology', async () => {
    const lan = `${systemIdOf(1)}.01`;
    const ipv6 = (number) => [
      isisTlv(229, '0000 0002'),
      isisTlv(222, '0002', lan, '00000a 00'),
      isisTlv(237, '0002 00000000 20 80', v3.host(number), '08', isis.sid(100 + number)),
    ];
    const packets = [1, 2].flatMap((n) => [lsp(n, [3 - n], { level: 1 }), lsp(n, [lan], { more: ipv6(n) })]);
    await gives([...packets, pseudonode(lan, [1, 2])], {
      'isis level-1': 'r1:1 r2:2',
      'isis level-2': 'r1:1,101 r2:2,102',
      'isis level-2/ipv6': 'r1:101 r2:102',
    });
  });

  it('leads a default route only to a router with the ATT bit', async () => {
    const outcomeWith = async (bit) => {
      const border = lsp(2, [1], { level: 1 });
      border[26] = 0x03 | bit;
      writeChecksum(border.subarray(12), 12);
      const { sources } = await read([lsp(1, [2], { level: 1 }), border, lsp(2, [3]), lsp(3, [2])]);
      const domain = atOnce(domainOf(sources[0]));
      return new IpRoutes(domain, `${addressOf(3)}/32`).at(domain.routers[0]).outcome;
    };
    assert.deepEqual([await outcomeWith(0x08), await outcomeWith(0)], ['forwarded', 'no-route']);
  });

  it('keeps instances apart', async () => {
    const packets = [
      ...[lsp(1), lsp(1, [], { index: 5, more: [isisTlv(7, '0005 0000')] })],
      ...[update(lsas(1)), update(lsas(1, [], { index: 6 }), { instance: 3 })],
      ...[update(lsasV3(1), { version: 3 }), update(lsasV3(1, [], { index: 7 }), { version: 3, instance: 9 })],
    ];
    await gives(packets, {
      ...{ 'isis level-2': 'r1:1', 'isis instance 5 level-2': 'r1:5' },
      ...{ 'ospf 0.0.0.0': 'r1:1', 'ospf instance 3 0.0.0.0': 'r1:6' },
      ...{ 'ospfv3 0.0.0.0': 'r1:1', 'ospfv3 instance 9 0.0.0.0': 'r1:7' },
    });
  });

  it('reads OSPFv3 with only extended LSAs, and in the IPv4 family', async () => {
    const extended = [1, 2].flatMap((number) => lsasV3(number, [3 - number], { extended: true }));
    await gives([update(extended, { version: 3 })], 'r1:1 r2:2');
    const ipv4 = [lsasV3(1)[0], v3.intra(0, addressOf(1), `20 02 0000 ${ip('192.0.2.1')}`)];
    const { sources } = await read([update(ipv4, { version: 3, instance: 64 })]);
    assert.equal(sources[0].scopes[0].routers.get(addressOf(1)).prefixes[0].prefix, '192.0.2.1/32');
  });

  it('gives the LSAs of the AS to each area but a stub', async () => {
    const inArea = (area, options) => [update(lsas(1, [], { bits: 1 }), { area }), hello(1, [], { area, options })];
    const summary = ospf.lsa(4, addressOf(9), addressOf(1), ['00000000 0000000a']);
    const ofAs = [
      prefixLsa(9, 9, {}, 11),
      ospf.lsa(11, '7.0.0.2', addressOf(1), [ospf.prefix('1.1.1.1', ospf.sid(50))]),
    ];
    await gives(
      [...inArea('0.0.0.0'), ...inArea('0.0.0.1', '02'), ...inArea('0.0.0.2', '00'), update([summary, ...ofAs])],
      {
        'ospf 0.0.0.0': 'asbr:10.255.0.9:9 r1:1,50',
        'ospf 0.0.0.1': 'r1:1,50',
        'ospf 0.0.0.2': 'r1:1',
      },
    );
  });

  it('reads authenticated packets, and says that it has no key', async () => {
    const trailer = `0001 0030 0000 0001 ${'ab'.repeat(40)}`;
    const packets = [
      lsp(1, [], { more: [isisTlv(10, '36', 'ab'.repeat(16))] }),
      update(lsas(1), { authentication: 1 }),
      cat(update(lsas(2), { authentication: 2 }), 'ab'.repeat(16)),
      cat(update(lsasV3(1), { version: 3, authentication: 2 }), trailer),
    ];
    const view = await gives(packets, 'r1:1 | r1:1 r2:2 | r1:1');
    assert.deepEqual(view.warnings, ['the authentication of 4 packets was not verified']);
  });
});

describe('the routers of a capture that live', () => {
  const cutOff = (names) => ({ unseen: [new RegExp(`cut off, and are not judged: ${names}$`)] });
  const dead = lsp(3, [2], { index: 1 });

  it('are not those whose neighbours have lost them', async () => {
    assert.deepEqual(kindsOf(await gives([...PAIR, dead], 'r1:1 r2:2', cutOff('r3'))), []);
    await gives([OSPF_PAIR, update(lsas(3, [2], { index: 1 }))], 'r1:1 r2:2', cutOff('r3'));
    await gives(
      { 0: [iih(3, 2), lsp(2, [1, 3]), dead, PAIR[0]], 5: lsp(2, [1], { sequence: 2 }) },
      'r1:1 r2:2',
      cutOff('r3'),
    );
  });

  it('are the part that hellos come from, however large the rest', async () => {
    const island = [lsp(3, [`${systemIdOf(2)}.01`, 4]), lsp(4, [3, 5]), lsp(5, [4])];
    await gives([iih(1, 2), ...PAIR, ...island], 'r1:1 r2:2', cutOff('r3, r4, r5'));
    const view = await gives([iih(1), lsp(1), lsp(2, [1, 3]), lsp(3, [2])], 'r1:1', {
      blind: [/r1 has no neighbor left/],
      ...cutOff('r2, r3'),
    });
    assert.equal(atOnce(coverageOf(view)).routers, 1);
  });

  it('are not a dead designated router with its LAN', async () => {
    const lan = `${systemIdOf(3)}.01`;
    await gives([...PAIR, lsp(3, [lan]), pseudonode(lan, [1, 2, 3])], 'r1:1 r2:2', cutOff('r3'));
    const network = (age) =>
      ospf.lsa(2, '10.0.0.2', addressOf(2), ['ffffff00', ip(addressOf(2)), ip(addressOf(3))], { age });
    await gives([OSPF_PAIR, update([...lsas(3, ['10.0.0.2']), network(3600)])], 'r1:1 r2:2', cutOff('r3'));
  });

  it('are not those on a LAN that its new designated router has purged', async () => {
    const lan = `${systemIdOf(3)}.01`;
    const purged = pseudonode(lan, [], { lifetime: 0 });
    await gives({ 0: [iih(3), lsp(3, [lan])], 10: [iih(1, 2), ...PAIR, purged] }, 'r1:1 r2:2', cutOff('r3'));
    const rest = [PAIR[0], lsp(2, [1, 5]), lsp(5, [2])];
    await gives([...rest, lsp(3, [lan, 4]), lsp(4, [3]), purged], 'r1:1 r2:2 r5:5', cutOff('r3, r4'));
    await gives([iih(1), lsp(1), lsp(3, [lan]), purged], 'r1:1', { blind: [/no neighbor left/], ...cutOff('r3') });
    await gives({ 0: [lsp(3, [lan]), purged], 10: [iih(3), ...PAIR] }, 'r1:1 r2:2 r3:3');
    const next = `${systemIdOf(1)}.01`;
    const elected = [iih(1, 2), lsp(1, [2, next]), PAIR[1], pseudonode(next, [1, 3]), purged];
    await gives({ 0: [iih(3), lsp(3, [lan])], 1: elected }, 'r1:1 r2:2 r3:3', { blind: [/converges/] });
  });

  it('are not those that were withdrawn, whatever they have left', async () => {
    const unseen = [/withdrawn, and are not judged: \S+3$/];
    await gives([...PAIR, dead, fragment(3, 1, [sidTlv(30, 2)]), purge(3, 1)], 'r1:1 r2:2', { unseen });
    await gives([OSPF_PAIR, update([...lsas(3), lsas(3, [], { age: 3600 })[0]])], 'r1:1 r2:2', { unseen });
  });

  it('are all where the capture does not show otherwise', async () => {
    assert.deepEqual(kindsOf(await gives([lsp(1), lsp(2, [], { index: 1 })], 'r1:1 r2:1')), ['collision']);
    const blind = [/links lead to 1 router or LAN whose LSP it lacks: 0000.0000.0009$/];
    await gives([iih(1, 2), lsp(1, [2]), lsp(2, [1, 9]), lsp(3, [9])], 'r1:1 r2:2 r3:3', { blind });
    await gives([...PAIR, dead, csnp([second(20, 1)])], 'r1:1 r2:2 r3:1', { blind: [/it lacks 1 LSP/] });
    await gives([iih(1, 2), iih(2, 1), lsp(1, [2]), lsp(2)], 'r1:1 r2:2', { blind: [/converges: r1 to r2$/] });
    const areas = [1, 2, 3, 4].map((n) => lsp(n, [n % 2 ? n + 1 : n - 1], { level: 1, area: n > 2 ? 2 : 1 }));
    await gives([iih(1, 2, 1), ...areas], 'r1:1 r2:2 r3:3 r4:4');
  });
});

describe('the coverage of a capture', () => {
  it('is whole with all that its packets mention', async () => {
    await gives(
      [iih(1, 2, 3), iih(2, 1, 3), lanIih(1, 1, false), csnp([...PAIR, purge(7, 3, 1)]), ...PAIR],
      'r1:1 r2:2',
    );
    const listed = [...lsas(1, [2]), ...lsas(2, [1])];
    await gives([hello(1, [2]), description(listed), OSPF_PAIR, acknowledgement(listed)], 'r1:1 r2:2');
  });

  it('is partial where a packet lists what it lacks, or a newer copy', async () => {
    const blind = (entry) => [
      new RegExp(`^the capture is partial: in \\w+ .*, it lacks 1 ${entry} that its packets list`),
      new RegExp(`list a newer copy of 1 ${entry}`),
    ];
    await gives([...PAIR, csnp([second(20, 1), lsp(1, [2], { sequence: 2 })])], 'r1:1 r2:2', { blind: blind('LSP') });
    const packets = [description([prefixLsa(3, 3)]), acknowledgement([prefixLsa(2, 5, { sequence: 0x80000002 })])];
    await gives([OSPF_PAIR, ...packets], 'r1:1 r2:2', { blind: blind('LSA') });
  });

  it('is partial where hellos show a router that it lacks', async () => {
    const blind = [/hellos show 1 router whose LS[PA] it lacks: \S+3$/];
    await gives([...PAIR, iih(1, 3)], 'r1:1 r2:2', { blind });
    await gives([OSPF_PAIR, hello(1, [2, 3])], 'r1:1 r2:2', { blind });
    await gives(
      [...PAIR, lanIih(1, 1, true)],
      { 'isis level-1': '', 'isis level-2': 'r1:1 r2:2' },
      { blind: [/level-1/] },
    );
    await gives([iih(3, undefined, 3)], '', { blind });
  });

  it('is partial without fragment 0 or a router-LSA, and judges their SIDs', async () => {
    const views = [
      await gives([PAIR[0], second(1, 1)], '0000.0000.0002:1 r1:1', { blind: [/lacks fragment 0 of 1 router/] }),
      await gives([update([...lsas(1, [2]), prefixLsa(2, 1)])], '10.255.0.2:1 r1:1', {
        blind: [/the router-LSA of 1/],
      }),
      await gives([update([...lsas(1), prefixLsa(2, 1, {}, 11)])], '10.255.0.2:1 r1:1', { blind: [/the router-LSA/] }),
      await gives([update([...lsas(1, [2, 3]), lsas(2, [1])[0], prefixLsa(2, 1)])], '10.255.0.2:1 r1:1', {
        blind: [/links lead to/],
      }),
    ];
    for (const view of views)
      assert.deepEqual(
        kindsOf(view).filter((kind) => kind !== 'broken-label-path'),
        ['collision'],
      );
  });

  it('is partial where links cannot be followed', () => {
    const narrow = (far) => isisTlv(2, '00 0a808080', systemIdOf(far), '00');
    const packets = [1, 2].map((number) => lsp(number, [], { more: [narrow(3 - number)] }));
    return gives(packets, 'r1:1 r2:2', { blind: [/r1 .* only a narrow metric/, /r2 .* only a narrow metric/] });
  });

  it('fuzz: is given for LSPs and LSAs with any content under a right checksum', () => {
    const lan = `${systemIdOf(1)}.01`;
    const pdus = [lsp(1, [2, lan]), lsp(2, [1, lan]), second(20, 1), pseudonode(lan, [1, 2])];
    const v2 = [...lsas(1, [2, '10.0.0.1'], { bits: 1 }), ...lsas(2, [1]), prefixLsa(9, 9, {}, 11)];
    v2.push(ospf.lsa(2, '10.0.0.1', addressOf(1), ['ffffff00', ip(addressOf(1))]));
    v2.push(ospf.lsa(4, addressOf(9), addressOf(1), [hex(10, 8)]));
    const all = [...pdus, ...v2, ...v3.everyLsa(addressOf(1)), ...lsasV3(2, [1])];
    const edits = fc.array(fc.tuple(fc.nat(all.length - 1), fc.nat(), fc.nat(255)), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(edits, async (changes) => {
      const copies = all.map((each) => Buffer.from(each));
      for (const [which, offset, byte] of changes) {
        const [copy, start, sum] = which < pdus.length ? [copies[which], 12, 12] : [copies[which], 2, 14];
        copy[offset % copy.length] = byte;
        writeChecksum(copy.subarray(start), sum);
      }
      const frames = copies.splice(0, pdus.length).map(isisFrame);
      frames.push(...copies.map((lsa, number) => ospfFrame(update([lsa], { version: number < v2.length ? 2 : 3 }))));
      const view = await viewOf(pcap(frames));
      assert.ok(atOnce(coverageOf(view)).routers > 0 || view.blind.length > 0);
      kindsOf(view);
    });
    return check(property, 60);
  });
});
