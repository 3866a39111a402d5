/** IS-IS with IPv6 in a topology of its own (RFC 5120). Router N also has 2001:db8::N, with index 100 + N. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Decodings } from '#dist/igp/decodings.js';
import { Lsp } from '#dist/igp/index.js';
import { check } from '../support/property.js';
import { faultOf, Lan, lanOf, priority } from './isis-lan-rig.js';
import { Rig } from './rig.js';
import { shownLsp } from './shown.js';
import { bytes, hex, isis, isisTlv, systemIdOf } from './wire.js';

const ipv6Of = (number) => `2001:db8::${number}/128`;
const lspOf = (router, number) => router.entries.find(({ key }) => key === `${systemIdOf(number)}.00-00`);
const assertHas = (packet, text) => assert.ok(packet.includes(bytes(text)), `${text} in ${packet.toString('hex')}`);
const hopsTo = (router, index) =>
  router.ask(({ service }) => service.labelBinding(16000 + index)?.nextHops.map((hop) => hop.interface) ?? []);

function withBothFamilies({ address, number, sr }) {
  const indexes = { [`${address}/32`]: number, [ipv6Of(number)]: 100 + number };
  sr.hostPrefixes = Object.keys(indexes);
  sr.sidsOf = (prefix) => (prefix in indexes ? [{ algorithm: 0, index: indexes[prefix], node: true }] : []);
}

function setLink(one, other, changes) {
  for (const [near, far] of [
    [one, other],
    [other, one],
  ]) {
    const change = (each) => (each.name === `to-${far.number}` ? { ...each, ...changes(near) } : each);
    near.configure({ interfaces: near.config.interfaces.map(change) });
  }
}
const onlyIpv4 = ({ number }) => ({ addresses: [`10.9.0.${number}/24`] });
const onlyIpv6 = ({ number }) => ({ addresses: [`fe80::${number}/64`] });
const dearForIpv6 = () => ({ ipv6Metrics: { 1: 50, 2: 50 } });

describe('IS-IS multi-topology', () => {
  let rig, a, b, c, d;

  /** A ring: 1, 2, 3, 4. */
  function ring(config = () => ({ ipv6Topology: true })) {
    rig = new Rig('isis');
    rig.decodings = new Decodings();
    [a, b, c, d] = rig.line(4, config);
    rig.link(d, a);
    rig.routers.forEach(withBothFamilies);
  }

  it('lays out its hellos and its LSP as RFC 5120 and RFC 8667 do', () => {
    ring();
    let hello;
    rig.filter = (from, to, packet) => void (from === b && packet[4] === 17 && (hello = packet));
    b.configure({ overload: true });
    b.configureInterfaces({ ...dearForIpv6(), adjacencySids: [{ label: 15000 }] });
    b.sr.mappings = [{ prefix: '2001:db8:5::/48', count: 3, algorithm: 0, index: 300 }];
    rig.start();
    assertHas(hello, 'e5 04 0000 0002');
    const lsp = lspOf(a, 2);
    for (const expected of [
      'e5 04 0000 8002',
      `16 12 ${systemIdOf(1)} 00 00000a 07 1f05 34 00 003a98`,
      `de 14 0002 ${systemIdOf(1)} 00 000032 07 1f05 b4 00 003a98`,
      'ed 21 0002 00000000 20 80 20010db8000000000000000000000002 08 0306 40 00 00000066',
      '96 15 0002 80 00 0003 30 20010db80005 0306 00 00 0000012c',
    ])
      assertHas(lsp.bytes, expected);
    const shown = shownLsp(lsp, 0);
    assert.deepEqual(
      shown['mt-entries'].topology.map((each) => [each['mt-id'], each.attributes?.flags]),
      [
        [0, undefined],
        [2, ['ietf-isis:tlv229-overload-flag']],
      ],
    );
    const [neighbor] = shown['mt-is-neighbor'].neighbor;
    assert.deepEqual([neighbor['mt-id'], neighbor.instances.instance[0].metric], [2, 50]);
    assert.deepEqual([shown['ipv6-reachability'], shown['decoded-completed']], [undefined, true]);
  });

  it('gives IPv6 the paths of its own metrics', () => {
    ring();
    setLink(a, b, dearForIpv6);
    rig.start();
    assert.deepEqual([hopsTo(a, 2), hopsTo(a, 3)], [['to-2'], ['to-2', 'to-4']]);
    assert.deepEqual([hopsTo(a, 102), hopsTo(a, 103)], [['to-4'], ['to-4']]);
    assert.equal(a.igp.caveats[0], undefined);
  });

  it('keeps each family off a distant link that lacks it', () => {
    ring();
    setLink(b, c, onlyIpv4);
    setLink(d, c, onlyIpv6);
    rig.start();
    assert.deepEqual([hopsTo(a, 3), hopsTo(a, 103)], [['to-2'], ['to-4']]);
  });

  it('heeds the overload bit of each topology in that one alone', () => {
    for (const [header, entry, expected] of [
      [0x03, '8002', [['to-2', 'to-4'], ['to-4']]],
      [0x07, '0002', [['to-4'], ['to-2', 'to-4']]],
    ]) {
      ring();
      rig.start();
      b.crash();
      const tlvs = lspOf(a, 2).bytes.subarray(27).toString('hex').replace('e50400000002', `e5040000${entry}`);
      a.hear(b, isis.lsp(`${systemIdOf(2)}.00-00`, [tlvs], { sequence: 100, flags: header }));
      rig.run(0.1);
      assert.deepEqual([hopsTo(a, 3), hopsTo(a, 103)], expected);
    }
  });

  it('audits a network that it is not set up for, says what to set, and takes that up on the same adjacencies', () => {
    ring((number) => ({ ipv6Topology: number > 1 || undefined }));
    for (const other of [b, d]) setLink(other, c, onlyIpv6);
    a.sr.mappings = [{ prefix: '2001:db8:5::/48', count: 1, algorithm: 0, index: 300 }];
    rig.start();
    assert.ok(a.learned.includes(`${ipv6Of(3)}=103`), 'a router that only topology 2 leads to');
    assert.deepEqual([hopsTo(a, 2), hopsTo(a, 102)], [['to-2'], []]);
    assert.match(a.igp.caveats[0], /r\d runs IPv6 in topology 2 .* add IPv6 to the instance's topologies/);
    assert.match(b.igp.caveats[0], /r1 runs IPv6 in the standard topology .* take IPv6 out of/);

    const topologies = () => {
      const { prefixes, bindings } = lspOf(b, 1).content;
      return [...prefixes, ...bindings].filter(({ prefix }) => prefix.includes(':')).map(({ topology }) => topology);
    };
    a.configure({ ipv6Topology: true });
    rig.run(5);
    assert.deepEqual([hopsTo(a, 103), hopsTo(b, 101), topologies()], [['to-2', 'to-4'], ['to-1'], [2, 2]]);
    assert.deepEqual([a.igp.caveats[0], b.igp.caveats[0]], [undefined, undefined]);

    a.configure({ ipv6Topology: undefined });
    rig.run(5);
    assert.deepEqual([hopsTo(a, 103), hopsTo(b, 101), topologies()], [[], [], [0, 0]]);
    assert.deepEqual([...new Set([...a.reports.values()].map(({ scope }) => scope))], ['level-2']);
    assert.equal(a.interfaceTo(b).adjacencyChanges, 1);
  });

  it('forms no adjacency without a topology in common, and says why', () => {
    ring((number) => ({ ipv6Topology: number > 1 || undefined }));
    setLink(a, b, onlyIpv6);
    rig.start();
    assert.deepEqual([a.adjacencyTo(b), b.adjacencyTo(a)], [undefined, undefined]);
    assert.match(a.interfaceTo(b).diagnosis.fault, /runs topology 2 here, and we run 0; .*add IPv6/);
  });

  it("knows another router's adjacency SIDs of both families", () => {
    ring();
    b.configureInterfaces({ adjacencySids: [{ label: 15000 }] });
    rig.start();
    b.crash();
    const tlvs = lspOf(a, 2).bytes.subarray(27).toString('hex').replaceAll('b400003a98', 'b400003a99');
    a.hear(b, isis.lsp(`${systemIdOf(2)}.00-00`, [tlvs], { sequence: 100 }));
    rig.run(0.1);
    const labels = a.ask(({ directory: { network } }) =>
      network
        .linksOf(network.graph.find('r2'))
        .flatMap(({ neighbor, sids }) => (neighbor.id === c.address ? sids[0].label : [])),
    );
    assert.deepEqual(labels, [15000, 15001]);
  });

  describe('on a LAN', () => {
    function lan(count, config, addressesOf) {
      rig = new Lan(count, config);
      [a, b, c] = rig.routers;
      for (const router of rig.routers) {
        withBothFamilies(router);
        router.configureInterfaces({ addresses: addressesOf(router) });
      }
    }

    for (const dis of [1, 3]) {
      it(`shares the pseudonode of router ${dis}, and has no IPv6 path or SID to a router outside the topology`, () => {
        lan(
          3,
          (number) => ({ ipv6Topology: number < 3 || undefined }),
          (router) => [onlyIpv4, onlyIpv6].flatMap((each) => each(router).addresses),
        );
        rig.routers[dis - 1].configureInterfaces(priority(100));
        a.configureInterfaces({
          adjacencySids: [2, 3].map((number) => ({ label: 15000 + number, lanNeighbor: systemIdOf(number) })),
        });
        rig.start(15);
        assert.deepEqual(
          [2, 102, 3, 103].map((index) => hopsTo(a, index)),
          [['lan'], ['lan'], ['lan'], []],
        );
        const links = lspOf(b, 1).content.neighbors.map(({ topology, nodeId, sids }) => [
          `${topology} ${nodeId.slice(0, 14)}`,
          ...sids.map(({ label, flags }) => `${label} ${hex(flags)}`),
        ]);
        assert.deepEqual(links.sort(), [
          [`0 ${systemIdOf(dis)}`, '15002 34', '15003 34'],
          [`2 ${systemIdOf(dis)}`, '15002 b4'],
        ]);
      });
    }

    it('has an adjacency without a topology in common, and says why that shows nothing', () => {
      lan(
        2,
        (number) => ({ ipv6Topology: number > 1 || undefined }),
        (router) => onlyIpv6(router).addresses,
      );
      rig.start(60);
      assert.ok(lanOf(a).adjacent);
      assert.match(faultOf(a), /runs topology 2 here, and we run 0; .*add IPv6/);
    });
  });

  describe('repairs', () => {
    const backupsOf = (prefix, local) =>
      a.ask(({ directory }) => {
        directory.setLocal({ srgb: a.sr.srgb, systemId: systemIdOf(1), ...local });
        const destination = directory.destination(directory.sidsOf(prefix)[0]);
        const routes = directory.ribOf(destination).best(destination.origins, (spf) => spf.agreed);
        const failing = directory.network.linksFor(routes[0].hops).map((link) => ({ link, labels: [] }));
        const shown = (ways) => ways.map(({ link, labels }) => [link.interface, ...labels].join(' '));
        return {
          backups: shown(directory.repairs.forPrefix(destination, routes, failing, { protection: 'link' }).backups),
          trees: directory.repairs.topologies
            .flatMap(({ waysTo }) => waysTo(destination).map(({ link }) => link.interface))
            .sort(),
        };
      });

    function withMrt() {
      for (const router of rig.routers) router.configure({ multiTopologyCodePoint: 250 });
      for (const router of rig.routers) router.sr.multiTopology = { mrtPriority: 128 };
      c.sr.multiTopology = { mrtPriority: 128, electionPriority: 1, sids: { red: 901, blue: 902 } };
      a.publisher.setPolicy({ segmentRouting: true, receiveBindings: true, multiTopology: {} });
    }

    it('take the node SIDs and the links of their own topology', () => {
      ring();
      rig.start();
      assert.deepEqual(
        [backupsOf(`${b.address}/32`).backups, backupsOf(ipv6Of(2)).backups],
        [['to-4 16003 16002'], ['to-4 16103 16102']],
      );
      setLink(d, c, onlyIpv4);
      rig.run(5);
      assert.deepEqual(
        [backupsOf(`${b.address}/32`).backups, backupsOf(ipv6Of(2)).backups],
        [['to-4 16003 16002'], []],
      );
    });

    for (const [what, ipv6Topology, link, expected] of [
      ['a distant link that is not in their topology', true, () => [d, c], ['to-2', 'to-2']],
      ['a link of ours without their family, in the standard topology', undefined, () => [a, d], ['to-2']],
    ]) {
      it(`have no MRT row for IPv6 over ${what}`, () => {
        ring(() => ({ ipv6Topology }));
        withMrt();
        setLink(...link(), onlyIpv4);
        rig.start();
        const treesOf = (prefix) => backupsOf(prefix, { mrtPriority: 128 }).trees;
        assert.deepEqual([treesOf(`${b.address}/32`), treesOf(ipv6Of(2))], [['to-2', 'to-4'], expected]);
      });
    }
  });

  describe('TLVs', () => {
    const decoded = (...tlvs) => new Lsp(isis.lsp(`${systemIdOf(9)}.00-00`, tlvs), 0);
    const neighbor = `${systemIdOf(8)} 00 000007 00`;

    it('are shown for any topology, and ignored if they name the standard one', () => {
      const shown = shownLsp(decoded(isisTlv(235, 'f003 00000005 18 c00002'), isisTlv(222, '0000', neighbor)), 0);
      const [prefix] = shown['mt-extended-ipv4-reachability'].prefixes;
      assert.deepEqual(
        [prefix['mt-id'], prefix['ip-prefix'], prefix['prefix-len'], prefix.metric],
        [3, '192.0.2.0', 24, 5],
      );
      assert.deepEqual([shown['extended-is-neighbor'], shown['mt-is-neighbor']], [undefined, undefined]);
    });

    it('cost no other TLV when they are damaged (fuzz)', () => {
      const start = fc.constantFrom('', '0002', `0002 ${systemIdOf(8)} 00 000007`, '0002 00000005', '0002 8000 0001');
      const damaged = fc.tuple(
        fc.constantFrom(1, 150, 222, 229, 235, 237),
        start,
        fc.array(fc.nat(255), { maxLength: 30 }),
      );
      return check(
        fc.property(damaged, ([type, head, rest]) => {
          const lsp = decoded(isisTlv(type, head, ...rest.map((byte) => hex(byte))), isisTlv(222, '0fff', neighbor));
          assert.equal(
            shownLsp(lsp, 0)['mt-is-neighbor'].neighbor.filter((each) => each['mt-id'] === 0xfff).length > 0,
            true,
          );
        }),
      );
    });
  });
});
