/** LSP ping and BFD over SR-MPLS as tshark and scapy see them. */
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { connect } from '#dist/agent/index.js';
import { configFile, configOf, udp } from '../oam/hosts.js';
import {
  becomes,
  call,
  edit,
  egressSessionOf,
  monitoring,
  monitorOf,
  responderCounts,
  segments,
  setEnabled,
  tunnel,
  tunnelOf,
  WITHOUT_POLLS,
} from '../oam/support.js';
import { parse, split } from '../lsp-ping/wire.js';
import { run } from '../support/child.js';
import { Network } from '../support/namespaces.js';
import { CLI, fixture, PASSWORD, starter } from '../support/node.js';
import { capture } from '../support/peers.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const distinct = (rows) => [...new Set(rows.map((row) => row.join(' ')))].sort();
const innermost = (field) => field.split(',').at(-1);

describe('LSP ping and BFD over SR-MPLS, against independent programs', function () {
  this.timeout(120_000);
  const start = starter();
  const network = new Network();
  afterEach(() => network.close());

  async function capturedLab(file) {
    const host = await network.host('lab');
    const wire = await capture(host, 'lo', 'udp');
    const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
    const lab = host.start([...CLI, 'lab', file], { env });
    await lab.printed(/^lab ready$/m);
    async function client(name) {
      const [, port] = await lab.printed(new RegExp(`^node ${name} listening on .*:(\\d+)$`, 'm'));
      return connect({ host: '127.0.0.1', port: await host.forward(Number(port)), user: 'admin', password: PASSWORD });
    }
    return { wire, client };
  }

  it('tshark sees the bootstrap, Demand mode and the failure Poll in the lab of RFC 9612', async () => {
    const { wire, client } = await capturedLab(fixture('labs/reverse-path.yaml'));
    const [A, H] = ['127.100.0.1', '127.100.0.8'];
    const a = await client('A');
    const h = await client('H');
    await edit(a, tunnel('via-C-D', WITHOUT_POLLS));
    await becomes(() => monitorOf(a, 'via-C-D'), { mode: 'demand' });
    await becomes(() => egressSessionOf(a, 'via-C-D', h), { mode: 'demand' });
    assert.equal((await call(a, 'traceroute', '<tunnel>via-C-D</tunnel>')).data.success, 'true');
    await setEnabled(client('C'), 'to-D', false);
    await becomes(() => tunnelOf(a, 'via-E-F'), { state: { role: 'master' } });
    const bits = ['ip.src', 'ip.dst', 'bfd.sta', 'bfd.diag', 'bfd.flags.p', 'bfd.flags.f', 'bfd.flags.d'];
    const overIp = await until(() => {
      const rows = distinct(wire.fields('udp.dstport == 4784 && !mpls', bits));
      assert.equal(rows.length, 2);
      return rows;
    });
    await wire.stop();
    assert.deepEqual(overIp, [`${A} ${H} 0x01 0x03 0 1 0`, `${H} ${A} 0x01 0x01 1 0 0`]);

    const requests = wire.fields('mpls_echo.msg_type == 1 && mpls_echo.bfd_discriminator', [
      'mpls_echo.tlv.type',
      'mpls_echo.tlv.fec.igp_ipv4',
    ]);
    assert.ok(distinct(requests).includes(`1,15,16384 ${H}`), distinct(requests).join('\n'));
    const demanding = wire.fields(`bfd.flags.d == 1 && mpls && ip.src == ${A}`, ['udp.dstport', 'ip.ttl', 'ip.dst']);
    const inner = demanding.map(([port, ttl, to]) => [port, innermost(ttl), innermost(to).split('.')[0]]);
    assert.deepEqual(distinct(inner), ['6635,3784 1 127']);
    assert.deepEqual(wire.malformed(), []);
  });

  it('tshark sees one label stack, entropy label included, for the ping and for BFD in both encapsulations', async () => {
    const lab = {
      'node-defaults': { 'entropy-capable': true, 'readable-label-depth': 10 },
      nodes: { A: { tunnels: { t: { segments: ['C', 'D'], monitoring: { multiplier: 20 } } } }, B: {}, C: {}, D: {} },
      links: [
        ['A', 'B'],
        ['B', 'C'],
        ['C', 'D'],
      ],
    };
    const { wire, client } = await capturedLab(configFile(lab));
    const a = await client('A');
    const { labels } = (await monitorOf(a, 't'))['forward-path'];
    assert.deepEqual(labels.slice(0, 3), ['16003', '16004', '7']);
    await edit(a, tunnel('t', monitoring('<bfd><encapsulation>g-ach</encapsulation></bfd>')));
    const stacksOf = (display) => distinct(wire.fields(`ip.dst == 127.100.0.2 && ${display}`, ['mpls.label']));
    await until(() =>
      assert.deepEqual(stacksOf('bfd && pwach.channel_type == 0x22 && mpls.label == 16003'), [`${labels},13`]),
    );
    await wire.stop();
    assert.deepEqual(stacksOf('udp.dstport == 3784 && mpls.label == 16003'), [`${labels}`]);
    assert.deepEqual(stacksOf('mpls_echo.bfd_discriminator && mpls.label == 16003'), [`${labels}`]);
    assert.deepEqual(wire.malformed(), []);
  });

  it('tshark sees only registered sub-TLVs in the ways back of an IGP', async () => {
    const bfd = { 'reverse-path': [{ name: 'r', segments: ['B', 'to-A'] }] };
    const { wire, client } = await capturedLab(
      configFile({
        igp: 'isis',
        nodes: {
          A: { tunnels: { t: { segments: ['B', 'to-C'], monitoring: { multiplier: 20, bfd } } } },
          B: {},
          C: {},
        },
        links: ['A B', 'B C'],
      }),
    );
    const back = `<reply-path>${segments('<node>B</node>', '<adjacency>to-A</adjacency>')}</reply-path>`;
    assert.equal((await call(client('A'), 'ping', `<tunnel>t</tunnel><count>1</count>${back}`)).data.success, 'true');
    await until(() => {
      const requests = wire.fields('mpls_echo.msg_type == 1', ['udp.payload']);
      const ways = requests.flatMap(([hex]) => {
        const { tlv } = parse(Buffer.from(innermost(hex), 'hex'));
        const types = (type, head) =>
          tlv(type) ? [[type, ...split(tlv(type).subarray(head)).map((sub) => sub.type)]] : [];
        return [...types(16384, 4), ...types(21, 8)];
      });
      assert.deepEqual(distinct(ways), ['16384 47 46', '21 47 46']);
    });
  });

  it('answers scapy at ::1, under explicit nulls and Router Alerts, and sends no such option itself', async () => {
    const [here, there] = await network.hosts('scapy', 'agent');
    const [SCAPY, AGENT] = ['2001:db8::1', '2001:db8::2'];
    const macs = ['02:00:00:00:00:01', '02:00:00:00:00:02'];
    network.link(here, there, [`${SCAPY}/64`], [`${AGENT}/64`]);
    here.sh(`ip link set to-agent address ${macs[0]}`);
    there.sh(`ip link set to-scapy address ${macs[1]}`);
    const nodes = {
      scapy: { address: SCAPY, links: { agent: {} } },
      agent: { address: AGENT, links: { scapy: { ethernet: { 'neighbor-mac': macs[0] } } } },
    };
    const { client } = await start.process({ host: there, args: ['--config', configFile(configOf(nodes, 'agent'))] });
    const wire = await capture(here, 'to-agent');
    await until(() => call(client, 'ping', `<prefix>${SCAPY}/128</prefix><count>1</count><timeout>1</timeout>`));
    const sent = () =>
      distinct(wire.fields('mpls_echo.msg_type == 1 && !icmpv6', ['ipv6.dst', 'ipv6.hlim', 'ipv6.nxt']));
    await until(() => assert.deepEqual(sent(), ['::ffff:127.0.0.1 1 17']));

    const script = fileURLToPath(new URL('lsp-ping6.py', import.meta.url));
    const scapy = await run(here.wrap(['/usr/bin/python3', script, 'to-agent', ...macs, SCAPY, AGENT]));
    assert.equal(scapy.status, 0, scapy.stderr);
    assert.deepEqual(JSON.parse(scapy.stdout), {
      egress: Array(10).fill([3, 1]),
      mapped: [3, 1],
      'with the option': [3, 1],
      transit: Array(3).fill([8, 1]),
      'wrong FEC': [10, 1],
      'unknown label': [11, 1],
      forwarded: [1, 254, 99],
    });
  });

  it('answers the requests that scapy builds, and brings up its session', async () => {
    const host = await network.host('both');
    const [SCAPY, AGENT] = ['127.7.3.1', '127.7.3.2'];
    const nodes = {
      scapy: { address: SCAPY, links: { agent: {} } },
      agent: { address: AGENT, links: { scapy: udp(AGENT, SCAPY) } },
    };
    const { client } = await start.process({ host, args: ['--config', configFile(configOf(nodes, 'agent'))] });
    await becomes(() => responderCounts(client), { requests: '0' });
    const script = fileURLToPath(new URL('lsp-ping.py', import.meta.url));
    const scapy = await run(host.wrap(['/usr/bin/python3', script, SCAPY, AGENT]));
    assert.equal(scapy.status, 0, scapy.stderr);
    assert.deepEqual(JSON.parse(scapy.stdout), {
      egress: [3, 1, []],
      'unknown prefix': [4, 1, []],
      'unknown label': [11, 1, []],
      transit: [8, 1, []],
      'no target': [1, 0, []],
      'unknown TLV': [2, 0, [9]],
      'reverse path without discriminator': [1, 0, []],
      'multicast reverse path': [192, 0, [15, 16384]],
      'unknown reverse path': [193, 0, [15, 16384]],
      'two label stacks': [248, 0, [15, 31740]],
      bootstrap: [3, 1, [15]],
      'over IP': [1, 7],
      'on the reverse path': [AGENT, '127', 1, 3784, 7],
    });
  });
});
