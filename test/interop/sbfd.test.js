import assert from 'node:assert/strict';
import { bfd, group, hop, interfaceXml, IS_UP, reflector, reflectorState, sbfd } from '../bfd/netconf.js';
import { settled } from '../bfd/netconf.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { until } from '../support/until.js';

const [US, PEER] = ['2001:db8::1', '2001:db8::2'];
const TIMERS = { 'local-multiplier': 20, 'min-interval': 50_000 };
const FIELDS = ['bfd.flags.d', 'bfd.my_discriminator', 'bfd.your_discriminator', 'bfd.required_min_rx_interval'];

describe('S-BFD with other implementations', () => {
  const start = starter();
  const network = new Network();
  let us, peer, node, packets;

  beforeEach(async () => {
    [us, peer] = await network.hosts('us', 'peer');
    const addresses = (n) => [`10.0.0.${n}/24`, `2001:db8::${n}/64`, `fe80::${n}/64`];
    network.link(us, peer, addresses(1), addresses(2));
    [node, packets] = await Promise.all([start.process({ host: us }), capture(us, 'to-peer', 'udp port 7784')]);
  });
  afterEach(() => network.close());

  /** The distinct rows. */
  const decoded = (filter, fields) => [
    ...new Set(packets.fields(`bfd && ${filter}`, fields).map((row) => row.filter(Boolean).map(Number).join(' '))),
  ];

  // FRR has S-BFD over IPv6 only.
  it('FRR 10: comes up in both roles, and goes down when the peer stops', async () => {
    const { client } = node;
    const ours = reflector({ discriminator: 123, address: US, 'allowed-source': `${PEER}/128` });
    await client.editConfig(ours + bfd({ multihop: group(US, PEER, { ...TIMERS, ...sbfd(456) }) }));
    const bfdd = `bfd
      sbfd reflector source-address ${PEER} discriminator 456
      peer ${US} bfd-mode sbfd-init bfd-name to-us multihop local-address ${PEER} remote-discr 123
      transmit-interval 50\ndetect-multiplier 20\nexit\nexit`;
    const frr = await startFrr(peer, { bfdd }, { version: 10 });
    const frrIs = (status) => until(() => assert.equal(frr.json('show bfd peers')[0].status, status));
    await frrIs('up');
    await settled(client, { ...IS_UP, 'negotiated-tx-interval': 50_000, 'receive-packet-count': /\d\d/ });
    assert.deepEqual((await reflectorState(client)).dropped, {});

    await client.editConfig(reflector({ operation: 'delete' }));
    await frrIs('down');
    await client.editConfig(ours);
    await frrIs('up');
    const [session] = await settled(client, { ...IS_UP, 'down-count': 0, 'receive-invalid-packet-count': 0 });
    const [{ id }] = frr.json('show bfd peers');
    await frr.daemons.bfdd.stop('SIGKILL');
    await settled(client, { 'local-state': 'down', 'local-diagnostic': 'control-expiry' });

    assert.deepEqual(packets.malformed(), []);
    assert.deepEqual(
      decoded(`ipv6.src == ${US}`, ['udp.srcport', 'udp.dstport', 'ipv6.hlim', ...FIELDS]).sort(),
      [
        `${session['source-port']} 7784 255 1 ${session['local-discriminator']} 456 0`,
        `7784 4784 255 0 123 ${id} 1000`,
      ].sort(),
    );
  });

  it('another agent: one hop over IPv4, IPv6 and link-local addresses, as tshark reads it', async () => {
    const { client } = await start.process({ host: peer });
    const allowed = ['10.0.0.1/32', `${US}/128`, 'fe80::/64'];
    const address = ['10.0.0.2', PEER, 'fe80::2%to-us'];
    await client.editConfig(reflector({ discriminator: 456, address, 'allowed-source': allowed }));
    const singleHop = ['10.0.0.2', PEER, 'fe80::2'].map((each) => hop('to-peer', each, sbfd(456)));
    await node.client.editConfig(interfaceXml('to-peer') + bfd({ singleHop }));
    const sessions = await settled(node.client, IS_UP);
    const expected = sessions.flatMap(({ 'source-port': port, 'local-discriminator': own }) => [
      `${port} 7784 255 1 ${own} 456 0`,
      `7784 ${port} 255 0 456 ${own} 1000`,
    ]);
    const fields = ['udp.srcport', 'udp.dstport', 'ip.ttl', 'ipv6.hlim', ...FIELDS];
    await until(() => assert.deepEqual(decoded('udp', fields).sort(), expected.sort()));
    assert.deepEqual(packets.malformed(), []);

    peer.sh(
      'sysctl -qw net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.to-us.rp_filter=0; ip route add unreachable 10.0.0.1',
    );
    await until(async () => assert.ok((await reflectorState(client)).dropped['send-failed'] > 0));
  });
});
