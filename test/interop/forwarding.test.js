import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { dropsOf, iface, interfaces, link, rows, stateOf } from '../dataplane/netconf.js';
import { run } from '../support/child.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture } from '../support/peers.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { startOpenVswitch } from './open-vswitch.js';

/** Node N has the SIDs N and 100 + N, and an SRGB of its own from N * 10000. */
const NUMBERS = { a: 1, t: 2, b: 3 };
const ipv4Of = (name) => `192.0.2.${NUMBERS[name]}`;
const ipv6Of = (name) => `2001:db8:f::${NUMBERS[name]}`;
const srgbOf = (name) => [{ 'lower-bound': NUMBERS[name] * 10_000, 'upper-bound': NUMBERS[name] * 10_000 + 999 }];
const prefixesOf = (name) => [
  { prefix: `${ipv4Of(name)}/32`, index: NUMBERS[name] },
  { prefix: `${ipv6Of(name)}/128`, index: 100 + NUMBERS[name] },
];

/** The configuration of one of the nodes of a line, with these links by interface. */
function configOf(name, line, links, more = {}) {
  const linksOf = (node) =>
    [-1, 1]
      .flatMap((step) => line[line.indexOf(node) + step] ?? [])
      .map((neighbor) => ({ interface: `to-${neighbor}`, neighbor }));
  const algorithm = 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path';
  const sids = prefixesOf(name).map(({ prefix, index }) => ({ prefix, algorithm, 'start-sid': index }));
  const srMpls = {
    srgb: { srgb: srgbOf(name) },
    srlb: { srlb: [{ 'lower-bound': 5000, 'upper-bound': 5099 }] },
    bindings: { 'connected-prefix-sid-map': { 'connected-prefix-sid': sids } },
  };
  const other = (node) => ({
    name: node,
    'router-id': ipv4Of(node),
    srgb: srgbOf(node),
    prefix: prefixesOf(node),
    link: linksOf(node),
  });
  return {
    'ietf-interfaces:interfaces': {
      interface: Object.entries(links).map(([key, link]) => ({
        name: key,
        type: 'iana-if-type:other',
        'sr-agent-links:link': link,
      })),
    },
    'ietf-routing:routing': {
      'router-id': ipv4Of(name),
      'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': srMpls },
    },
    'sr-agent-topology:topology': {
      'local-node': { name, link: linksOf(name) },
      node: line.filter((node) => node !== name).map(other),
    },
    ...more,
  };
}

const tunnelTo = (name) => ({
  'ietf-spring:tunnel': [{ name: 't', 'explicit-route': [NUMBERS[name]], 'sr-agent-paths:probe': { interval: 50 } }],
});
const macOf = (host, name) => JSON.parse(host.sh(`ip -json link show ${name}`))[0].address;
const script = (source) => [process.execPath, '-e', source];
/** An application at port 7000 that prints an expression of each datagram's `data`. */
const listen = (host, expression) =>
  host.start(
    script(
      `require('dgram').createSocket('udp4').on('message', (data) => console.log(String(${expression}))).bind(7000)`,
    ),
  );

describe('forwarding with other implementations', () => {
  const start = starter();
  const network = new Network();
  afterEach(() => network.close());

  async function agent(host, ...parts) {
    const file = path.join(tempDir(), 'config.json');
    fs.writeFileSync(file, JSON.stringify(configOf(host.name, ...parts)));
    return (await start.process({ host, args: ['--config', file] })).client;
  }

  const probesArrive = (client, from) =>
    until(async () => {
      const [probe] = await rows(client, 'forwarding/probes/probe');
      assert.deepEqual([probe?.source, probe?.name, probe?.received > 2], [ipv4Of(from), 'tunnel:t', true]);
    });

  /** An application on `a` sends to each ingress port in turn, until one on `b` has heard from each. */
  async function datagramsArrive(a, b, ports) {
    const listener = listen(b, 'data');
    a.start(
      script(`const socket = require('dgram').createSocket('udp4');
        setInterval(() => [${ports}].forEach((port) => socket.send('by ' + port, port, '127.0.0.1')), 50)`),
    );
    for (const port of ports) await listener.printed(new RegExp(`^by ${port}$`, 'm'));
  }

  const GATEWAYS = {
    a: {
      'sr-agent-forwarding:forwarding': {
        ingress: [
          { name: 'tunnel', port: 5004, tunnel: 't', 'destination-port': 7000 },
          { name: 'fec', port: 5006, destination: ipv6Of('b'), 'destination-port': 7000 },
        ],
      },
    },
    b: { 'sr-agent-forwarding:forwarding': { egress: [{ port: 7000 }] } },
  };

  /** Each distinct row that tshark reads in our datagrams to `port`, with both checksums verified. */
  function decoded(packets, port, names) {
    const fields = names.flatMap((name) => ['-e', name]);
    const options = ['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE', '-E', 'occurrence=l'];
    const text = packets.tshark(
      ...options,
      '-Y',
      `udp.dstport == ${port} && !icmp && !icmpv6`,
      '-T',
      'fields',
      ...fields,
    );
    return [...new Set(text.split('\n').filter(Boolean))].map((line) => line.trim().split(/\t+/).join(' ')).sort();
  }

  it('goes through Open vSwitch, which swaps one way and pops the other', async () => {
    const [a, t, b] = await network.hosts('a', 't', 'b');
    network.link(a, t);
    network.link(t, b);
    const out = (to) =>
      `set_field:${macOf(t, `to-${to.name}`)}->eth_src,set_field:${macOf(to, 'to-t')}->eth_dst,output:to-${to.name}`;
    const rule = (label, actions, to) => `mpls,mpls_label=${label},mpls_bos=1,actions=${actions},${out(to)}`;
    const swap = (label) => `set_field:${label}->mpls_label,dec_mpls_ttl`;
    const links = (name) => ({ 'to-t': { ethernet: { 'neighbor-mac': macOf(t, `to-${name}`) } } });
    const line = ['a', 't', 'b'];
    const [packets, , ingress, egress] = await Promise.all([
      capture(b, 'to-t'),
      startOpenVswitch(
        t,
        ['to-a', 'to-b'],
        [rule(20_003, swap(30_003), b), rule(20_103, 'pop_mpls:0x86dd', b), rule(20_001, 'pop_mpls:0x0800', a)],
      ),
      agent(a, line, links('a'), { ...tunnelTo('b'), ...GATEWAYS.a }),
      agent(b, line, links('b'), { ...tunnelTo('a'), ...GATEWAYS.b }),
    ]);
    await Promise.all([probesArrive(egress, 'a'), probesArrive(ingress, 'b'), datagramsArrive(a, b, [5004, 5006])]);

    await until(() => {
      const fields = [
        'eth.type',
        'mpls.label',
        'mpls.ttl',
        'ip.dst',
        'ipv6.dst',
        'ip.checksum.status',
        'udp.checksum.status',
      ];
      assert.deepEqual(decoded(packets, '7000 || udp.dstport == 9', fields), [
        '0x86dd 2001:db8:f::3 1',
        '0x8847 20001 255 192.0.2.1 1 1',
        '0x8847 30003 254 192.0.2.3 1 1',
        '0x8847 30003 63 192.0.2.3 1 1',
      ]);
    });
    assert.deepEqual(packets.malformed(), []);
    assert.equal((await dropsOf(egress))['bad-payload'], undefined);
  });

  it("finds Linux's MAC addresses with ARP and neighbour discovery, and follows a link that is made again", async () => {
    const [a, t, b] = await network.hosts('a', 't', 'b');
    const join = () => network.link(a, t, ['10.0.0.1/24'], ['10.0.0.2/24']);
    join();
    network.link(t, b, ['2001:db8::2/64'], ['2001:db8::3/64']);
    const to = (address) => ({ ethernet: { 'neighbor-address': address } });
    const line = ['a', 't', 'b'];
    const [packets, ingress, transit, egress] = await Promise.all([
      capture(b, 'to-t'),
      agent(a, line, { 'to-t': to('10.0.0.2') }, tunnelTo('b')),
      agent(t, line, { 'to-a': to('10.0.0.1'), 'to-b': to('2001:db8::3') }),
      agent(b, line, { 'to-t': to('2001:db8::2') }),
    ]);
    await probesArrive(egress, 'a');
    assert.equal((await stateOf(transit, 'to-b')).link.neighbor.mac, macOf(b, 'to-t'));
    assert.deepEqual(packets.malformed(), []);

    const statusIs = (status) =>
      until(async () => assert.equal((await stateOf(ingress, 'to-t'))['oper-status'], status));
    t.sh('ip link set to-a down');
    await statusIs('lower-layer-down');
    t.sh('ip link delete to-a');
    await statusIs('not-present');
    const received = async () => Number((await rows(egress, 'forwarding/probes/probe'))[0].received);
    const before = await received();
    join();
    await until(async () => assert.ok((await received()) > before + 2));
  });

  it('carries TCP between two TUN devices, over MPLS-in-UDP on IPv4 and IPv6', async () => {
    const [a, t, b] = await network.hosts('a', 't', 'b');
    network.link(a, t, ['10.0.0.1/24'], ['10.0.0.2/24']);
    network.link(t, b, ['2001:db8::2/64'], ['2001:db8::3/64']);
    for (const [host, other] of [
      [a, 'b'],
      [b, 'a'],
    ]) {
      host.sh(`ip tuntap add sr0 mode tun; ip link set sr0 mtu 1400 up
        ip address add ${ipv4Of(host.name)} dev sr0; ip route add ${ipv4Of(other)} dev sr0
        ip address add ${ipv6Of(host.name)} dev sr0; ip route add ${ipv6Of(other)} dev sr0`);
    }
    const udp = (local, remote) => ({ udp: { 'local-address': local, 'remote-address': remote, 'source-ports': 4 } });
    const line = ['a', 't', 'b'];
    const [packets, , , egress] = await Promise.all([
      capture(t, 'to-a', 'udp and less 200'),
      agent(a, line, { 'to-t': udp('10.0.0.1', '10.0.0.2'), sr0: { tun: {} } }, tunnelTo('b')),
      agent(t, line, { 'to-a': udp('10.0.0.2', '10.0.0.1'), 'to-b': udp('2001:db8::2', '2001:db8::3') }),
      agent(b, line, { 'to-t': udp('2001:db8::3', '2001:db8::2'), sr0: { tun: {} } }),
    ]);
    await probesArrive(egress, 'a');
    const server = b.start(
      script(`require('net').createServer((socket) => socket.pipe(socket)).listen(7000, () => console.log('ready'))`),
    );
    await server.printed(/ready/);
    const expected = createHash('sha256')
      .update(Buffer.alloc(2 ** 20, 'segment'))
      .digest('hex');
    for (const address of [ipv4Of('b'), ipv6Of('b')]) {
      const client = script(`require('net').connect(7000, '${address}').end(Buffer.alloc(2 ** 20, 'segment'))
        .pipe(require('crypto').createHash('sha256').setEncoding('hex')).pipe(process.stdout)`);
      assert.equal((await run(a.wrap(client))).stdout, expected);
    }

    await until(() => {
      const syns = packets.fields('tcp.flags.syn == 1', ['udp.dstport', 'mpls.label', 'mpls.bottom', 'mpls.ttl']);
      const distinct = [...new Set(syns.map((row) => row.join(' ')))].sort();
      assert.deepEqual(distinct, ['6635 0 1 63', '6635 2 1 63', '6635 20003 1 64', '6635 20103 1 64']);
    });
    assert.deepEqual(packets.fields('udp.srcport#1 < 49152', ['frame.number']), []);
    assert.deepEqual(packets.malformed('!tcp'), []);
  });

  it('marks the outer header, and fragments only where it is told to', async () => {
    const [a, b] = await network.hosts('a', 'b');
    network.link(a, b, ['10.0.0.1/24'], ['10.0.0.2/24']);
    const links = (local, remote, dscp) => ({ udp: { 'local-address': local, 'remote-address': remote, dscp } });
    const [packets, ingress] = await Promise.all([
      capture(b, 'to-a'),
      agent(a, ['a', 'b'], { 'to-b': links('10.0.0.1', '10.0.0.2', 46) }, { ...tunnelTo('b'), ...GATEWAYS.a }),
      agent(b, ['a', 'b'], { 'to-a': links('10.0.0.2', '10.0.0.1', 0) }, GATEWAYS.b),
    ]);
    const listener = listen(b, 'data.length');
    a.start(
      script(`const socket = require('dgram').createSocket('udp4');
        setInterval(() => socket.send(Buffer.alloc(3000), 5004, '127.0.0.1'), 50)`),
    );
    await until(async () => assert.ok((await dropsOf(ingress))['too-big'] > 0));
    await until(() => {
      const [outer] = packets.fields('mpls && !icmp', ['ip.dsfield.dscp', 'ip.flags.df']);
      assert.deepEqual(
        outer?.map((both) => both.split(',')[0]),
        ['46', '1'],
      );
    });
    assert.equal(listener.stdout, '');
    await ingress.editConfig(interfaces(iface('to-b', link('udp', { fragment: true }))));
    await listener.printed(/^3000$/m);
  });
});
