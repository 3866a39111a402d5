/** tshark reads the NLRI and attributes of each protocol. The messages around them are written here, from RFC 4760. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import fc from 'fast-check';
import { block, prefixSid } from '../audit/views.js';
import { network } from '../bgp-ls/networks.js';
import { hex, routesOf } from '../bgp-ls/tables.js';
import { word } from '../bgp-ls/wire.js';
import { tempDir } from '../support/temp-dir.js';

const sized = (value, more = 0) => word(hex(value).length + more, 2) + value;

function updateOf({ nlri, attribute }) {
  const reach = `900e${sized(`4004 47 04 c0000201 00 ${nlri.toString('hex')}`)}`;
  const body = `02 0000 ${sized(`40010100 400200 ${reach} 901d${sized(attribute.toString('hex'))}`)}`;
  return hex('ff'.repeat(16), sized(body, 18));
}

/** For each route, the fields of tshark that start with `bgp.ls.`, with all their values. */
function decoded(routes) {
  const file = path.join(tempDir(), 'updates.pcap');
  const dump = routes.map((route) => `000000 ${updateOf(route).toString('hex').replace(/../g, '$& ')}\n`).join('');
  execFileSync('text2pcap', ['-q', '-T', '1179,179', '-', file], { input: dump, stdio: 'pipe' });
  const packets = execFileSync('tshark', ['-n', '-r', file, '-T', 'pdml'], {
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
  });
  // tshark 4.0 takes the R and V bits of OSPFv3 (RFC 9552 §5.3.1.1) for reserved.
  const errors = packets.replaceAll(
    /Expert Info \(Error\/Protocol\): Reserved flag bits are not set to zero \((4|12)\)/g,
    '',
  );
  assert.deepEqual(errors.match(/Malformed Packet[^"]*|Expert Info \(Error[^"]*/g), null);
  return packets
    .split('<packet>')
    .slice(1)
    .map((packet) => {
      const fields = {};
      for (const [, name, value] of packet.matchAll(/<field name="bgp\.ls\.([^"]+)"[^>]* show="([^"]+)"/g))
        fields[name] = name in fields ? `${fields[name]} ${value}` : value;
      return fields;
    });
}

const te = {
  teMetric: 77,
  affinities: [5, 6],
  srlgs: [42],
  delay: { value: 1500, anomalous: false },
  delayRange: { min: 1000, max: 2000, anomalous: false },
  delayVariation: 30,
  loss: { value: 7, anomalous: false },
};

function sourceOf(protocol, scope, ids, routeType) {
  const addresses = { localAddress: '10.0.0.1', remoteAddress: '10.0.0.2' };
  const attributes = {
    legacy: te,
    depths: [{ type: 1, value: 6 }],
    applications: new Map([['flex-algo', { teMetric: 88 }]]),
  };
  const first = {
    name: 'A',
    routerId: '192.0.2.1',
    overload: true,
    roles: { areaBorder: true },
    srgb: [...block(16000, 23999), ...block(30000, 30999)],
    srlb: block(15000, 15999),
    algorithms: [0, 128],
    maxSidDepth: 10,
    readableLabelDepth: 8,
    attributes: { flexAlgos: [{ algorithm: 128, metricType: 1, calculationType: 0, priority: 200, excludeAny: [2] }] },
    links: [
      { to: ids[1], metric: 300, ...addresses, attributes, adjacencySids: [{ label: 15001, backup: true, weight: 3 }] },
    ],
    prefixes: [{ prefix: '192.0.2.1/32', metric: 5, routeType }],
    sids: [prefixSid('192.0.2.1/32', 7, { node: true, lastHop: 'no-php', readvertised: routeType === 'inter-area' })],
  };
  const second = {
    routerId: '192.0.2.2',
    links: [],
    otherLinks: protocol === 'isis' ? [{ to: ids[0], metric: 1, localAddress: '2001:db8::2' }] : undefined,
    prefixes: [{ prefix: '2001:db8::/32', metric: 1 }],
    sids: [prefixSid('10.1.0.0/16', 100, { type: 'binding-tlv', count: 3, preference: 200 })],
  };
  return {
    name: protocol,
    protocol,
    scopes: [
      {
        name: scope,
        routers: new Map([
          [ids[0], first],
          [ids[1], second],
        ]),
      },
    ],
  };
}

describe('the content of BGP-LS, as tshark reads it', () => {
  const PROTOCOLS = { isis: '2', ospf: '3', ospfv3: '6', static: '5' };
  let packets;
  before(() => {
    const ospfIds = ['192.0.2.1', '192.0.2.2'];
    packets = decoded(
      routesOf([
        sourceOf('isis', 'level-2', ['0000.0000.0001', '0000.0000.0002']),
        sourceOf('ospf', '0.0.0.1', ospfIds, 'inter-area'),
        sourceOf('ospfv3', '0.0.0.0', ospfIds),
        sourceOf('static', '', ['A', 'B']),
      ]),
    );
  });

  function assertFields(protocol, type, expected, nth = 0) {
    const found = packets.filter(
      (each) => each['nlri_node.protocol_id'] === PROTOCOLS[protocol] && each.nlri_type === type,
    )[nth];
    assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, found[name]])), expected);
  }

  for (const [protocol, id, at] of Object.entries(PROTOCOLS).map((each, at) => [...each, at])) {
    const isOspf = id === '3' || id === '6';

    it(`has a node of ${protocol}`, () => {
      assertFields(protocol, '1', {
        'nlri_node.identifier': String(at),
        'tlv.autonomous_system.id': '65000',
        'tlv.area_id.id': { ospf: '1', ospfv3: '0' }[protocol],
        'tlv.igp_router_id': protocol === 'isis' ? '00:00:00:00:00:01' : 'c0:00:02:01',
        'tlv.node_name_value': 'A',
        'tlv.igp_msd_type': '1 2',
        'tlv.igp_msd_value': '10 8',
        'node_flag_bits.overload': protocol === 'ospfv3' ? '0' : '1',
        [`node_flag_bits.${protocol === 'isis' ? 'attached' : 'abr'}`]: '1',
        'sr.tlv.capabilities.flags.i': isOspf ? '0' : '1',
        'sr.tlv.capabilities.sid.label': '16000 30000',
        'sr.tlv.capabilities.range_size': '8000 1000',
        'sr.tlv.local_block.sid.label': '15000',
        'sr.tlv.local_block.range_size': '1000',
        'sr.tlv.algorithm.value': '0 128',
        'sr.tlv.flex_algo.flex_algorithm': '128',
        'sr.tlv.flex_algo.metric_type': '1',
        'sr.tlv.flex_algo.priority': '200',
        'tlv.extended_administrative_group_value': '00:00:00:02',
      });
    });

    it(`has a link of ${protocol}`, () => {
      assertFields(protocol, '2', {
        nlri_ipv4_interface_address: '10.0.0.1',
        nlri_ipv4_neighbor_address: '10.0.0.2',
        'tlv.metric_value': isOspf ? '0x012c' : '0x00012c',
        'tlv.igp_msd_value': '6',
        // B, V and L. tshark 4.0 names those of OSPFv3 as if they were IS-IS's.
        'sr.tlv.adjacency.sid.flags': isOspf ? '0xe0' : '0x70',
        'sr.tlv.adjacency.sid.weight': '3',
        'sr.tlv.adjacency.sid.label': '15001',
        'tlv.administrative_group_color_value': '5',
        'tlv.extended_administrative_group_value': '00:00:00:05 00:00:00:06',
        'tlv.shared_risk_link_group_value': '0x0000002a',
        'igp_te_metric.delay_value': '1500',
        'igp_te_metric.delay_min': '1000',
        'igp_te_metric.delay_max': '2000',
        'igp_te_metric.delay_variation_value': '30',
        'igp_te_metric.link_loss_value': '7',
        'tlv.application_specific_link_attributes.sabm.x': '1',
        'tlv.te_default_metric_value': '0x0000004d 0x00000058',
      });
    });

    it(`has a prefix of ${protocol}`, () => {
      assertFields(protocol, '3', {
        nlri_ip_reachability_prefix_ip: '192.0.2.1',
        nlri_ospf_route_type: { ospf: '2', ospfv3: '1' }[protocol],
        'tlv.prefix_metric_value': '0x00000005',
        'sr.tlv.prefix.sid.index': '7',
        'sr.tlv.prefix.sid.algo': '0',
        'sr.tlv.prefix.sid.flags': isOspf ? '0x40' : '0x60',
        'sr.tlv.prefix.attribute_flags.flags.n': { isis: '1', ospf: '1' }[protocol],
      });
      assertFields(protocol, '4', { nlri_ip_reachability_prefix_ip6: '2001:db8::' });
    });
  }

  it('has the topology for IPv6', () => {
    assertFields('isis', '1', { nlri_multi_topology_id: '0 2' }, 1);
    assertFields('isis', '2', { nlri_multi_topology_id: '2', nlri_ipv6_interface_address: '2001:db8::2' }, 1);
  });

  it('has nothing malformed in random networks, with LANs, ranges and SRv6', () => {
    const sources = Object.keys(PROTOCOLS).flatMap((protocol) => fc.sample(network(protocol), { seed: 5, numRuns: 3 }));
    // tshark 4.0 does not know the NLRI of an SRv6 SID.
    const routes = sources.flatMap((source) => routesOf([source])).filter(({ nlri }) => nlri[1] !== 6);
    assert.equal(decoded(routes).filter((fields) => fields['tlv.igp_router_id']).length, routes.length);
  });
});
