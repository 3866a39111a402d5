/**
 * OSPFv3 against FRR, BIRD and tshark. The networks start side by side. In each, a is the agent, b is BIRD and f is FRR.
 * Only the timers differ from the peers' defaults, but for the links that are said to be point-to-point.
 */
import assert from 'node:assert/strict';
import { algorithm, circuit, interfaces, keyChain, ospf, ospfv3, routerId, settings } from '../igp/xml.js';
import { list } from '../oam/support.js';
import { cut, Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startBird, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const NUMBERS = { a: 1, b: 2, f: 3, c: 4 };
const idOf = (name) => `192.0.2.${NUMBERS[name]}`;
const loopbackOf = (name) => `2001:db8::${NUMBERS[name]}/128`;
const linkLocalOf = (name) => `fe80::${NUMBERS[name]}`;
const eventually = (check) => until(check, { timeout: 60_000, interval: 250 });

const LOOPBACK = '<interface><name>lo</name></interface>';
const IPV4 = '<address-family>ipv4</address-family>';
const BFD =
  '<bfd><enabled>true</enabled><desired-min-tx-interval>300000</desired-min-tx-interval><required-min-rx-interval>300000</required-min-rx-interval></bfd>';
const untyped = (name, more = '') => `<interface><name>${name}</name>${ospf.fast}${more}</interface>`;

const BIRD_TIMERS = 'hello 1; dead 4; wait 4; retransmit 2;';
const birdConfig = (protocols) => `router id ${idOf('b')}; protocol device {}
  protocol static { ipv6; route 2001:db8:b::/48 blackhole; } ${protocols}`;
const birdIpv6 = (area, name, more = '') => `protocol ospf v3 six { ipv6 { export where source = RTS_STATIC; };
  area ${area} { stubnet ${loopbackOf('b')}; interface "${name}" { ${BIRD_TIMERS} ${more} }; }; }`;
const frrConfig = (name, more = '') => `
  interface lo
   ipv6 ospf6 area 0
  interface ${name}
   ipv6 ospf6 area 0
   ipv6 ospf6 hello-interval 1
   ipv6 ospf6 dead-interval 4
   ipv6 ospf6 retransmit-interval 2
   ${more}
  router ospf6
   ospf6 router-id ${idOf('f')}`;

const agentConfig = (name, links, more) =>
  interfaces({ lo: 'softwareLoopback', ...Object.fromEntries(links.map((each) => [each, 'ethernetCsmacd'])) }) +
  routerId(idOf(name)) +
  rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999]), rfc.connected(loopbackOf(name), 100 + NUMBERS[name])) +
  more;

/** `type address` of our route to a prefix. */
async function ourRoute({ client }, prefix) {
  const route = (await rows(client, 'topology/routes/route')).find((each) => each.prefix === prefix);
  return route && `${list(route.origin)[0].type} ${list(route['next-hop']).map(({ address }) => address)}`;
}
const frrRoute = (frr, prefix) =>
  frr.json(`show ipv6 route ${prefix}`)[prefix]?.find(({ protocol }) => protocol === 'ospf6')?.nexthops[0].ip;
const birdRoute = (bird, prefix) => {
  const table = bird.command('show route').split(/\n(?=\S)/);
  const [, type, via] = / (I|IA|E1|E2) \(.*?via (\S+)/s.exec(table.find((row) => row.startsWith(`${prefix} `))) ?? [];
  return `${type} ${via}`;
};
const instanceOf = async ({ client }, name = 'core', protocol = 'ospfv3') =>
  (await rows(client, 'igp/instances/instance')).find((each) => each.name === name && each.protocol === protocol);
const interfaceOf = async (agent, name) =>
  list((await instanceOf(agent)).interfaces.interface).find((each) => each.name === name);

describe('OSPFv3 beside FRR and BIRD', function () {
  this.timeout(120_000);
  const start = starter(after);
  const network = new Network();
  after(() => network.close());

  async function hostsOf(names) {
    const hosts = await network.hosts(...names);
    for (const host of hosts) {
      host.sh('echo 1 >/proc/sys/net/ipv6/conf/default/addr_gen_mode');
      host.sh(`ip address add ${loopbackOf(host.name)} dev lo`);
    }
    return Object.fromEntries(hosts.map((host) => [host.name, host]));
  }
  const addressesOf = (name, subnet) => [`${linkLocalOf(name)}/64`, `2001:db8:${subnet}::${NUMBERS[name]}/64`];
  const join = (one, other, subnet) =>
    network.link(one, other, addressesOf(one.name, subnet), addressesOf(other.name, subnet));

  /** A designated router is never replaced, so the agent that is to be one is alone at first. */
  async function startLan(elected) {
    const hosts = await hostsOf('abf');
    await network.lan(Object.values(hosts).map((host) => [host, addressesOf(host.name, 100)]));
    const [wire, a] = await Promise.all([capture(hosts.a, 'lan', 'ip6 proto 89'), start.process({ host: hosts.a })]);
    const lan = untyped('lan', elected ? '<interface-type>broadcast</interface-type><priority>9</priority>' : '');
    await a.client.editConfig(agentConfig('a', ['lan'], ospfv3.instance(ospf.interfaces(LOOPBACK, lan) + ospf.sr())));
    if (elected) await eventually(async () => assert.equal((await interfaceOf(a, 'lan')).role, 'dr'));
    const [b, f] = await Promise.all([
      startBird(hosts.b, birdConfig(birdIpv6(0, 'lan'))),
      startFrr(hosts.f, { ospf6d: frrConfig('lan') }),
    ]);
    return { wire, a, b, f };
  }

  /**
   *     b (area 1) ---- a ---- f
   *                     `----- c, another agent
   *
   * The link to b has OSPFv2, and OSPFv3 for both families with trailers. The others are point-to-point, with BFD to f.
   */
  async function startBorder() {
    const hosts = await hostsOf('abfc');
    join(hosts.a, hosts.b, 12);
    join(hosts.a, hosts.f, 13);
    join(hosts.a, hosts.c, 14);
    for (const name of 'ab')
      hosts[name].sh(
        `ip address add ${idOf(name)}/32 dev lo; ip address add 10.0.0.${NUMBERS[name]}/24 dev to-${name === 'a' ? 'b' : 'a'}`,
      );
    const password = (secret, id, hash) =>
      `authentication cryptographic; password "${secret}" { id ${id}; algorithm hmac ${hash}; };`;
    const bird = birdConfig(`${birdIpv6(1, 'to-a', password('six', 7, 'sha256'))}
      protocol ospf v3 four { ipv4; area 0 { stubnet ${idOf('b')}/32; interface "to-a" { ${BIRD_TIMERS} ${password('four', 9, 'sha512')} }; }; }
      protocol ospf v2 two { ipv4 { import none; }; area 0 { interface "to-a" { ${BIRD_TIMERS} }; }; }`);
    const [wire, a, c, b, f] = await Promise.all([
      capture(hosts.a, 'any', 'ip6 proto 89'),
      start.process({ host: hosts.a }),
      start.process({ host: hosts.c }),
      startBird(hosts.b, bird),
      startFrr(hosts.f, { bfdd: '', ospf6d: frrConfig('to-a', 'ipv6 ospf6 network point-to-point\n ipv6 ospf6 bfd') }),
    ]);
    const chained = '<authentication><ospfv3-key-chain>six</ospfv3-key-chain></authentication>';
    const explicit = `<authentication><ospfv3-sa-id>9</ospfv3-sa-id><ospfv3-key>four</ospfv3-key>${algorithm('hmac-sha-512', 'ospfv3-crypto-algorithm')}</authentication>`;
    const mpls = (name) =>
      interfaces(
        { [name]: 'ethernetCsmacd' },
        () => '<link xmlns="urn:sr-agent:yang:sr-agent-links"><ethernet/></link>',
      );
    const six =
      ospf.interfaces(LOOPBACK, circuit('to-f', ospf.fast + BFD), circuit('to-c', ospf.fast)) +
      ospf.area(`<interfaces>${untyped('to-b', chained)}</interfaces>`, '0.0.0.1');
    await a.client.editConfig(
      agentConfig('a', ['to-b', 'to-f'], mpls('to-c') + keyChain('six', [[7, 'hmac-sha-256', 'six']])) +
        settings('<transit>true</transit><border-router/>') +
        ospfv3.instance(six + ospf.sr()) +
        ospfv3.instance(IPV4 + ospf.interfaces(LOOPBACK, untyped('to-b', explicit)) + ospf.sr(), 'four') +
        ospf.instance(ospf.area(`<interfaces>${untyped('to-b')}</interfaces>`)),
    );
    await c.client.editConfig(
      agentConfig('c', [], mpls('to-a')) +
        ospfv3.instance(ospf.interfaces(LOOPBACK, circuit('to-a', ospf.fast)) + ospf.sr()),
    );
    return { hosts, wire, a, b, f, c };
  }

  let lans, border;
  before(async () => ([border, ...lans] = await Promise.all([startBorder(), startLan(true), startLan(false)])));

  for (const [at, role] of ['dr', 'other'].entries()) {
    it(`exchanges routes on a LAN of three, in the role ${role}`, async () => {
      const { a, b, f } = lans[at];
      await eventually(async () => {
        assert.equal((await interfaceOf(a, 'lan')).role, role);
        assert.equal(await ourRoute(a, loopbackOf('b')), 'intra-area fe80::2');
        assert.equal(await ourRoute(a, loopbackOf('f')), 'intra-area fe80::3');
        assert.equal(await ourRoute(a, '2001:db8:b::/48'), 'external-2 fe80::2');
        assert.deepEqual([frrRoute(f, loopbackOf('a')), frrRoute(f, loopbackOf('b'))], ['fe80::1', 'fe80::2']);
        assert.deepEqual([birdRoute(b, loopbackOf('a')), birdRoute(b, loopbackOf('f'))], ['I fe80::1', 'I fe80::3']);
        // Only the designated router advertises it.
        assert.match(b.command('show ospf state six'), /network \[.*address 2001:db8:100::\/64/s);
      });
      assert.equal(/192\.0\.2\.1\s+\d+\s+Full\/DR/.test(b.command('show ospf neighbors')), role === 'dr');
    });
  }

  it('is a border router between FRR and BIRD, whose packets have a trailer', async () => {
    const { a, b, f } = border;
    await eventually(async () => {
      // A neighbour that several instances have is one next hop, under any of its addresses.
      assert.match((await ourRoute(a, loopbackOf('b'))) ?? '', /^intra-area (fe80::2|10\.0\.0\.2)$/);
      assert.equal(await ourRoute(a, loopbackOf('f')), 'intra-area fe80::3');
      assert.equal(birdRoute(b, loopbackOf('f')), 'IA fe80::1');
      assert.deepEqual([frrRoute(f, loopbackOf('b')), frrRoute(f, '2001:db8:b::/48')], ['fe80::1', 'fe80::1']);
    });
  });

  it('floods an S-BFD discriminator in the area and the AS, as tshark reads it', async () => {
    const { a, f, wire } = border;
    const reflector = `<discriminator>7</discriminator><address>${idOf('a')}</address><allowed-source>192.0.2.0/24</allowed-source>`;
    await a.client.editConfig(
      `<sbfd xmlns="urn:sr-agent:yang:sr-agent-bfd"><reflector>${reflector}</reflector></sbfd>` +
        settings('<sbfd-flooding-scope>domain</sbfd-flooding-scope>'),
    );
    await eventually(() => {
      const decoded = wire.tshark('-V', '-Y', 'ipv6.src == fe80::1 && ospf.msg == 4');
      for (const type of ['0xa00c', '0xc00c'])
        assert.match(decoded, new RegExp(`LS Type: ${type}((?!LS Type)[^])*S-BFD Discriminator`));
    });
    await eventually(() => assert.equal(frrRoute(f, loopbackOf('b')), 'fe80::1'));
  });

  it('routes IPv4 with BIRD by the addresses of link-LSAs, beside OSPFv2 on the same link', async () => {
    const { a, b } = border;
    await eventually(async () => {
      assert.equal(await ourRoute(a, '192.0.2.2/32'), 'intra-area 10.0.0.2');
      assert.equal(birdRoute(b, '192.0.2.1/32'), 'I 10.0.0.1');
      assert.match(b.command('show ospf neighbors two'), /192\.0\.2\.1.*Full/);
      assert.equal((await instanceOf(a, 'four')).fault, undefined);
    });
  });

  it('sends labels to a link-local next hop', async () => {
    const { a } = border;
    await eventually(async () => {
      const entry = (await rows(a.client, 'label-table/entry')).find(({ label }) => label === '16104');
      assert.deepEqual([entry?.['next-hop'].interface, entry?.['next-hop'].address], ['to-c', 'fe80::4']);
    });
  });

  it('ends the adjacency when the BFD session between link-local addresses fails, and recovers', async () => {
    const { hosts, a, f } = border;
    await eventually(async () => {
      assert.ok(f.json('show bfd peers').some(({ peer, status }) => peer === 'fe80::1' && status === 'up'));
      assert.ok((await rows(a.client, 'bfd/session')).some(({ state }) => state === 'up'));
    });
    const mend = cut(hosts.f, 'to-a');
    await eventually(() => assert.match(a.child.stderr, /"protocol":"ospfv3".*"reason":"its BFD session failed"/));
    mend();
    await eventually(async () => assert.equal(await ourRoute(a, loopbackOf('f')), 'intra-area fe80::3'));
  });

  it('says that its link-local address is missing or tentative, and recovers with another', async () => {
    const { hosts, a, c } = border;
    const faultIs = (pattern) => eventually(async () => assert.match((await interfaceOf(c, 'to-a')).fault, pattern));
    hosts.c.sh('ip address delete fe80::4/64 dev to-a');
    await faultIs(/no IPv6 link-local address/);
    // The address of a, so the detection fails.
    hosts.c.sh('echo 1 >/proc/sys/net/ipv6/conf/to-a/accept_dad; ip address add fe80::1/64 dev to-a');
    await faultIs(/fe80::1 has not passed duplicate address detection/);
    hosts.c.sh('ip address add fe80::44/64 dev to-a');
    await eventually(async () => assert.equal(await ourRoute(a, loopbackOf('c')), 'intra-area fe80::44'));
    assert.equal((await interfaceOf(c, 'to-a')).fault, undefined);
  });

  it("finds nothing of the peers' malformed, and sends nothing that tshark does", async () => {
    for (const { a, wire } of [...lans, border]) {
      const circuits = await rows(a.client, 'igp/instances/instance/interfaces/interface');
      const reasons = circuits.flatMap(({ drop }) => list(drop)).map(({ reason }) => reason);
      assert.deepEqual(
        reasons.filter((reason) => /^(bad|malformed|authentication|unknown)/.test(reason)),
        [],
      );
      assert.deepEqual(wire.malformed('ipv6.src == fe80::1'), []);
    }
    const sent = lans[1].wire.fields('ipv6.src == fe80::1', ['ipv6.hlim', 'ipv6.tclass.dscp', 'ipv6.dst']).map(String);
    assert.deepEqual(
      [...new Set(sent)].sort(),
      ['fe80::2', 'fe80::3', 'ff02::5', 'ff02::6'].map((destination) => `1,48,${destination}`),
    );
  });
});
