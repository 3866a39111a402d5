/**
 * The agent between the levels of FRR routers that run IPv6 in topology 2. The links are as FRR has them by default,
 * LANs, but for the one from a to d. The tests share one network, and run in order.
 *
 *     level 1, area 49.0001     level 2, area 49.0002
 *     b ---------------- a ---------------- c
 *                         `------ d -------'
 */
import assert from 'node:assert/strict';
import { circuit, interfaces, isis, routerId, routing, settings } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const LINKS = ['ab', 'ac', 'ad', 'cd'];
const numberOf = (name) => 'abcd'.indexOf(name) + 1;
const [ipv4Of, ipv6Of] = [(name) => `192.0.2.${numberOf(name)}/32`, (name) => `2001:db8::${numberOf(name)}/128`];
const list = (value) => [value ?? []].flat();
const eventually = (check) => until(check, { timeout: 60_000, interval: 200 });

/** Router N has the SRGB that starts at N0000. */
function frrConfig(name) {
  const number = numberOf(name);
  const link = (ends) => `
    interface to-${ends.replace(name, '')}
     ip router isis 1
     ipv6 router isis 1
     ${ends === 'ad' ? 'isis network point-to-point' : ''}
     isis hello-interval 1
     isis csnp-interval 2
     isis psnp-interval 1`;
  return `
    router isis 1
     lsp-gen-interval 1
     spf-interval 1
     is-type ${name === 'b' ? 'level-1' : 'level-2-only'}
     net 49.000${name === 'b' ? 1 : 2}.0000.0000.000${number}.00
     topology ipv6-unicast
     segment-routing on
     segment-routing global-block ${number}0000 ${number}0999
     segment-routing prefix ${ipv4Of(name)} index ${number}
     segment-routing prefix ${ipv6Of(name)} index 10${number} ${name === 'b' ? 'explicit-null' : ''}
    interface lo
     ip router isis 1
     ipv6 router isis 1
     isis passive
    ${LINKS.filter((ends) => ends.includes(name))
      .map(link)
      .join('')}`;
}

const lan = (name, level) =>
  `<interface><name>${name}</name><level-type>${level}</level-type>${isis.fast}<csnp-interval>2</csnp-interval></interface>`;
const AGENT =
  interfaces({ lo: 'softwareLoopback', 'to-b': 'ethernetCsmacd', 'to-c': 'ethernetCsmacd', 'to-d': 'ethernetCsmacd' }) +
  routerId('192.0.2.1') +
  settings('<hostname>a</hostname><transit>true</transit>') +
  rfc.wrap(rfc.srgb([10000, 10999]), rfc.srlb([15000, 15999]), rfc.connected(ipv4Of('a'), 1)) +
  rfc.wrap(rfc.connected(ipv6Of('a'), 101)) +
  isis.instance(
    '<system-id>0000.0000.0001</system-id>' +
      isis.interfaces(
        '<interface><name>lo</name></interface>',
        lan('to-b', 'level-1'),
        lan('to-c', 'level-2'),
        circuit('to-d', `<level-type>level-2</level-type>${isis.fast}`),
      ) +
      isis.sr(),
  );

const topology = (content = '') => `<topologies><topology><name>v6</name>${content}</topology></topologies>`;
const MULTI_TOPOLOGY =
  routing('<ribs><rib><name>v6</name><address-family>ipv6</address-family></rib></ribs>') +
  isis.instance(topology() + isis.interfaces(circuit('to-d', topology('<metric><value>50</value></metric>'))));

/** FRR's route as its metric, and the interface and label operation of its first next hop. */
function routeAt(frr, prefix, view = 'prefix-sid') {
  const row = frr
    .vtysh(`show isis route ${view}`)
    .split('\n')
    .find((line) => line.startsWith(` ${prefix} `));
  return row && [/ (\d+) +(to-\w)/.exec(row)?.slice(1), /(Swap|Pop)\(.*\)/.exec(row)?.[0] ?? []].flat().join(' ');
}

describe('IS-IS levels and topologies with FRR', function () {
  this.timeout(90_000);
  const start = starter(after);
  const network = new Network();
  let hosts, wires, agent, b, c, d;

  const instance = async () => (await rows(agent.client, 'igp/instances/instance'))[0];
  async function hopsTo(...prefixes) {
    const entries = await rows(agent.client, 'label-table/entry');
    const hopsOf = (prefix) => list(entries.find(({ target }) => target === prefix)?.['next-hop']);
    return prefixes.map((prefix) =>
      hopsOf(prefix)
        .map((hop) => [hop.interface, ...list(hop.labels)].join(' '))
        .join(),
    );
  }

  before(async () => {
    hosts = Object.fromEntries((await network.hosts(...'abcd')).map((host) => [host.name, host]));
    for (const [at, [one, other]] of LINKS.entries()) {
      const addressOf = (name) => [`10.0.${at}.${numberOf(name)}/24`];
      network.link(hosts[one], hosts[other], addressOf(one), addressOf(other));
    }
    for (const [name, host] of Object.entries(hosts))
      host.sh(`ip address add ${ipv4Of(name)} dev lo; ip address add ${ipv6Of(name)} dev lo`);
    [wires, agent, b, c, d] = await Promise.all([
      Promise.all(['to-b', 'to-d'].map((name) => capture(hosts.a, name, 'not ip and not ip6 and not arp'))),
      start.process({ host: hosts.a }),
      ...[...'bcd'].map((name) => startFrr(hosts[name], { isisd: frrConfig(name) })),
    ]);
    await agent.client.editConfig(AGENT);
  });
  after(() => network.close());

  it('audits the SIDs of topology 2 before it takes part, and says what to set', async () => {
    await eventually(async () => {
      assert.deepEqual(await hopsTo(ipv4Of('b'), ipv4Of('d'), ipv6Of('d')), ['to-b', 'to-d', '']);
      assert.match((await instance()).fault, /runs IPv6 in topology 2 .*add IPv6 to the instance's topologies/);
    });
    await until(() => assert.match(agent.child.stderr, /"warn".*runs IPv6 in topology 2/));
    d.configure('router isis 1', `segment-routing prefix 2001:db8::44/128 index 2`);
    hosts.d.sh('ip address add 2001:db8::44/128 dev lo');
    const conflicts = async () =>
      (await rows(agent.client, 'sids/conflicts/conflict')).map(({ loser }) => loser.target);
    await eventually(async () => assert.deepEqual(await conflicts(), ['2001:db8::44/128']));
    hosts.d.sh('ip address delete 2001:db8::44/128 dev lo');
  });

  it('gives IPv6 labels along other paths than IPv4, in which FRR agrees', async () => {
    await agent.client.editConfig(MULTI_TOPOLOGY);
    await eventually(async () => {
      assert.deepEqual(await hopsTo(ipv4Of('d'), ipv6Of('d'), ipv6Of('b')), ['to-d', 'to-c 30104', 'to-b 2']);
      assert.equal(routeAt(c, ipv6Of('a')), '20 to-a Pop(30101)');
      const { fault, blind } = await instance();
      assert.deepEqual([fault, blind], [undefined, undefined]);
      const lsp = d.vtysh('show isis database detail a.00-00');
      assert.match(
        lsp,
        /MT Reachability: 0000.0000.0004.00 \(Metric: 50\) ipv6-unicast[^M]*Adjacency-SID: 15\d+, .*F:1/,
      );
    });
    assert.deepEqual([routeAt(c, ipv4Of('b')), routeAt(b, '0.0.0.0/0', '')], [undefined, undefined]);
  });

  it('passes level 1 into level 2 with its SIDs, and draws the default route', async () => {
    await agent.client.editConfig(settings('<border-router/>'));
    await eventually(() => {
      assert.deepEqual(
        [routeAt(c, ipv4Of('b')), routeAt(c, ipv6Of('b')), routeAt(c, '10.0.0.0/24', '')],
        ['30 to-a Swap(30002, 10002)', '30 to-a Swap(30102, 10102)', '20 to-a'],
      );
      assert.deepEqual([routeAt(b, '0.0.0.0/0', ''), routeAt(b, '::/0', '')], ['10 to-a', '10 to-a']);
    });
    assert.equal(routeAt(b, ipv4Of('d')), undefined);
  });

  it('leaks level 2 into level 1, at the cost that each topology has', async () => {
    await agent.client.editConfig(settings('<border-router><level-2-to-1/></border-router>'));
    await eventually(async () => {
      assert.deepEqual(
        [routeAt(b, ipv4Of('d')), routeAt(b, ipv6Of('d'))],
        ['30 to-a Swap(20004, 10004)', '40 to-a Swap(20104, 10104)'],
      );
      assert.deepEqual(await rows(agent.client, 'sids/conflicts/conflict'), []);
    });
  });

  it('follows a link that leaves topology 2, and takes back a route that goes', async () => {
    c.configure('interface to-d', 'no isis topology ipv6-unicast');
    hosts.b.sh(`ip address delete ${ipv4Of('b')} dev lo`);
    await eventually(async () => {
      assert.deepEqual(await hopsTo(ipv6Of('d')), ['to-d']);
      assert.deepEqual([routeAt(b, ipv6Of('d')), routeAt(c, ipv4Of('b'))], ['70 to-a Swap(20104, 10104)', undefined]);
    });
  });

  it('sends nothing that tshark calls malformed, and the flags that the RFCs ask for', () => {
    for (const wire of wires) assert.deepEqual(wire.malformed(), []);
    const ours = 'isis.lsp.lsp_id == 0000.0000.0001.00-00';
    const text = wires[0].tshark('-V', '-Y', ours);
    const leaked = text.slice(text.lastIndexOf('IPv4 prefix: 192.0.2.4')).split('Ext. IP Reachability')[0];
    assert.match(leaked, /Re-advertisement: Set[^]*Node-SID: Set[^]*no-PHP: Set[^]*Explicit-Null: Not set/);
    assert.match(text, /Distribution: Down/);
  });
});
