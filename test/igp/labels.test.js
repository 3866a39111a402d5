/** The labels that router 1 computes from what its neighbor, router 2, advertises. */
import assert from 'node:assert/strict';
import { hops } from '../sr/domain.js';
import { Rig } from './rig.js';
import { hex, ip, isis, isisTlv, ospf, ospfTlv, systemIdOf } from './wire.js';

const TWO = '10.255.0.2';
const [POPPED, SWAPPED] = [['to-2:'], ['to-2:20050']];

const hopsAt = (router, index) => hops(router.ask(({ service }) => service.labelBinding(16000 + index)?.nextHops));

describe("a mapping server's SID", () => {
  /** Router 2 falls silent, and the test speaks in its name. */
  function hopsAfter(protocol, packet) {
    const rig = new Rig(protocol);
    const [a, b] = rig.line(2);
    b.advertise({ srgb: [{ first: 20000, size: 1000 }] });
    rig.start();
    if (protocol === 'ospf') b.giveRoles({ areaBorder: true, asBoundary: true });
    b.crash();
    a.hear(b, packet);
    rig.run(0.1);
    return hopsAt(a, 50);
  }

  const mapping = (flags = '00') => isisTlv(149, flags, '00 0001 20', ip('192.0.2.9'), isis.sid(50, 0));
  const plain = (control = '20') => isisTlv(135, hex(0, 4), control, ip('192.0.2.9'));
  const flagged = (flags) => isis.prefix('192.0.2.9', isisTlv(4, flags));
  const mapping6 = isisTlv(149, '8000 0001 20 20010db8', isis.sid(50, 0));
  const ipv6 = (control, flags) => isisTlv(236, hex(0, 4), control, '20 20010db8 03', isisTlv(4, flags));

  for (const [what, tlvs, expected] of [
    ['has the prefix itself', [mapping(), flagged('00')], POPPED],
    ['propagates the prefix', [mapping(), flagged('40')], SWAPPED],
    ['redistributes the prefix', [mapping(), flagged('80')], SWAPPED],
    ['redistributes the prefix, whatever the A flag says', [mapping('08'), flagged('80')], SWAPPED],
    ['leaks the prefix', [mapping('08'), plain('a0')], SWAPPED],
    ['does not say whose the prefix is', [mapping(), plain()], SWAPPED],
    ['does not say, but the mapping has the A flag', [mapping('08'), plain()], POPPED],
    ['does not say, but has the prefix as its address', [mapping(), plain(), isisTlv(132, ip('192.0.2.9'))], POPPED],
    ['redistributes an IPv6 prefix', [mapping6, ipv6('60', '00')], SWAPPED],
    ['has an IPv6 prefix, whose X flag is ignored (RFC 7794 §2.1)', [mapping6, ipv6('20', '80')], POPPED],
  ]) {
    it(`is ${expected === POPPED ? 'popped' : 'swapped'} before an IS-IS neighbor that ${what}`, () => {
      const common = [isis.link(`${systemIdOf(1)}.00`), isis.capability(TWO, isis.srgb([20000, 1000]))];
      const lsp = isis.lsp(`${systemIdOf(2)}.00-00`, [...common, ...tlvs], { sequence: 100 });
      assert.deepEqual(hopsAfter('isis', lsp), expected);
    });
  }

  it('is popped before an IS-IS neighbor without an SRGB that does not say whose the prefix is', () => {
    const tlvs = [isis.link(`${systemIdOf(1)}.00`), mapping(), plain()];
    assert.deepEqual(hopsAfter('isis', isis.lsp(`${systemIdOf(2)}.00-00`, tlvs, { sequence: 100 })), POPPED);
  });

  const host = ip('255.255.255.255');
  const summary = ospf.lsa(3, '192.0.2.9', TWO, [host, hex(20, 4)]);
  const external = ospf.lsa(5, '192.0.2.9', TWO, [host, '80000014', '00'.repeat(8)]);
  const extended = (type, flags) => ospf.lsa(10, '7.0.0.2', TWO, [ospfTlv(1, type, '20 00', flags, ip('192.0.2.9'))]);
  const links = [ospf.link(1, '10.255.0.1', '0.0.0.1'), ospf.link(3, '192.0.2.9', '255.255.255.255')];

  for (const [what, lsas, expected] of [
    ['has the prefix in the area', [ospf.router(TWO, links, { sequence: 0x80000100 })], POPPED],
    ['summarizes the prefix', [summary], SWAPPED],
    ['summarizes the prefix, and leaves its route type open', [summary, extended('00', '00')], SWAPPED],
    ['summarizes the prefix, and is attached to it', [summary, extended('03', '80')], POPPED],
    ['redistributes the prefix', [external, extended('05', '00')], SWAPPED],
    ['redistributes the prefix, and is attached to it', [external, extended('05', '80')], POPPED],
  ]) {
    it(`is ${expected === POPPED ? 'popped' : 'swapped'} before an OSPF neighbor that ${what}`, () => {
      const range = ospf.lsa(10, '7.0.0.1', TWO, [
        ospfTlv(2, '2000 0001 00000000', ip('192.0.2.9'), ospf.sid(50, 0x20)),
      ]);
      assert.deepEqual(hopsAfter('ospf', ospf.update(TWO, [range, ...lsas])), expected);
    });
  }

  for (const protocol of ['isis', 'ospf', 'ospfv3']) {
    it(`is popped before another agent that has the prefix, in ${protocol}`, () => {
      const [a, b] = new Rig(protocol).line(2);
      b.configureInterfaces({ addresses: ['192.0.2.9/24'] });
      b.advertise({ mappings: [{ prefix: '192.0.2.0/24', count: 1, algorithm: 0, index: 50 }] });
      a.rig.start();
      assert.deepEqual(hopsAt(a, 50), POPPED);
    });
  }
});

for (const protocol of ['isis', 'ospf', 'ospfv3']) {
  describe(`an ${protocol} link that loses its IPv4 address`, () => {
    it('carries no IPv4 label, though the way round is longer', () => {
      const rig = new Rig(protocol);
      const [a, b, c] = rig.line(3);
      rig.link(a, c);
      const number = (router, lost) =>
        router.configure({
          interfaces: router.config.interfaces.map((circuit) => {
            const ipv4 = circuit.name === lost ? [] : [`10.0.${circuit.name.at(-1)}.${router.number}/16`];
            return { ...circuit, addresses: [...ipv4, `fe80::${router.number}/64`] };
          }),
        });
      for (const router of rig.routers) number(router);
      rig.start();
      assert.deepEqual(hopsAt(a, 2), POPPED);
      number(a, 'to-2');
      rig.run(2);
      assert.deepEqual([hopsAt(a, 2), a.interfaceTo(b).adjacent], [['to-3:16002'], true]);
      if (protocol === 'isis') assert.deepEqual(hopsAt(b, 1), ['to-3:16001']);
      number(a);
      rig.run(2);
      assert.deepEqual([hopsAt(a, 2), hopsAt(b, 1)], [POPPED, ['to-1:']]);
    });
  });
}
