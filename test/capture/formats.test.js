import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { InputError } from '#dist/common/errors.js';
import { hex } from '../igp/wire.js';
import { check } from '../support/property.js';
import { at, cat, ipFrame, ipv4, ipv6, isisFrame, llc, MACS, ospfFrame } from './files.js';
import { pcap, pcapng, START, summaryOf, update, viewOf } from './files.js';
import { csnp, description, hello, iih, lsas, lsasV3, lsp } from './routers.js';

const PDUS = [lsp(1, [2]), lsp(2, [1])];
const FRAMES = PDUS.map(isisFrame);
const V2 = update([...lsas(1, [2]), ...lsas(2, [1])]);
const V3_LSAS = [...lsasV3(1, [2]), ...lsasV3(2, [1])];
const V3 = update(V3_LSAS, { version: 3 });
const [ISIS, OSPF, OSPFV3] = ['isis level-2', 'ospf 0.0.0.0', 'ospfv3 0.0.0.0'].map((key) => ({ [key]: 'r1:1 r2:2' }));

async function isWhole(files, expected) {
  const view = await viewOf(files);
  assert.deepEqual([summaryOf(view), view.blind, view.warnings], [expected, [], []]);
}

async function isPartial(files, expected, warning, limits) {
  const view = await viewOf(files, limits);
  assert.deepEqual(summaryOf(view), expected);
  assert.match(view.warnings[0], warning);
  assert.equal(view.blind[0], `the capture is partial: ${view.warnings[0]}`);
  assert.ok(view.sources.every(({ scopes }) => scopes.every(({ partial }) => partial)));
}

const isRefused = (files, message) => assert.rejects(viewOf(files), { name: 'InputError', message });

async function* inPieces(file, size) {
  for (let offset = 0; offset < file.length; offset += size) yield file.subarray(offset, offset + size);
}

describe('capture files', () => {
  it('reads pcap of each magic number and byte order, by its own clock', async () => {
    for (const magic of [0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34]) {
      for (const bigEndian of [false, true]) {
        await isWhole(pcap([at(0.9, FRAMES), at(1200.8, FRAMES[0])], { magic, bigEndian }), ISIS);
        const view = await viewOf(pcap([at(0.8, FRAMES), at(1200.9, FRAMES[0])], { magic, bigEndian }));
        assert.deepEqual(summaryOf(view), { 'isis level-2': 'r1:1' });
      }
    }
  });

  it('passes over a frame check sequence', async () => {
    const frames = [...FRAMES, ospfFrame(V2), ospfFrame(V3)].map((frame) => cat(frame, 'deadbeef'));
    await isWhole(pcap(frames, { linkType: 0x24000001 }), { ...ISIS, ...OSPF, ...OSPFV3 });
  });

  it('reads pcapng with sections of both byte orders, several link types and every kind of packet block', async () => {
    const [little, big] = [pcapng(), pcapng(true)];
    const file = cat(
      [little.section(), little.iface(101), little.block(0x0bad, '0123456789'), little.iface(1)],
      [little.enhanced(1, FRAMES[0]), little.old(0, ipv4(V2)), little.statistics(1, 0)],
      [big.section(), big.iface(1), big.iface(229), big.old(1, ipv6(V3)), big.simple(FRAMES[1])],
    );
    await isWhole(file, { ...ISIS, ...OSPF, ...OSPFV3 });
    for (const size of [1, 7, 100]) await isWhole(inPieces(file, size), { ...ISIS, ...OSPF, ...OSPFV3 });
  });

  it("takes each interface's resolution and offset of time", async () => {
    const { section, iface, option, u64, enhanced } = pcapng();
    const after = (seconds) =>
      cat(
        [section(), iface(1, option(9, cat('09'))), iface(1, option(9, cat('8a')), option(14, u64(START)))],
        [enhanced(0, FRAMES[1], BigInt(START) * 10n ** 9n), enhanced(1, FRAMES[0], BigInt(seconds * 1024))],
      );
    await isWhole(after(1199), ISIS);
    assert.deepEqual(summaryOf(await viewOf(after(1201))), { 'isis level-2': 'r1:1' });
  });

  it('says what the capturing host dropped', () => {
    const { section, iface, enhanced, statistics } = pcapng();
    const packets = FRAMES.map((frame) => enhanced(0, frame));
    return isPartial(cat(section(), iface(1), packets, statistics(0, 2), statistics(0, 3)), ISIS, /dropped 3 packets/);
  });

  it('reads gzip of one or several members, and files that cat has joined', async () => {
    const [file, halves] = [pcap(FRAMES), [pcap([FRAMES[0]]), pcap([FRAMES[1]], { bigEndian: true })]];
    await isWhole(gzipSync(file), ISIS);
    await isWhole(inPieces(cat(gzipSync(file.subarray(0, 50)), gzipSync(file.subarray(50))), 1), ISIS);
    await isWhole(cat(halves), ISIS);
    await isWhole(cat(halves.map((half) => gzipSync(half))), ISIS);
    await isWhole(cat(gzipSync(file), Buffer.alloc(512)), ISIS);
  });

  it('gives what a file holds that is cut short or damaged', async () => {
    const [file, first] = [pcap(FRAMES), { 'isis level-2': 'r1:1' }];
    const { section, iface, enhanced } = pcapng();
    const start = cat(section(), iface(1), enhanced(0, FRAMES[0]));
    await isPartial(file.subarray(0, -1), first, /^1\.pcap is cut short after \d+ bytes$/);
    await isPartial(cat(start, enhanced(0, FRAMES[1]).subarray(0, 5)), first, /cut short/);
    await isPartial(cat(start, enhanced(3, FRAMES[1])), first, /damaged .*interface 3/);
    await isPartial(cat(start, enhanced(0, FRAMES[1]).fill(0xff, 4, 8)), first, /damaged .*a block of/);
    await isPartial(cat(file, Buffer.alloc(4096)), ISIS, /damaged/);
    await isPartial(gzipSync(file, { level: 0 }).subarray(0, -20), first, /cut short/);
    await isPartial(gzipSync(file).subarray(0, -4), ISIS, /cut short/);
    const wrongSum = gzipSync(file);
    wrongSum[wrongSum.length - 6] ^= 1;
    await isPartial(wrongSum, ISIS, /damaged .*gzip/);
    await isPartial(cat(gzipSync(file), Buffer.from('some garbage\n')), ISIS, /damaged .*gzip/);
  });

  it('never vouches for a file that is cut at any byte', async () => {
    const { section, iface, enhanced } = pcapng();
    const blocks = FRAMES.map((frame) => enhanced(0, frame));
    for (const file of [pcap(FRAMES), cat(section(), iface(1), blocks), gzipSync(pcap(FRAMES))])
      for (let length = 0; length < file.length; length++)
        await viewOf(file.subarray(0, length)).then(
          ({ blind }) => assert.match(blind[0], /^the capture is partial/),
          (error) => assert.ok(error instanceof InputError && !error.message.includes('\n'), error),
        );
  });

  it("needs no hello's padding, and takes any number of area addresses", async () => {
    const padded = (neighbor) => {
      const pdu = cat(iih(1, neighbor), Array(5).fill(`08ff${'00'.repeat(255)}`));
      pdu.writeUInt16BE(pdu.length, 17);
      return isisFrame(pdu);
    };
    await isWhole(pcap([padded(2), FRAMES], { snap: 600 }), ISIS);
    assert.match((await viewOf(pcap([padded(3), FRAMES], { snap: 600 }))).blind[0], /hellos show 1 router/);
    await isWhole(pcap(PDUS.map((pdu) => isisFrame(Buffer.from(pdu).fill(254, 7, 8)))), ISIS);
  });

  it('stops at its limits', async () => {
    const noise = gzipSync(pcap(Array(16).fill(Buffer.alloc(65_536))));
    const bomb = cat(gzipSync(pcap(FRAMES)), Array(20_000).fill(noise));
    await isPartial(bomb, ISIS, /exceeds the limit capture-bytes=2000000$/, { 'capture-bytes': 2e6 });
    const first = { 'isis level-2': 'r1:1' };
    await isPartial(pcap(FRAMES), first, /limit capture-entries=2$/, { 'capture-entries': 2 });
    await isPartial(pcap(FRAMES), first, /limit capture-igp-bytes=150$/, { 'capture-igp-bytes': 150 });
  });

  it('says in one line what is no capture, or has no IGP', async () => {
    await isRefused(Buffer.alloc(0), '1.pcap: the file is empty');
    for (const text of ['x', 'No. Time Source Destination\n1 0.0 R1 R2'])
      await isRefused([pcap(FRAMES), Buffer.from(text)], /^2\.pcap: not a pcap or pcapng file/);
    await isRefused(gzipSync(Buffer.alloc(1e6)), /not a pcap or pcapng file/);
    await isRefused(gzipSync(pcap(FRAMES)).subarray(0, 11), /cut short before its first packet/);
    await isRefused(cat('28b52ffd', Buffer.alloc(40)), /compressed with zstd; .*`zstd -dc`/);
    await isRefused(cat('04224d18 00'), /compressed with lz4/);
    await isRefused(pcap([]), '1.pcap: no IS-IS or OSPF in 0 packets');
    await isRefused(pcap([cat(MACS, '0806 0001'), cat(MACS, '0026 424203')]), '1.pcap: no IS-IS or OSPF in 2 packets');
    await isRefused(pcap(FRAMES, { linkType: 127 }), /^1\.pcap: no IS-IS .*; link type 127 is not supported/);
    await isRefused(pcap([ipFrame(ipv6(V3, 50))]), /ESP hides 1 packet that may be OSPF$/);
  });

  it('only warns of a file without an IGP among others', async () => {
    const view = await viewOf([pcap([]), pcap(FRAMES)]);
    assert.deepEqual([summaryOf(view), view.blind, view.warnings], [ISIS, [], ['1.pcap has no IS-IS or OSPF']]);
  });
});

describe('the layers of a captured packet', () => {
  const sll = (direction, type) => `${direction} 0001 0006 0200000000010000 ${type}`;
  const sll2 = (direction, type) => `${type} 0000 00000002 0001 ${direction} 06 0200000000010000`;
  const lengthOf = (pdu) => hex(pdu.length + 3, 2);
  const gre = (header, payload) => ipFrame(ipv4(cat(header, payload), { protocol: 47 }));
  const udp = (port, ...payload) => ipFrame(ipv4(cat('c000', hex(port, 2), '0000 0000', ...payload), { protocol: 17 }));

  const ISIS_LINKS = {
    'jumbo LLC': [1, (pdu) => cat(MACS, '8870', llc(pdu))],
    'two VLAN tags': [1, (pdu) => cat(MACS, '88a8 0064 8100 0007', lengthOf(pdu), llc(pdu))],
    'Linux cooked, coming in': [113, (pdu) => cat(sll('0002', '0004'), llc(pdu))],
    'Linux cooked, going out with its length': [113, (pdu) => cat(sll('0004', lengthOf(pdu)), llc(pdu))],
    'Linux cooked, with a length that is a type': [113, (pdu) => cat(sll('0004', '00fe'), llc(pdu))],
    'Linux cooked, from a GRE device': [113, (pdu) => cat(sll('0000', '00fe'), pdu)],
    'Linux cooked v2': [276, (pdu) => cat(sll2('04', lengthOf(pdu)), llc(pdu))],
    'Cisco HDLC': [104, (pdu) => cat('8f00 fefe', pdu)],
    'Cisco HDLC with padding': [104, (pdu) => cat('8f00 fefe 83', pdu)],
    'Cisco HDLC on a PPP interface': [50, (pdu) => cat('0f00 fefe 35', pdu)],
    PPP: [9, (pdu) => cat('ff03 0023', pdu)],
    GRE: [1, (pdu) => gre('2000 00fe 00000007', pdu)],
    'ERSPAN II': [1, (pdu) => gre(`1000 88be 00000001 ${'10'.repeat(8)}`, isisFrame(pdu))],
    'ERSPAN III': [1, (pdu) => gre(`1000 22eb 00000001 ${'20'.repeat(12)}`, isisFrame(pdu))],
    VXLAN: [1, (pdu) => udp(4789, '08000000 00000100', isisFrame(pdu))],
    "a lab's link": [1, (pdu) => udp(6635, '0000d101 10007ff8', pdu)],
    "a lab's LAN": [1, (pdu) => udp(40_000, '0000d101 10007ff8 020000000001 0180c2000015', pdu)],
  };
  for (const [name, [linkType, frameOf]] of Object.entries(ISIS_LINKS))
    it(`finds IS-IS in ${name}`, () => isWhole(pcap(PDUS.map(frameOf), { linkType }), ISIS));

  const ah = (next) => `${hex(next)} 04 0000 00000100 00000001 ${'aa'.repeat(12)}`;
  const withOptions = cat('46c0', hex(24 + V2.length, 2), ipv4(V2).subarray(4, 20), '94040000', V2);
  const unaddressed = update(V3_LSAS, { version: 3, ends: '00'.repeat(32) });
  const OSPF_LINKS = {
    'a VLAN': [1, cat(MACS, '8100 0007 0800', ipv4(V2)), cat(MACS, '8100 0007 86dd', ipv6(V3))],
    SNAP: [1, cat(MACS, '0200 aaaa03 000000 0800', ipv4(V2)), cat(MACS, '0200 aaaa03 000000 86dd', ipv6(V3))],
    'Linux cooked': [113, cat(sll('0004', '0800'), ipv4(V2)), cat(sll('0002', '86dd'), ipv6(V3))],
    'Linux cooked v2': [276, cat(sll2('04', '0800'), ipv4(V2)), cat(sll2('02', '86dd'), ipv6(V3))],
    'Cisco HDLC': [104, cat('0f00 0800', ipv4(V2)), cat('0f00 86dd', ipv6(V3))],
    PPP: [9, cat('ff03 0021', ipv4(V2)), cat('57', ipv6(V3))],
    loopback: [0, cat('02000000', ipv4(V2)), cat('1e000000', ipv6(V3))],
    'IP with options': [101, withOptions, ipv6(cat('3c00 010400000000 5901', '00'.repeat(14), V3), 0)],
    AH: [101, ipv4(cat(ah(89), V2), { protocol: 51 }), ipv6(cat(ah(89), V3), 51)],
    tunnels: [1, gre('8000 0800 00000000', ipv4(V2)), ipFrame(ipv4(ipv6(V3), { protocol: 41 }))],
    "a lab's link": [1, udp(6635, '0000d101 10007ff9', V2), udp(6635, '0000d101 10007ffa', unaddressed)],
    "a lab's LAN": [
      1,
      udp(6635, '0000d101 10007ff9 02040001 e0000005', V2),
      udp(6635, '0000d101 10007ffa', ipv6(V3).subarray(8)),
    ],
  };
  for (const [name, [linkType, ...frames]] of Object.entries(OSPF_LINKS))
    it(`finds both versions of OSPF in ${name}`, () => isWhole(pcap(frames, { linkType }), { ...OSPF, ...OSPFV3 }));

  function fragmentsOf(packet, size, id = 1) {
    return Array.from({ length: Math.ceil(packet.length / size) }, (_, number) => {
      const [offset, part] = [number * size, packet.subarray(number * size, (number + 1) * size)];
      const more = Number(offset + size < packet.length);
      if (packet[0] === 2) return ipFrame(ipv4(part, { id, fragment: (more << 13) | (offset / 8) }));
      return ipFrame(ipv6(cat('5900', hex(offset | more, 2), hex(id, 4), part), 44));
    });
  }

  it('fuzz: puts fragments together in any order, with duplicates, across files', () => {
    const all = [...fragmentsOf(V2, 64), ...fragmentsOf(V3, 96)];
    const shuffled = fc
      .subarray(all)
      .chain((twice) => fc.shuffledSubarray([...all, ...twice], { minLength: all.length + twice.length }));
    const read = (frames) => isWhole([pcap(frames.slice(0, 3)), pcap(frames.slice(3))], { ...OSPF, ...OSPFV3 });
    return check(fc.asyncProperty(shuffled, read), 30);
  });

  it('takes an id that comes again for another datagram', () => {
    const frames = [1, 2].flatMap((number) => fragmentsOf(update(lsas(number, [3 - number])), 64));
    return isWhole(pcap(frames), OSPF);
  });

  it('gives the LSAs before a missing fragment, and counts the datagrams that it gives up', async () => {
    const [first, second] = fragmentsOf(V2, 200);
    await isPartial(pcap([first]), { 'ospf 0.0.0.0': 'r1:1' }, /^IP fragments are missing of 1 packet$/);
    await isPartial(pcap([FRAMES, fragmentsOf(V3, 96).slice(1)]), ISIS, /missing of 1 packet$/);
    await isPartial(pcap([at(0, first), at(61, second)]), { 'ospf 0.0.0.0': 'r1:1' }, /missing of 2 packets$/);
    const orphans = Array.from({ length: 1000 }, (_, id) => fragmentsOf(V2, 200, id + 2)[1]);
    await isPartial(pcap([orphans, first, second]), OSPF, /missing of 1000 packets$/);
  });

  it('gives what a snap length leaves whole', async () => {
    await isPartial(pcap([ospfFrame(V2)], { snap: 240 }), { 'ospf 0.0.0.0': 'r1:1' }, /^the snap length cut 1 packet$/);
    const frames = [FRAMES[0], isisFrame(lsp(2, [1, 3]))];
    await isPartial(pcap(frames, { snap: FRAMES[0].length }), { 'isis level-2': 'r1:1' }, /cut 1 packet/);
    await isWhole(pcap([FRAMES, ipFrame(ipv4(Buffer.alloc(1400), { protocol: 6 }))], { snap: 200 }), ISIS);
    await isRefused(pcap(FRAMES, { snap: 14 }), /the snap length cut 2 packets/);
  });

  it('is blind for ESP on the link, and not for a VPN', async () => {
    await isPartial(pcap([FRAMES, ipFrame(ipv6(V3, 50))]), ISIS, /^ESP hides 1 packet/);
    await isWhole(pcap([FRAMES, ipFrame(ipv6(V3, 50).fill(0x20, 8, 10))]), ISIS);
  });

  it('fuzz: a damaged file gives a view or an InputError', () => {
    const { section, iface, enhanced, simple, old, statistics } = pcapng();
    const frames = [
      ...[iih(1, 2), csnp(PDUS), ...PDUS].map(isisFrame),
      ...[hello(1, [2]), description(lsas(1)), V2, V3].map(ospfFrame),
      ...[V2, V3].flatMap((packet) => fragmentsOf(packet, 160)),
      ...Object.values(ISIS_LINKS).flatMap(([linkType, frameOf]) => (linkType === 1 ? frameOf(iih(1)) : [])),
      ...OSPF_LINKS["a lab's LAN"].slice(1),
    ];
    const blocks = [...frames.map((frame) => enhanced(0, frame)), simple(frames[0]), old(0, frames[0])];
    const files = [pcap(frames), cat(section(), iface(1), blocks, statistics(0, 0)), gzipSync(pcap(frames))];
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 40, size: 'max' });
    const property = fc.asyncProperty(fc.constantFrom(...files), edits, fc.nat(300), async (file, changes, less) => {
      const damaged = Buffer.from(file.subarray(0, file.length - less));
      for (const [offset, byte] of changes) damaged[offset % damaged.length] = byte;
      await viewOf(damaged).catch((error) => assert.ok(error instanceof InputError, error));
    });
    return check(property);
  });
});
