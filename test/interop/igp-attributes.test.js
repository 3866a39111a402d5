/** FRR advertises TE attributes, and tshark reads the TLVs that no packaged router sends. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import * as sample from '../igp/advertised.js';
import { bytes, hex, ip, isis as isisWire, ospf as ospfWire } from '../igp/wire.js';
import { circuit, interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { run } from '../support/child.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const list = (value) => [value ?? []].flat();

const eventually = (check) => until(check, { timeout: 60_000, interval: 200 });

const linkParameters = (name) => `
  interface ${name}
   link-params
    enable
    metric 77
    max-bw 2e+09
    max-rsv-bw 1e+06
    unrsv-bw 0 500000
    unrsv-bw 7 1000
    admin-grp 0x80000005
    delay 1000 min 900 max 1100
    delay-variation 50
    packet-loss 42
    res-bw 1e+06
    ava-bw 500000
    use-bw 1000
   exit-link-params`;

const FRR = {
  isis: `
    router isis 1
     lsp-gen-interval 1
     is-type level-2-only
     net 49.0001.0000.0000.0002.00
     mpls-te on
     mpls-te router-address 192.0.2.22
    interface isis0
     ip router isis 1
     isis hello-interval 1
     isis network point-to-point`,
  ospf: `
    interface ospf0
     ip ospf area 0
     ip ospf hello-interval 1
     ip ospf dead-interval 4
     ip ospf retransmit-interval 1
     ip ospf network point-to-point
    router ospf
     ospf router-id 192.0.2.2
     timers throttle lsa all 0
     capability opaque
     mpls-te on
     mpls-te router-address 192.0.2.22`,
};

const DATABASE = { isis: 'show isis database detail', ospf: 'show ip ospf database opaque-area' };

const PROTOCOL = 'routing/control-plane-protocols/control-plane-protocol';
const STANDARD = {
  isis: 'isis/database/levels/lsp/extended-is-neighbor/neighbor/instances/instance',
  ospf: 'ospf/areas/area/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa/ospfv2/body/opaque/te-opaque/link-tlv',
};

describe("FRR's TE attributes", function () {
  this.timeout(90_000);
  const start = starter(after);
  const network = new Network();
  let client, routers;

  before(async () => {
    const [a, ...peers] = await network.hosts('a', 'isis', 'ospf');
    for (const [at, peer] of peers.entries())
      network.link(a, peer, [`10.0.${at}.1/24`], [`10.0.${at}.2/24`], Array(2).fill(`${peer.name}0`));
    const frr = (host) => startFrr(host, { [`${host.name}d`]: FRR[host.name] });
    [{ client }, ...routers] = await Promise.all([start.process({ host: a }), ...peers.map(frr)]);
    const instance = (xml, name) => xml.instance(xml.interfaces(circuit(name, xml.fast)) + xml.sr());
    await client.editConfig(
      interfaces({ isis0: 'ethernetCsmacd', ospf0: 'ethernetCsmacd' }) +
        routerId('192.0.2.1') +
        rfc.wrap(rfc.srgb([16000, 16999])) +
        instance(isis, 'isis0') +
        instance(ospf, 'ospf0'),
    );
    // isisd may miss link parameters that zebra has from its start.
    await eventually(async () => assert.equal((await rows(client, 'igp/instances/instance/routers/router')).length, 2));
    for (const [at, { name }] of peers.entries())
      routers[at].configure(...linkParameters(`${name}0`).trim().split(/\n\s*/));
  });
  after(() => network.close());

  for (const [at, igp] of ['isis', 'ospf'].entries()) {
    it(`are read in ${igp}`, async () => {
      const { blind, router } = await eventually(async () => {
        const instance = (await rows(client, 'igp/instances/instance')).find(({ protocol }) => protocol === igp);
        assert.ok(instance.routers.router.link.te?.['utilized-bandwidth'], JSON.stringify(instance.routers));
        return { ...instance, ...instance.routers };
      });
      const { unreserved, loss, ...te } = router.link.te;
      assert.deepEqual(te, {
        ...{ 'te-metric': '77', affinity: ['0', '2', '31'] },
        ...{ 'max-bandwidth': '2000000000', 'max-reservable-bandwidth': '1000000' },
        ...{ 'residual-bandwidth': '1000000', 'available-bandwidth': '500000', 'utilized-bandwidth': '1000' },
        ...{ delay: '1000', 'min-delay': '900', 'max-delay': '1100', 'delay-variation': '50' },
      });
      // FRR 8.4 sends the percentage as if it were in the RFC's unit, so its own reading of the bytes is the reference.
      const [, sent] = /Link (?:Packet )?Loss: (\S+)/.exec(routers[at].vtysh(DATABASE[igp]));
      assert.ok(Number(loss) > 0 && Number(loss) === Number(sent), `${loss} is not ${sent}`);
      assert.deepEqual([unreserved[0].bandwidth, unreserved[7].bandwidth], ['500000', '1000']);
      assert.deepEqual([router['te-router-id'], router.link['interface-address']], ['192.0.2.22', `10.0.${at}.2`]);
      assert.deepEqual([blind, router.ignored], [undefined, undefined]);

      const standard = (await rows(client, `${PROTOCOL}/${STANDARD[igp]}`)).find((link) => link['te-metric']);
      assert.deepEqual([standard['admin-group'], standard['max-bandwidth']], [`${0x80000005}`, '0x1.dcd65p30']);
    });
  }
});

describe('tshark', function () {
  this.timeout(60_000);
  const length = (text, more) => hex(bytes(text).length + more, 2);

  /** Checks that it finds in an Ethernet frame what we do, in the same order. */
  async function agrees(frame, prefix, ours) {
    const [file, packet] = [path.join(tempDir(), 'frame.pcap'), bytes(frame)];
    const header = `a1b2c3d4 00020004 ${sample.words(0, 0, 65535, 1, 0, 0, packet.length, packet.length)}`;
    fs.writeFileSync(file, Buffer.concat([bytes(header), packet]));
    const fields = Object.keys(ours).flatMap((name) => ['-e', `${prefix}.${name}`]);
    const { stdout } = await run(['tshark', '-n', '-r', file, '-T', 'fields', ...fields]);
    const read = (text) => text.split(',').map((value) => (Number.isNaN(Number(value)) ? value : Number(value)));
    const columns = stdout.replace(/\n$/, '').split('\t');
    const theirs = Object.keys(ours).map((name, at) => [name, read(columns[at])]);
    const expected = Object.entries(ours).map(([name, values]) => [
      name,
      read(
        list(values)
          .map((value) => (typeof value === 'boolean' ? +value : value))
          .join(),
      ),
    ]);
    assert.deepEqual(Object.fromEntries(theirs), Object.fromEntries(expected));
  }

  const maskOf = (groups, word = 0) =>
    groups.reduce((sum, group) => sum + (group >> 5 === word ? 2 ** (group & 31) : 0), 0);
  const flexOf = ({ application }) => application.find(({ name }) => name === 'flex-algo');

  it('reads Flex-Algo, SRv6 and application-specific attributes in an LSP as we do', async () => {
    const lsp = isisWire.lsp(`${sample.NODE_2}-00`, sample.ISIS_TLVS).toString('hex');
    const router = sample.readIsis([sample.ISIS_TLVS]);
    const [[link], [definition], [locator]] = [router.link, router['flex-algo'], router.srv6.locator];
    const [{ te }, [endX], [end]] = [link, link['srv6-sid'], locator.sid];
    const groups = ['exclude-any', 'include-any', 'include-all'].map((name) => definition[name]);
    await agrees(`0180c2000015 020000000002 ${length(lsp, 3)} fefe03 ${lsp}`, 'isis.lsp', {
      clv_ipv6_te_router_id: router['ipv6-te-router-id'],
      'flex_algorithm.algorithm': definition.algorithm,
      'flex_algorithm.metric_type': ['igp', 'min-delay', 'te'].indexOf(definition['metric-type']),
      'flex_algorithm.calculation_type': definition['calculation-type'],
      'flex_algorithm.priority': definition.priority,
      extended_admin_group: [
        ...[maskOf(groups[0]), maskOf(groups[1]), maskOf(groups[2]), maskOf(groups[2], 1)],
        ...[maskOf(te.affinity), maskOf(te.affinity, 1), maskOf(flexOf(link).affinity)],
      ],
      'application.sabm.bits.x': flexOf(link)['te-metric'] !== te['te-metric'],
      'ext_is_reachability.traffic_engineering_default_metric': [te['te-metric'], flexOf(link)['te-metric']],
      'ext_is_reachability.unidirectional_link_delay': te.delay,
      'ext_is_reachability.unidirectional_link_delay_min': te['min-delay'],
      'ext_is_reachability.unidirectional_link_delay_max': te['max-delay'],
      'ext_is_reachability.unidirectional_delay_variation': te['delay-variation'],
      'srlg.value': te.srlg,
      igp_msd_type: [...router.msd, ...link.msd].map(({ type }) => type),
      igp_msd_value: [...router.msd, ...link.msd].map(({ value }) => value),
      'srv6_cap.flags.o': router.srv6.oam,
      'srv6_locator.metric': locator.metric,
      'srv6_locator.flags.d': locator.readvertised,
      'srv6_locator.algorithm': locator.algorithm,
      'srv6_locator.locator': locator.prefix.split('/')[0],
      'srv6_locator.locator_size': locator.prefix.split('/')[1],
      'srv6_end_sid.sid': end.sid,
      'srv6_end_sid.endpoint_function': end.behavior,
      'srv6_endx_sid.sid': endX.sid,
      'srv6_endx_sid.endpoint_function': endX.behavior,
      'srv6_endx_sid.algorithm': endX.algorithm,
      'srv6_endx_sid.weight': endX.weight,
      'srv6_endx_sid.flags.b': endX.backup,
      'srv6_endx_sid.flags.s': endX.group,
      'srv6_endx_sid.flags.p': endX.persistent,
    });
  });

  it("reads Flex-Algo and application-specific attributes in OSPFv2's LSAs as we do", async () => {
    const update = ospfWire.update(sample.TWO, sample.OSPF_LSAS).toString('hex');
    const router = sample.readOspf(sample.OSPF_LSAS);
    const [[link], [definition]] = [router.link, router['flex-algo']];
    const header = `4500 ${length(update, 20)} 00000000 0159 0000 ${ip('10.0.0.2')} ${ip('224.0.0.5')}`;
    const groups = ['exclude-any', 'include-any', 'include-all'].map((name) => definition[name]);
    await agrees(`01005e000005 020000000002 0800 ${header} ${update}`, 'ospf', {
      'tlv.fad.flex_algorithm': definition.algorithm,
      'tlv.fad.metric_type': ['igp', 'min-delay', 'te'].indexOf(definition['metric-type']),
      'tlv.fad.calc_type': definition['calculation-type'],
      'tlv.fad.priority': definition.priority,
      'tlv.extended_admin_group': [
        ...[maskOf(link.te.affinity), maskOf(link.te.affinity, 1)],
        ...[maskOf(groups[0]), maskOf(groups[1]), maskOf(groups[2]), maskOf(groups[2], 1)],
        maskOf(flexOf(link).affinity),
      ],
      'tlv.application.sabm.bits.x': flexOf(link)['te-metric'] !== link.te['te-metric'],
      'mpls.te_metric': [link.te['te-metric'], flexOf(link)['te-metric']],
      'mpls.shared_risk_link_group': link.te.srlg,
      'mpls.remote_id': link['remote-id'],
      'tlv.unidirectional_link_delay': link.te.delay,
      'tlv.unidirectional_link_delay_min': link.te['min-delay'],
      'tlv.unidirectional_link_delay_max': link.te['max-delay'],
      'tlv.igp_msd_value': link.msd[0].value,
    });
  });
});
