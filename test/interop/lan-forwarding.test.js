/** Three agents on an Ethernet bridge: each label leaves for the MAC address of its own neighbour. */
import assert from 'node:assert/strict';
import { interfaces, isis, ns, ospf, protocol, routerId, settings } from '../igp/xml.js';
import { call, list } from '../oam/support.js';
import { segments, tunnel } from '../paths/netconf.js';
import { Network } from '../support/namespaces.js';
import { spawnNode } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const NUMBERS = [1, 2, 3];
const BFD =
  '<bfd><enabled>true</enabled><local-multiplier>5</local-multiplier><desired-min-tx-interval>200000</desired-min-tx-interval><required-min-rx-interval>200000</required-min-rx-interval></bfd>';
const circuits = (more) => [
  `<interface><name>lan</name><interface-type>broadcast</interface-type>${BFD}${more}</interface>`,
  '<interface><name>lo</name></interface>',
];
const EXTENDED = `<extended-lsa-support ${ns('ietf-ospfv3-extended-lsa')}>true</extended-lsa-support>`;

/** IS-IS has IPv4, and OSPFv3 has IPv6. Only BFD can end an IS-IS adjacency in time. */
function configOf(number) {
  const link = (name) => (name === 'lan' ? '<link xmlns="urn:sr-agent:yang:sr-agent-links"><ethernet/></link>' : '');
  const slow = `${isis.fast}<hello-multiplier><value>300</value></hello-multiplier><csnp-interval>1</csnp-interval>`;
  const v3 = `<ospf ${ns('ietf-ospf')}>${EXTENDED}${ospf.interfaces(...circuits(ospf.fast))}${ospf.sr()}</ospf>`;
  const sid = (prefix, index) => rfc.connected(prefix, index, '<last-hop-behavior>no-php</last-hop-behavior>');
  const sids = [sid(`192.0.2.${number}/32`, number), sid(`2001:db8::${number}/128`, 100 + number)];
  return [
    interfaces({ lan: 'ethernetCsmacd', lo: 'softwareLoopback' }, link),
    routerId(`192.0.2.${number}`),
    rfc.wrap(rfc.srgb([number * 20000, number * 20000 + 999]) + rfc.srlb([15000, 15999])),
    ...sids.map((each) => rfc.wrap(each)),
    settings('<transit>true</transit>'),
    isis.instance(`<level-type>level-2</level-type>${isis.interfaces(...circuits(slow))}${isis.sr()}`),
    protocol('ietf-ospf', 'ospfv3', 'six', v3),
  ].join('');
}

describe('forwarding on an Ethernet LAN', function () {
  this.timeout(120_000);
  let network, bridge, hosts, nodes, a;
  const entries = async () => {
    const table = await rows(a, 'label-table/entry');
    return table.flatMap(({ label, type, ...entry }) =>
      list(entry['next-hop']).map(({ address, labels }) => ({ label, type, address, labels })),
    );
  };
  const ping = (target) =>
    until(async () => {
      const { data } = await call(a, 'ping', `${target}<count>1</count>`);
      assert.equal(data.success, 'true', JSON.stringify(data));
    });

  before(async () => {
    network = new Network();
    hosts = await Promise.all(NUMBERS.map((number) => network.host(`r${number}`)));
    bridge = await network.lan(hosts.map((host, at) => [host, [`10.0.0.${at + 1}/24`]]));
    for (const [at, host] of hosts.entries()) {
      host.sh(`ip address add 192.0.2.${at + 1}/32 dev lo; ip address add 2001:db8::${at + 1}/128 dev lo`);
      // The replies to pings are plain IP.
      if (at > 0) host.sh('ip route add 192.0.2.1/32 via 10.0.0.1');
    }
    nodes = await Promise.all(hosts.map((host) => spawnNode({ host })));
    await Promise.all(nodes.map(({ client }, at) => client.editConfig(configOf(at + 1))));
    a = nodes[0].client;
  });

  after(async () => {
    await Promise.all((nodes ?? []).map((node) => node.close()));
    await network.close();
  });

  it('has the next hop of each family, and an adjacency SID for each neighbour and protocol', async () => {
    await until(
      async () => {
        const table = await entries();
        const prefixes = table.filter(({ type }) => type === 'prefix');
        assert.deepEqual(
          prefixes.map(({ label, address, labels }) => `${label} ${address.replace(/^fe80:.*/, 'fe80::')} ${labels}`),
          ['20002 10.0.0.2 40002', '20003 10.0.0.3 60003', '20102 fe80:: 40102', '20103 fe80:: 60103'],
        );
        assert.equal(new Set(table.filter(({ type }) => type === 'adjacency').map(({ label }) => label)).size, 4);
      },
      { timeout: 60_000 },
    );
    const macs = hosts.slice(1).map((host) => /link\/ether (\S+)/.exec(host.sh('ip link show lan'))[1]);
    await until(async () => {
      const neighbors = await rows(a, 'interfaces/interface/link/neighbor');
      assert.deepEqual(neighbors.map(({ mac }) => mac).sort(), [...macs, ...macs].sort());
    });
  });

  it('takes a ping to each neighbour, by its prefix SID and by its adjacency SID', async () => {
    for (const number of [2, 3]) {
      await ping(`<prefix>192.0.2.${number}/32</prefix>`);
      const path = segments({ adjacency: `10.0.0.${number}` });
      await a.editConfig(tunnel(`to-${number}`, { ingress: 1, egress: number, 'paths:segment-list': path }));
      await ping(`<tunnel>to-${number}</tunnel>`);
    }
  });

  it('loses only the neighbour whose BFD session fails', async () => {
    await until(async () =>
      assert.deepEqual(
        (await rows(a, 'bfd/session')).map(({ state }) => state),
        Array(4).fill('up'),
      ),
    );
    bridge.sh('ip link set to-r3 nomaster');
    await until(async () => {
      const table = await entries();
      assert.deepEqual(
        table.flatMap(({ type, label }) => (type === 'prefix' ? label : [])),
        ['20002', '20102'],
      );
      assert.equal(table.length, 4);
      assert.equal((await rows(a, 'sids/local-sids/local-sid')).length, 2);
    });
    await ping('<prefix>192.0.2.2/32</prefix>');
  });
});
