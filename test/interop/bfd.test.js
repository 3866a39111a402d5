import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { assertHas, bfd, group, hop, interfaceXml, IS_UP, key, keyChains, mappings } from '../bfd/netconf.js';
import { sessionsOf, settled } from '../bfd/netconf.js';
import { cut, Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startBird, startFrr } from '../support/peers.js';
import { until } from '../support/until.js';

const LINK = 'to-peer';
const FORWARDING = 'sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1';
const timers = (ms, multiplier = 20) => ({ 'local-multiplier': multiplier, 'min-interval': ms * 1000 });

describe('BFD with other implementations', () => {
  const start = starter();
  const network = new Network();
  let us, peer, node, client, packets;

  beforeEach(async () => {
    [us, peer] = await network.hosts('us', 'peer');
    const addresses = (n) => [`10.0.0.${n}/24`, `2001:db8::${n}/64`, `fe80::${n}/64`];
    network.link(us, peer, addresses(1), addresses(2));
    for (const [host, own, other] of [
      [us, 1, 2],
      [peer, 2, 1],
    ]) {
      host.sh(`ip address add 192.0.2.${own} dev lo; ip route add 192.0.2.${other} via 10.0.0.${other}
        ip address add 2001:db8:f::${own} dev lo; ip route add 2001:db8:f::${other} via 2001:db8::${other}`);
    }
    [node, packets] = await Promise.all([start.process({ host: us }), capture(us, LINK, 'udp')]);
    ({ client } = node);
    await client.editConfig(interfaceXml(LINK));
  });
  afterEach(() => network.close());

  const sentByUs = () => `eth.src == ${JSON.parse(us.sh(`ip -json link show ${LINK}`))[0].address}`;

  /** Returns the fields of the Control packets that we sent, which must all be as RFC 5881 §4 and §5 say. */
  function assertWellFormed(more = []) {
    const ours = sentByUs();
    assert.deepEqual(packets.malformed(ours), []);
    const fields = ['bfd.version', 'udp.srcport', 'ip.ttl', 'ipv6.hlim', ...more];
    const rows = packets.fields(`${ours} && udp.dstport in {3784, 4784}`, fields);
    assert.notEqual(rows.length, 0);
    for (const [version, port, ttl, hops] of rows)
      assert.deepEqual([version, port >= 49152, ttl + hops], ['1', true, '255']);
    return rows.map((row) => row.slice(4));
  }

  /** Single hop over IPv4, IPv6 and link-local addresses, and multihop over both families. */
  const everyKind = (more) =>
    bfd({
      singleHop: ['10.0.0.2', '2001:db8::2', 'fe80::2'].map((address) =>
        hop(LINK, address, { 'source-addr': address === 'fe80::2' ? 'fe80::1' : undefined, ...more }),
      ),
      multihop: [group('192.0.2.1', '192.0.2.2', more), group('2001:db8:f::1', '2001:db8:f::2', more)],
    });
  const negotiated = (ms) => ({ ...IS_UP, 'negotiated-tx-interval': ms * 1000, 'negotiated-rx-interval': ms * 1000 });

  /** `retune` sets the peer's interval, and `states` gives its sessions' states. */
  async function comeUpRetuneAndCut(retune, states) {
    const peerIs = (state) => until(() => assert.deepEqual(states(), Array(5).fill(state)));
    await client.editConfig(everyKind(timers(50)));
    await settled(client, negotiated(50));
    await peerIs('up');
    await client.editConfig(everyKind(timers(120)));
    await settled(client, negotiated(120));
    await client.editConfig(everyKind(timers(30)));
    await settled(client, negotiated(50));
    retune(70);
    await settled(client, { ...negotiated(70), 'detection-time': 1_400_000, 'down-count': 0 });
    const mend = cut(peer, 'to-us');
    await settled(client, { 'local-state': 'down', 'local-diagnostic': 'control-expiry', 'down-count': 1 });
    await peerIs('down');
    mend();
    await settled(client, IS_UP);
    assertWellFormed();
  }

  const birdConfig = (bfdProtocols) => `router id 192.0.2.2; protocol device {} protocol bfd { ${bfdProtocols} }`;

  it('BIRD: every kind of session comes up, changes its timers without a flap, and detects a cut', async () => {
    const config = (ms) =>
      birdConfig(`interface "*" { interval ${ms} ms; multiplier 20; }; multihop { interval ${ms} ms; multiplier 20; };
        neighbor 10.0.0.1; neighbor 2001:db8::1; neighbor fe80::1 dev "to-us" local fe80::2;
        neighbor 192.0.2.1 local 192.0.2.2 multihop; neighbor 2001:db8:f::1 local 2001:db8:f::2 multihop;`);
    const bird = await startBird(peer, config(50));
    const states = () =>
      bird
        .command('show bfd sessions')
        .toLowerCase()
        .match(/\b(up|down|init)\b/g);
    await comeUpRetuneAndCut((ms) => bird.reconfigure(config(ms)), states);
  });

  it('BIRD: each authentication type, and a wrong password', async () => {
    const types = ['simple', 'keyed md5', 'meticulous keyed md5', 'keyed sha1', 'meticulous keyed sha1', 'keyed sha1'];
    let theirs = '';
    for (const [i, type] of types.entries()) {
      network.link(us, peer, [`10.1.${i}.1/24`], [`10.1.${i}.2/24`], [`auth${i}`, `auth${i}`]);
      theirs += `interface "auth${i}" { interval 50 ms; multiplier 60; authentication ${type};
        password "sesame" { id ${10 + i}; }; }; neighbor 10.1.${i}.1;`;
      const algorithm = { simple: 'cleartext', md5: 'md5', sha1: 'sha-1' }[type.split(' ').at(-1)];
      const authentication = { 'key-chain': i, meticulous: type.startsWith('meticulous') };
      await client.editConfig(keyChains({ name: i, key: key(10 + i, algorithm, i < 5 ? 'sesame' : 'barley') }));
      await client.editConfig(
        interfaceXml(`auth${i}`) + bfd({ singleHop: hop(`auth${i}`, `10.1.${i}.2`, { authentication }) }),
      );
    }
    packets = await capture(us, 'any', 'udp');
    await startBird(peer, birdConfig(theirs));
    for (const [i, type] of types.slice(0, 5).entries()) {
      const name = type === 'simple' ? 'simple-password' : type.replaceAll(' ', '-');
      await settled(client, { ...negotiated(50), 'remote-authentication-type': name }, `10.1.${i}.2`);
    }
    await settled(client, { 'local-state': 'down', 'last-drop-reason': 'bad-secret' }, '10.1.5.2');
    await until(() => {
      const sent = packets.fields('ip.src[3] == 01', ['bfd.auth.type', 'bfd.auth.key']);
      assert.deepEqual([...new Set(sent.map(String))].sort(), ['1,10', '2,11', '3,12', '4,13', '4,15', '5,14']);
    });
    assert.deepEqual(packets.malformed(), []);
  });

  it('BIRD: a 3 x 50 ms session does not flap while 100,000 mapping entries are loaded and read', async () => {
    const bird = await startBird(
      peer,
      birdConfig('interface "*" { interval 50 ms; multiplier 3; }; neighbor 10.0.0.1;'),
    );
    await client.editConfig(bfd({ singleHop: hop(LINK, '10.0.0.2', timers(50, 3)) }));
    await settled(client, { ...negotiated(50), 'detection-time': 150_000 });
    await client.editConfig(mappings(100_000));
    const { xml } = await client.get('/routing/segment-routing');
    assert.deepEqual([xml.split('<mapping-entry>').length - 1, xml.split('<used>true').length - 1], [100_000, 100_000]);
    assertHas((await sessionsOf(client))[0], { ...IS_UP, 'down-count': 0 });
    assert.match(bird.command('show bfd sessions'), /\bUp\b/);
  }).timeout(180_000);

  const FRR_PEERS = [
    'peer 10.0.0.1 interface to-us',
    'peer 2001:db8::1 local-address 2001:db8::2 interface to-us',
    'peer fe80::1 local-address fe80::2 interface to-us',
    'peer 192.0.2.1 multihop local-address 192.0.2.2',
    'peer 2001:db8:f::1 multihop local-address 2001:db8:f::2',
  ];
  const frrPeers = (peers, ms, more = []) => [
    'bfd',
    ...peers.flatMap((line) => [
      line,
      'detect-multiplier 20',
      `receive-interval ${ms}`,
      `transmit-interval ${ms}`,
      ...more,
      'exit',
    ]),
  ];

  it('FRR: every kind of session comes up, changes its timers without a flap, and detects a cut', async () => {
    const frr = await startFrr(peer, { bfdd: frrPeers(FRR_PEERS, 50).join('\n') });
    const states = () => frr.json('show bfd peers').map(({ status }) => status);
    await comeUpRetuneAndCut((ms) => frr.configure(...frrPeers(FRR_PEERS, ms)), states);
  });

  it('FRR: Echo packets go both ways, and their loss is a failure though Control packets pass', async () => {
    peer.sh(FORWARDING);
    const echoMode = ['echo-mode', 'echo transmit-interval 50', 'echo receive-interval 50'];
    const frr = await startFrr(peer, { bfdd: frrPeers(FRR_PEERS.slice(0, 1), 50, echoMode).join('\n') });
    const echo = { 'desired-min-echo-tx-interval': 40_000, 'required-min-echo-rx-interval': 40_000 };
    await client.editConfig(bfd({ singleHop: hop(LINK, '10.0.0.2', { ...timers(50), echo }) }));
    const echoing = { ...IS_UP, 'detection-mode': 'async-with-echo', 'echo-tx-interval-in-use': 50_000 };
    await settled(client, { ...echoing, 'echoes-returned': /\d\d/, 'negotiated-rx-interval': 1_000_000 });
    await until(() => assert.ok(frr.json('show bfd peers counters')[0]['echo-packet-input'] > 25));
    await settled(client, { ...echoing, 'down-count': 0 });
    const events = await client.subscribe();
    peer.sh('sysctl -qw net.ipv4.ip_forward=0');
    const { data } = await events.next('singlehop-notification');
    assertHas(data, { 'new-state': 'down', 'state-change-reason': 'echo-failed', 'echo-enabled': true });
    assertWellFormed();
  });

  it("Linux: unaffiliated echo comes back through the kernel's forwarding, over both families", async () => {
    peer.sh(FORWARDING);
    // One of them starts as an ordinary session, which nobody answers.
    await client.editConfig(bfd({ singleHop: hop(LINK, '10.0.0.2') }));
    await settled(client, { 'local-state': 'down', 'dest-port': 3784 });
    const more = { ...timers(50), echo: { unaffiliated: true } };
    await client.editConfig(bfd({ singleHop: ['10.0.0.2', '2001:db8::2'].map((to) => hop(LINK, to, more)) }));
    await settled(client, { ...IS_UP, 'dest-port': 3785, 'negotiated-tx-interval': 50_000 });
    cut(peer, 'to-us');
    await settled(client, { 'local-state': 'down', 'local-diagnostic': 'echo-failed' });
    const fields = [
      'ip.src',
      'ipv6.src',
      'ip.dst',
      'ipv6.dst',
      'ip.ttl',
      'ipv6.hlim',
      'udp.checksum.status',
      'bfd.version',
    ];
    const options = [
      '-o',
      'udp.check_checksum:TRUE',
      '-d',
      'udp.port==3785,bfd',
      '-Y',
      `${sentByUs()} && udp.dstport == 3785`,
      '-T',
      'fields',
    ];
    await until(() => {
      const rows = packets
        .tshark(...options, ...fields.flatMap((field) => ['-e', field]))
        .trim()
        .split('\n');
      const kinds = new Set(rows.map((row) => row.trim().split(/\s+/).join(' ')));
      assert.deepEqual([...kinds].sort(), ['10.0.0.1 10.0.0.1 255 1 1', '2001:db8::1 2001:db8::1 255 1 1']);
    });
  });

  it('another agent returns Echo packets on a host that does not forward, over both families', async () => {
    const other = await start.process({ host: peer });
    const willing = { echo: { 'required-min-echo-rx-interval': 30_000 } };
    const theirs = ['10.0.0.1', '2001:db8::1'].map((to) => hop('to-us', to, willing));
    await other.client.editConfig(interfaceXml('to-us') + bfd({ singleHop: theirs }));
    const eager = (source) => ({ echo: { 'desired-min-echo-tx-interval': 20_000, 'echo-source-addr': source } });
    const ours = [hop(LINK, '10.0.0.2', eager('192.0.2.1')), hop(LINK, '2001:db8::2', eager())];
    await client.editConfig(bfd({ singleHop: ours }));
    await settled(client, { ...IS_UP, 'echo-tx-interval-in-use': 30_000, 'echoes-returned': /\d\d/, 'down-count': 0 });
    await until(() =>
      assert.notEqual(packets.fields('udp.dstport == 3785 && ip.src == 192.0.2.1', ['ip.ttl']).length, 0),
    );

    await other.client.editConfig(
      bfd({ singleHop: hop('to-us', 'fe80::1', { 'source-addr': 'fe80::2', ...willing }) }),
    );
    await client.editConfig(bfd({ singleHop: hop(LINK, 'fe80::2', { 'source-addr': 'fe80::1', ...eager() }) }));
    await settled(other.client, { 'echo-fault': /must forward IPv6/ }, 'fe80::1');
    await settled(client, { ...IS_UP, 'echo-tx-interval-in-use': 0, 'down-count': 0 }, 'fe80::2');
    peer.sh(FORWARDING);
    await settled(client, { ...IS_UP, 'echoes-returned': /\d\d/, 'down-count': 0 }, 'fe80::2');
  });

  it('takes its port on every address once it has many, and gives it back, with no flap', async () => {
    us.sh('ip route add local 10.3.0.0/24 dev lo');
    const pairs = Array.from({ length: 40 }, (_, i) =>
      group(`10.3.0.${10 + i}`, `10.3.0.${10 + (i ^ 1)}`, timers(1000, 2)),
    );
    const sockets = () => us.sh('ss -Hlun sport = 4784').match(/\S+:4784/g);
    await client.editConfig(bfd({ multihop: pairs.slice(0, 30) }));
    await settled(client, IS_UP);
    assert.equal(sockets().length, 30);
    await client.editConfig(bfd({ multihop: pairs }));
    await settled(client, { ...IS_UP, 'down-count': 0 });
    assert.deepEqual(sockets(), ['0.0.0.0:4784']);
    await client.copyConfig(bfd({ multihop: pairs.slice(0, 2) }), 'running');
    await until(() => assert.deepEqual(sockets().sort(), ['10.3.0.10:4784', '10.3.0.11:4784']));
    await settled(client, { ...IS_UP, 'down-count': 0 });

    const other = await start.process({ host: us });
    await other.client.editConfig(bfd({ multihop: pairs.slice(2) }));
    await settled(other.client, { ...IS_UP, fault: undefined });
    assert.equal(sockets().length, 40, 'beside another speaker, the sockets stay apart');
  });

  it('follows the host: an address that comes late, a lost carrier, and a lack of file descriptors', async () => {
    const other = await start.process({ host: peer });
    peer.sh('ip address add 10.2.0.2/24 dev to-us');
    await other.client.editConfig(interfaceXml('to-us') + bfd({ singleHop: hop('to-us', '10.2.0.1') }));
    await client.editConfig(bfd({ singleHop: hop(LINK, '10.2.0.2', { 'source-addr': '10.2.0.1' }) }));
    await settled(client, { fault: /the host does not have this address/ });
    us.sh(`ip address add 10.2.0.1/24 dev ${LINK}`);
    await settled(client, { ...IS_UP, fault: undefined });
    peer.sh('ip link set to-us down');
    await settled(client, { 'local-diagnostic': 'path-down', fault: /lower-layer-down/ });
    peer.sh('ip link set to-us up');
    await settled(other.client, IS_UP);
    await settled(client, IS_UP);

    const limitFiles = (count) => execFileSync('prlimit', ['--pid', node.child.pid, `--nofile=${count}:`]);
    limitFiles(100);
    const sources = Array.from({ length: 100 }, (_, i) => `127.4.9.${i + 1}`);
    await client.editConfig(bfd({ multihop: sources.map((source) => group(source, '127.4.10.1')) }));
    await until(async () => assert.ok((await sessionsOf(client)).some(({ fault }) => /ulimit -n/.test(fault))));
    await settled(client, { ...IS_UP, 'down-count': 1 }, '10.2.0.2');
    limitFiles(1000);
    await settled(client, { fault: undefined });
  });
});
