/** S-BFD over SR-MPLS and SRv6, against tshark, scapy, FRR and the kernel. */
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { configFile, configOf, monitored, nodes, sids, udp } from '../oam/hosts.js';
import { becomes, monitorOf, responderCounts } from '../oam/support.js';
import { run } from '../support/child.js';
import { cut, Network } from '../support/namespaces.js';
import { CLI, PASSWORD, starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const distinct = (rows) => [...new Set(rows.map((row) => row.join(' ')))].sort();
const innermost = (field) => field.split(',').at(-1);
const reflector = (discriminator, address, allowed) => ({
  'sr-agent-bfd:sbfd': {
    reflector: { discriminator: [discriminator], address: [address], 'allowed-source': [allowed] },
  },
});

describe('S-BFD on paths, against independent programs', function () {
  this.timeout(120_000);
  const start = starter();
  const network = new Network();
  afterEach(() => network.close());
  const agent = async (host, config) => (await start.process({ host, args: ['--config', configFile(config)] })).client;

  it('tshark decodes the labelled probes and their answers', async () => {
    const host = await network.host('lab');
    const wire = await capture(host, 'lo', 'udp');
    const tunnels = { t: { segments: ['C'], monitoring: { multiplier: 20, sbfd: {} } } };
    const file = configFile({ nodes: { A: { tunnels }, B: {}, C: {} }, links: ['A B', 'B C'] });
    const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
    await host.start([...CLI, 'lab', file], { env }).printed(/^lab ready$/m);
    const [A, C, DISCRIMINATOR] = ['127.100.0.1', '127.100.0.3', '0x7f640003'];
    await until(() => {
      const fields = ['mpls.ttl', 'ip.src', 'ip.dst', 'ip.ttl', 'bfd.flags.d', 'bfd.your_discriminator'];
      const probes = wire.fields('mpls.label == 16003 && udp.dstport == 7784 && bfd.sta == 3', fields);
      const inner = probes.map((row) => row.map(innermost).with(2, innermost(row[2]).split('.')[0]));
      assert.deepEqual(distinct(inner), [`255 ${A} 127 1 1 ${DISCRIMINATOR}`]);
    });
    await wire.stop();
    const fields = ['ip.src', 'ip.dst', 'ip.ttl', 'bfd.sta', 'bfd.flags.d', 'bfd.my_discriminator'];
    const answers = wire.fields('udp.srcport == 7784 && !mpls && bfd', fields);
    assert.deepEqual(distinct(answers), [`${C} ${A} 255 0x03 0 ${DISCRIMINATOR}`]);
    assert.deepEqual([wire.fields('mpls_echo.msg_type', ['frame.number']), wire.malformed()], [[], []]);
  });

  it('answers the probes that scapy builds', async () => {
    const host = await network.host('both');
    const [SCAPY, AGENT] = ['127.7.3.1', '127.7.3.2'];
    const topology = {
      scapy: { address: SCAPY, links: { agent: {} } },
      agent: { address: AGENT, links: { scapy: udp(AGENT, SCAPY) } },
    };
    const client = await agent(host, {
      ...configOf(topology, 'agent'),
      ...reflector(0xc0000202, AGENT, `${SCAPY}/32`),
    });
    await becomes(() => responderCounts(client), { requests: '0' });
    const script = fileURLToPath(new URL('sbfd-paths.py', import.meta.url));
    const scapy = await run(host.wrap(['/usr/bin/python3', script, SCAPY, AGENT]));
    assert.equal(scapy.status, 0, scapy.stderr);
    const up = (number, flags = '') => [AGENT, 7784, number, true, 3, flags];
    assert.deepEqual(JSON.parse(scapy.stdout), {
      'own label': up(1),
      'explicit null': up(2),
      poll: up(3, 'F'),
      'expired in transit': up(4),
    });
    const dropped = (await client.get('/sbfd')).all('sbfd/reflector/state/dropped');
    assert.deepEqual(dropped.map(({ reason }) => reason).sort(), [
      'reflection',
      'source-not-allowed',
      'unknown-discriminator',
    ]);
  });

  it('is answered by FRR behind a penultimate hop of ours, and by an agent at the end of SRv6 SIDs', async () => {
    const [a, b, c] = await network.hosts('a', 'b', 'c');
    const [A, B, C] = [1, 2, 3].map((node) => `2001:db8::${node}`);
    const on = (link, end) => `2001:db8:${link}::${end}`;
    for (const [host, address] of [
      [a, A],
      [b, B],
      [c, C],
    ]) {
      host.sh(`cd /proc/sys/net/ipv6/conf; for on in */forwarding */seg6_enabled; do echo 1 >$on; done
        ip address add ${address} dev lo`);
    }
    network.link(a, b, [`${on(1, 1)}/64`], [`${on(1, 2)}/64`]);
    network.link(b, c, [`${on(2, 1)}/64`], [`${on(2, 2)}/64`]);
    a.sh(`ip route add default via ${on(1, 2)}`);
    b.sh(`ip route add ${A} via ${on(1, 1)}; ip route add ${C} via ${on(2, 2)}`);
    // A router takes the range of RFC 7881 §5.1 as its own. Linux must be told to.
    c.sh(`ip route add default via ${on(2, 1)}; ip -6 route add local ::ffff:127.0.0.0/104 dev lo`);
    const to = (address) => ({ ethernet: { 'neighbor-address': address } });
    const topology = {
      a: { address: A, links: { b: to(on(1, 2)) } },
      b: { address: B, links: { a: to(on(1, 1)), c: to(on(2, 2)) } },
      c: { address: C, links: { b: to(on(2, 1)) } },
    };
    const probing = (discriminator) => ({ sbfd: { 'remote-discriminator': discriminator } });
    const tunnels = [
      monitored('frr', nodes('c'), probing('0.0.1.200')),
      monitored('frr-srv6', sids(B, C), probing(456)),
      monitored('agent', nodes('b'), probing(2)),
      monitored('agent-srv6', sids(C, B), probing(2)),
    ];
    const [client] = await Promise.all([
      agent(a, configOf(topology, 'a', tunnels)),
      agent(b, { ...configOf(topology, 'b'), ...reflector(2, B, `${A}/128`) }),
      startFrr(c, { bfdd: `bfd\n sbfd reflector source-address ${C} discriminator 456` }, { version: 10 }),
    ]);
    for (const { name } of tunnels) await becomes(() => monitorOf(client, name), { 'session-state': 'up' });
    cut(b, 'to-c');
    await becomes(() => monitorOf(client, 'frr'), { 'last-failure': { cause: 'detection-time-expired' } });
    await becomes(() => monitorOf(client, 'agent'), { 'session-state': 'up', 'last-failure': undefined });
  });
});
