/** Monitored paths between hosts, with the kernel as the IP and SRv6 network. */
import assert from 'node:assert/strict';
import { back, configFile, configOf, monitored, nodes, sids, udp } from '../oam/hosts.js';
import {
  assertHas,
  becomes,
  call,
  egressSessionOf,
  egressSessions,
  list,
  monitorOf,
  segments,
} from '../oam/support.js';
import { cut, Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture } from '../support/peers.js';
import { until } from '../support/until.js';

const FAMILIES = {
  IPv4: { on: (link, end) => `10.0.${link}.${end}`, length: 24, of: (node) => `192.0.2.${node}` },
  IPv6: { on: (link, end) => `2001:db8:${link}::${end}`, length: 64, of: (node) => `2001:db8::${node}` },
};

describe('monitored paths between hosts', function () {
  this.timeout(120_000);
  const start = starter();
  const network = new Network();
  afterEach(() => network.close());

  const agent = async (host, config) => (await start.process({ host, args: ['--config', configFile(config)] })).client;
  const reach = (client, state, names) =>
    Promise.all(names.map((name) => becomes(() => monitorOf(client, name), { 'session-state': state })));

  async function stayUp(client, names) {
    for (const name of names)
      assertHas(await monitorOf(client, name), { 'session-state': 'up', 'last-failure': undefined });
  }

  /** a - b - c - d - a, as links 1 to 4. IP routing between a's and c's own addresses goes through d. */
  async function square({ on, length, of }) {
    const hosts = await network.hosts('a', 'b', 'c', 'd');
    for (const [at, host] of hosts.entries()) {
      host.sh(`cd /proc/sys/net; for on in ipv4/ip_forward ipv6/conf/*/forwarding ipv6/conf/*/seg6_enabled; do echo 1 >$on; done
        for off in ipv4/conf/*/rp_filter; do echo 0 >$off; done; ip address add ${of(at + 1)} dev lo`);
    }
    for (const [at, host] of hosts.entries()) {
      network.link(host, hosts[(at + 1) % 4], [`${on(at + 1, 1)}/${length}`], [`${on(at + 1, 2)}/${length}`]);
    }
    const [a, b, c, d] = hosts;
    const route = (host, ...pairs) => host.sh(pairs.map(([to, via]) => `ip route add ${to} via ${via}`).join('\n'));
    route(a, [of(2), on(1, 2)], [on(2, 2), on(1, 2)], [of(3), on(4, 1)]);
    route(b, [of(1), on(1, 1)], [of(3), on(2, 2)]);
    route(c, [of(2), on(2, 1)], [on(1, 1), on(2, 1)], [of(1), on(3, 2)]);
    route(d, [of(1), on(4, 2)], [of(3), on(3, 1)]);
    return hosts;
  }

  for (const [name, family] of Object.entries(FAMILIES)) {
    it(`a failure of the ${name} return route takes undirected sessions down, and leaves directed ones up`, async () => {
      const { on, of } = family;
      const [a, b, c, d] = await square(family);
      // SR over IP (RFC 8663): b is a plain router below the link from a to c.
      const topology = {
        a: { address: of(1), links: { c: udp(on(1, 1), on(2, 2)) } },
        c: { address: of(3), links: { a: udp(on(2, 2), on(1, 1)) } },
      };
      const tunnels = [
        monitored('undirected', nodes('c'), {}),
        monitored('directed', nodes('c'), { bfd: back(nodes('a')) }),
        monitored('echo-by-ip', nodes('c'), { echo: {} }),
        monitored('echo-by-list', nodes('c'), { echo: { 'reverse-segment-list': { segment: nodes('a') } } }),
      ];
      const [client] = await Promise.all([
        agent(a, configOf(topology, 'a', tunnels)),
        agent(c, configOf(topology, 'c')),
      ]);
      await reach(
        client,
        'up',
        tunnels.map(({ name }) => name),
      );

      cut(d, 'to-a');
      await reach(client, 'down', ['undirected', 'echo-by-ip']);
      await stayUp(client, ['directed', 'echo-by-list']);
      cut(b, 'to-c');
      await reach(client, 'down', ['directed', 'echo-by-list']);
    });
  }

  it('ping, traceroute, BFD and echo work on Ethernet links, where the penultimate hop leaves bare IP', async () => {
    const { on, of } = FAMILIES.IPv4;
    const [a, b, c] = await square(FAMILIES.IPv4);
    c.sh('echo 0 >/proc/sys/net/ipv4/ip_forward');
    const to = (address) => ({ ethernet: { 'neighbor-address': address } });
    const topology = {
      a: { address: of(1), links: { b: to(on(1, 2)) } },
      b: { address: of(2), links: { a: to(on(1, 1)), c: to(on(2, 2)) } },
      c: { address: of(3), links: { b: to(on(2, 1)) } },
    };
    const tunnels = [
      monitored('ip', nodes('c'), { bfd: back(nodes('a')) }),
      monitored('g-ach', nodes('c'), { bfd: back(nodes('a'), { encapsulation: 'g-ach', 'demand-mode': true }) }),
      monitored('echo-by-ip', nodes('c'), { echo: {} }),
      monitored('echo-by-list', nodes('c'), { echo: { 'reverse-segment-list': { segment: nodes('a') } } }),
    ];
    const [client] = await Promise.all(
      [a, b, c].map((host) => agent(host, configOf(topology, host.name, host === a ? tunnels : []))),
    );
    await reach(
      client,
      'up',
      tunnels.map(({ name }) => name),
    );
    const { hop } = (await call(client, 'traceroute', '<tunnel>ip</tunnel>')).data;
    assertHas(hop, [
      { responder: of(2), 'return-code': '8' },
      { responder: of(3), 'return-code': '3' },
    ]);
    cut(b, 'to-c');
    await reach(
      client,
      'down',
      tunnels.map(({ name }) => name),
    );
  });

  describe('over SRv6', () => {
    const [A, B, C] = [1, 2, 3].map(FAMILIES.IPv6.of);
    const config = (source, tunnels = []) => ({
      'sr-agent-oam:oam': {
        'source-address': source,
        responder: { 'allowed-source': [`${A}/128`] },
        egress: { enabled: true, multiplier: 20 },
      },
      'ietf-spring:tunnel': tunnels,
    });

    it('echoes pass through the kernel’s SRH processing, with no agent at the far end', async () => {
      const [a, b, , d] = await square(FAMILIES.IPv6);
      const wire = await capture(b, 'to-c', 'ip6');
      const tunnels = [
        monitored('by-ip', sids(B, C), { echo: {} }),
        monitored('by-list', sids(B, C), { echo: { 'reverse-segment-list': { segment: sids(B, A) } } }),
      ];
      const client = await agent(a, config(A, tunnels));
      await reach(client, 'up', ['by-ip', 'by-list']);
      await until(() => {
        const rows = wire.fields('udp.dstport == 3785', ['ipv6.dst', 'ipv6.routing.segleft', 'ipv6.routing.srh.addr']);
        assert.deepEqual([...new Set(rows.map((row) => row.join(' ')))].sort(), [
          `${B},${A} 1 ${A},${B},${C},${B}`,
          `${C},${A} 0 ${C},${B}`,
          `${C},${A} 2 ${A},${B},${C},${B}`,
        ]);
      });
      assert.deepEqual(wire.malformed(), []);

      cut(d, 'to-a');
      await reach(client, 'down', ['by-ip']);
      await stayUp(client, ['by-list']);
      b.sh('echo 0 >/proc/sys/net/ipv6/conf/all/seg6_enabled');
      await reach(client, 'down', ['by-list']);
    });

    it('ping reaches the far agent, and its replies return over IP or on the SIDs that it names', async () => {
      const [a, b, c, d] = await square(FAMILIES.IPv6);
      const tunnels = [{ name: 't', 'sr-agent-paths:segment-list': { segment: sids(B, C) } }];
      const [client, far] = await Promise.all([agent(a, config(A, tunnels)), agent(c, config(C))]);
      const ping = async (xml = '') => (await call(client, 'ping', `<tunnel>t</tunnel><count>1</count>${xml}`)).data;
      const answered = { success: 'true', fec: [B, C], request: { responder: C, 'return-code': '3' } };
      await becomes(ping, answered);
      assert.deepEqual(await egressSessions(far), []);
      await assert.rejects(call(client, 'traceroute', '<tunnel>t</tunnel>'), /no labels to expire/);

      cut(d, 'to-a');
      const lost = { success: 'false', received: '0' };
      assertHas(await ping('<timeout>300</timeout>'), lost);
      const wayBack = `<reply-path>${segments(`<srv6-sid>${B}</srv6-sid>`, `<srv6-sid>${A}</srv6-sid>`)}</reply-path>`;
      await becomes(() => ping(wayBack), { ...answered, request: { ...answered.request, 'reply-path': 'verified' } });
      b.sh('echo 0 >/proc/sys/net/ipv6/conf/all/seg6_enabled');
      assertHas(await ping(`<timeout>300</timeout>${wayBack}`), lost);
    });

    it('a best-effort echo has no SRH, and BFD returns on the SIDs of the SR IPv6 Tunnel sub-TLV', async () => {
      const [a, b, c, d] = await square(FAMILIES.IPv6);
      const tunnels = [
        monitored('best-effort', sids(B, C), { echo: { 'srv6-best-effort': true } }),
        monitored('undirected', sids(B, C), {}),
        monitored('directed', sids(B, C), { bfd: back(sids(B, A)) }),
        // Without Polls of its own, the ingress can learn of a failure only from the egress.
        monitored('demand', sids(B, C), { bfd: back(sids(B, A), { 'demand-mode': true, 'liveness-interval': 0 }) }),
      ];
      const [client, far] = await Promise.all([agent(a, config(A, tunnels)), agent(c, config(C))]);
      await reach(
        client,
        'up',
        tunnels.map(({ name }) => name),
      );
      assert.deepEqual((await egressSessions(far)).map((each) => list(each['reverse-path'].segments).join()).sort(), [
        '',
        `${B},${A}`,
        `${B},${A}`,
      ]);

      await becomes(() => egressSessionOf(client, 'demand', far), { mode: 'demand', 'detection-time': '1000000' });
      const mend = cut(b, 'to-c');
      await reach(client, 'down', ['undirected', 'directed', 'demand']);
      assertHas(await monitorOf(client, 'demand'), { 'last-failure': { cause: 'egress-detected-failure' } });
      await stayUp(client, ['best-effort']);
      mend();
      await reach(
        client,
        'up',
        tunnels.map(({ name }) => name),
      );

      const before = await monitorOf(client, 'directed');
      cut(d, 'to-a');
      await reach(client, 'down', ['undirected', 'best-effort']);
      assertHas(await monitorOf(client, 'directed'), { 'session-state': 'up', 'down-count': before['down-count'] });
    });
  });
});
