/**
 * The agent and three FRR routers in a square. Each has an SRGB of its own, and the side from b to d is a LAN.
 *
 *     a (the agent) ---- b
 *     |                  :
 *     c ---------------- d
 */
import { algorithm, advertise, circuit, interfaces, isis, keyChain, ospf, routerId } from '../igp/xml.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc } from '../support/sr-xml.js';

const SIDES = ['ab', 'ac', 'bd', 'cd'];
export const numberOf = (name) => 'abcd'.indexOf(name) + 1;
export const loopbackOf = (name) => `192.0.2.${numberOf(name)}`;
export const SRGB = { a: [16000, 16999], b: [20000, 20999], c: [30000, 30499], d: [40000, 44999] };

const subnetOf = (side) => `10.0.${SIDES.indexOf(side)}`;
const neighborsOf = (name) => SIDES.filter((side) => side.includes(name)).map((side) => side.replace(name, ''));
const isLan = (name, other) => [name, other].sort().join('') === 'bd';
const bfd =
  '<bfd><enabled>true</enabled><desired-min-tx-interval>200000</desired-min-tx-interval><required-min-rx-interval>200000</required-min-rx-interval></bfd>';

/** The link from a to b is authenticated and guarded by BFD, and so are all LSPs. */
const FRR = {
  isis(name) {
    const link = (other) => `
      interface to-${other}
       ip router isis 1
       ipv6 router isis 1
       ${isLan(name, other) ? '' : 'isis network point-to-point'}
       isis hello-interval 1
       isis hello-multiplier 4
       isis csnp-interval 2
       isis psnp-interval 1
       ${name + other === 'ba' ? 'isis password md5 hello-secret\n isis bfd' : ''}`;
    return `
      router isis 1
       lsp-gen-interval 1
       spf-interval 1
       is-type level-2-only
       domain-password md5 lsp-secret authenticate snp validate
       net 49.0001.0000.0000.000${numberOf(name)}.00
       segment-routing on
       segment-routing global-block ${SRGB[name].join(' ')}
       segment-routing node-msd 8
       segment-routing prefix ${loopbackOf(name)}/32 index ${numberOf(name)}
       segment-routing prefix 2001:db8::${numberOf(name)}/128 index 10${numberOf(name)}
      interface lo
       ip router isis 1
       ipv6 router isis 1
       isis passive
      ${neighborsOf(name).map(link).join('')}`;
  },
  ospf(name) {
    const link = (other) => `
      interface to-${other}
       ip ospf area 0
       ${isLan(name, other) ? '' : 'ip ospf network point-to-point'}
       ip ospf hello-interval 1
       ip ospf dead-interval 4
       ip ospf retransmit-interval 1
       ${name + other === 'ba' ? 'ip ospf authentication message-digest\n ip ospf message-digest-key 7 md5 secret\n ip ospf bfd' : ''}`;
    return `
      interface lo
       ip ospf area 0
      ${neighborsOf(name).map(link).join('')}
      router ospf
       ospf router-id ${loopbackOf(name)}
       timers throttle lsa all 0
       capability opaque
       router-info area
       segment-routing on
       segment-routing global-block ${SRGB[name].join(' ')}
       segment-routing node-msd 8
       segment-routing prefix ${loopbackOf(name)}/32 index ${numberOf(name)}`;
  },
};

const AGENT = {
  isis: isis.instance(
    '<level-type>level-2</level-type><system-id>0000.0000.0001</system-id><authentication><key>lsp-secret</key></authentication>' +
      isis.interfaces(
        '<interface><name>lo</name></interface>',
        circuit(
          'to-b',
          `${isis.fast}${bfd}<hello-authentication><key>hello-secret</key>${algorithm('md5')}</hello-authentication>`,
        ),
        circuit('to-c', isis.fast),
      ) +
      isis.sr(advertise('p')),
  ),
  ospf:
    keyChain('link', [[7, 'md5', 'secret']]) +
    ospf.instance(
      ospf.interfaces(
        '<interface><name>lo</name></interface>',
        circuit('to-b', `${ospf.fast}${bfd}<authentication><ospfv2-key-chain>link</ospfv2-key-chain></authentication>`),
        circuit('to-c', ospf.fast),
      ) + ospf.sr(advertise('p')),
    ),
};

const agentConfig = (igp) =>
  interfaces({ lo: 'softwareLoopback', 'to-b': 'ethernetCsmacd', 'to-c': 'ethernetCsmacd' }) +
  routerId(loopbackOf('a')) +
  rfc.wrap(rfc.srgb(SRGB.a), rfc.srlb([15000, 15999]), rfc.connected('192.0.2.1/32', 1)) +
  rfc.wrap(rfc.connected('2001:db8::1/128', 101)) +
  rfc.wrap(rfc.mappings(rfc.entry('198.51.100.1/32', 200, 10), rfc.entry('2001:db8:5::1/128', 300, 2))) +
  '<topology xmlns="urn:sr-agent:yang:sr-agent-topology"><local-node><name>a</name><max-sid-depth>12</max-sid-depth>' +
  '<entropy-capable>true</entropy-capable><readable-label-depth>9</readable-label-depth></local-node></topology>' +
  AGENT[igp];

export async function startDomain(network, start, igp) {
  const hosts = Object.fromEntries((await network.hosts(...'abcd')).map((host) => [host.name, host]));
  for (const side of SIDES) {
    const [one, other] = [...side];
    network.link(
      hosts[one],
      hosts[other],
      [`${subnetOf(side)}.${numberOf(one)}/24`],
      [`${subnetOf(side)}.${numberOf(other)}/24`],
    );
  }
  for (const [name, host] of Object.entries(hosts)) {
    host.sh(`ip address add ${loopbackOf(name)}/32 dev lo; ip address add 2001:db8::${numberOf(name)}/128 dev lo`);
  }
  const frr = (name) => startFrr(hosts[name], { ...(name === 'b' && { bfdd: '' }), [`${igp}d`]: FRR[igp](name) });
  const watch = async (name) => ({
    packets: await capture(hosts.a, name, 'not udp'),
    ours: `eth.src == ${hosts.a.sh(`ip -brief link show ${name}`).split(/\s+/)[2]}`,
  });
  const [wires, agent, b, c, d] = await Promise.all([
    // Both, since a neighbour that comes up late has our LSAs from the other side, and does not ask us for them.
    Promise.all(['to-b', 'to-c'].map(watch)),
    start.process({ host: hosts.a }),
    ...[...'bcd'].map(frr),
  ]);
  await agent.client.editConfig(agentConfig(igp));
  return { hosts, wires, agent, b, c, d };
}
