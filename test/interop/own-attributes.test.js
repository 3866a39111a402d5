/** FRR 10 and tshark read the attributes of our links, and we use FRR's. IS-IS runs on a LAN, and OSPF on both kinds of link. */
import assert from 'node:assert/strict';
import { circuit, interfaces, isis, ospf, routerId, settings } from '../igp/xml.js';
import { list } from '../paths/netconf.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const eventually = (check) => until(check, { timeout: 60_000, interval: 300 });

const TE =
  '<te xmlns="urn:sr-agent:yang:sr-agent-topology"><te-metric>77</te-metric><delay>900</delay>' +
  '<affinity>2</affinity><affinity>40</affinity><srlg>7</srlg><srlg>8</srlg></te>';
const LINKS = ['isis0', 'ospf0', 'ospf1'];

const ospfInterface = (name, type) => `
  interface ${name}
   ip ospf area 0
   ip ospf hello-interval 1
   ip ospf dead-interval 4
   ip ospf retransmit-interval 1
   ip ospf network ${type}`;

const FRR = {
  isisd: `
    affinity-map red bit-position 33
    router isis 1
     lsp-gen-interval 1
     is-type level-2-only
     net 49.0001.0000.0000.0002.00
     mpls-te on
     mpls-te router-address 192.0.2.2
     flex-algo 128
      dataplane sr-mpls
     exit
    interface isis0
     ip router isis 1
     isis hello-interval 1
     isis csnp-interval 1`,
  ospfd: `
    ${ospfInterface('ospf0', 'point-to-point')}
    ${ospfInterface('ospf1', 'broadcast')}
    router ospf
     ospf router-id 192.0.2.3
     timers throttle lsa all 0
     capability opaque
     mpls-te on
     mpls-te router-address 192.0.2.3`,
};

describe('the attributes of links, beside FRR 10', function () {
  this.timeout(90_000);
  const start = starter(after);
  const network = new Network();
  let client, frr, captures;

  before(async () => {
    const [a, ...peers] = await network.hosts('a', 'isis', 'ospf');
    for (const [at, name] of LINKS.entries())
      network.link(a, peers[Math.min(at, 1)], [`10.0.${at}.1/24`], [`10.0.${at}.2/24`], [name, name]);
    captures = await Promise.all(['isis0', 'ospf0'].map((name) => capture(a, name)));
    const startPeer = (host) => startFrr(host, { [`${host.name}d`]: FRR[`${host.name}d`] }, { version: 10 });
    const [agent, ...routers] = await Promise.all([start.process({ host: a }), ...peers.map(startPeer)]);
    [client, frr] = [agent.client, { isis: routers[0], ospf: routers[1] }];
    const lan = (name, more) => circuit(name, more).replace('point-to-point', 'broadcast');
    await client.editConfig(
      interfaces(Object.fromEntries(LINKS.map((name) => [name, 'ethernetCsmacd'])), () => TE) +
        routerId('192.0.2.1') +
        settings('<transit>true</transit>') +
        rfc.wrap(rfc.srgb([16000, 16999])) +
        isis.instance(isis.interfaces(lan('isis0', isis.fast)) + isis.sr()) +
        ospf.instance(ospf.interfaces(circuit('ospf0', ospf.fast), lan('ospf1', ospf.fast)) + ospf.sr()),
    );
  });
  after(() => network.close());

  it("are in FRR's IS-IS database, as legacy ones and for Flex-Algo", async () => {
    const text = await eventually(() => {
      const found = frr.isis.vtysh('show isis database detail 1920.0000.2001.00-00');
      assert.match(found, /Application Specific Link Attributes/);
      return found;
    });
    const [legacy, specific] = text.split('Application Specific Link Attributes');
    for (const part of [legacy, specific]) {
      assert.match(part, /Ext Admin Group: .*\n +Bit positions: 2, 40\n/);
      assert.match(part, /Traffic Engineering Metric: 77/);
      assert.match(part, /Min\/Max Link Delay: 900 \/ 900/);
    }
    assert.match(specific, /Standard Applications: 0x70 .*Flex-Algo/);
  });

  it("are in FRR's OSPF TE database, for a link and for a LAN", async () => {
    await eventually(() => {
      const { edges } = frr.ospf.json('show ip ospf mpls-te database').ted;
      const ours = edges
        .filter((edge) => edge['advertised-router'] === '192.0.2.1')
        .map((edge) => edge['edge-attributes']);
      assert.deepEqual(
        ours.map((te) => [te['local-address'], te['te-metric'], te['admin-group'], te.delay, te['min-delay']]),
        ['10.0.1.1', '10.0.2.1'].map((address) => [address, 77, 4, 900, 900]),
      );
    });
  });

  it('are decoded by tshark', async () => {
    const agrees = (packets, prefix, filter, expected) =>
      eventually(() => {
        const found = packets.fields(
          filter,
          Object.keys(expected).map((name) => `${prefix}.${name}`),
        );
        const distinct = (at) => [
          ...new Set(
            found
              .flatMap((row) => row[at].split(','))
              .filter(Boolean)
              .map(Number),
          ),
        ];
        assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name, at) => [name, distinct(at)])), expected);
        assert.deepEqual(packets.malformed(filter), []);
      });
    await agrees(captures[0], 'isis.lsp', 'isis.lsp.lsp_id == 1920.0000.2001.00-00', {
      'application.sabm.bits': [0x70],
      extended_admin_group: [4, 0x100],
      'ext_is_reachability.traffic_engineering_default_metric': [77],
      'ext_is_reachability.unidirectional_link_delay': [900],
      'ext_is_reachability.unidirectional_link_delay_min': [900],
      'srlg.value': [7, 8],
    });
    await agrees(captures[1], 'ospf', 'ip.src == 10.0.1.1 && ospf.msg == 4', {
      ...Object.fromEntries(['s', 'f', 'x'].map((bit) => [`tlv.application.sabm.bits.${bit}`, [1]])),
      'tlv.application.sabm.bits.r': [0],
      'tlv.admin_group': [4],
      'tlv.extended_admin_group': [4, 0x100],
      'mpls.linkcolor': [4],
      'mpls.te_metric': [77],
      'mpls.shared_risk_link_group': [7, 8],
      'tlv.unidirectional_link_delay_min': [900],
    });
  });

  it("are taken from FRR for each application: Flex-Algo gets none from OSPF's TE LSAs", async () => {
    const parameters = ['link-params', 'enable', 'metric 55', 'delay 1000 min 800 max 1100'];
    frr.isis.configure('interface isis0', ...parameters, 'affinity red');
    frr.ospf.configure('interface ospf0', ...parameters);
    const te = (more, ...uses) =>
      uses.map((application) => ({ application, 'te-metric': '55', delay: '800', ...more }));
    await eventually(async () => {
      const nodes = await rows(client, 'topology/database/node');
      const of = (id) => list(nodes.find((node) => node.id === id).link).flatMap((link) => link.te ?? []);
      assert.deepEqual(of('192.0.2.2'), te({ affinity: '33' }, 'sr-policy', 'lfa', 'flex-algo'));
      assert.deepEqual(of('192.0.2.3'), te({}, 'sr-policy', 'lfa'));
    });
  });
});
