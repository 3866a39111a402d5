/**
 * IS-IS on a bridge with two FRR routers, b and c, which are at their defaults for levels, link type, MTU and padding.
 * Two such networks run side by side, and the tests run in order. The agent has the highest MAC address, and c the next.
 *
 * - `auditor`: the agent has neither a type nor a priority. Hellos are authenticated, and BFD guards the adjacencies.
 * - `elected`: the agent carries transit traffic, and d is on a point-to-point link of it.
 */
import assert from 'node:assert/strict';
import { lanHello, macOf } from '../igp/isis-lan-rig.js';
import { hex, isisTlv, systemIdOf } from '../igp/wire.js';
import { advertise, circuit, interfaces, isis, routerId, settings } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const INSTANCE = 'igp/instances/instance';
const INTERFACE = 'routing/control-plane-protocols/control-plane-protocol/isis/interfaces/interface';
const NUMBERS = { a: 9, b: 2, c: 3, d: 4 };
const [A, B, C] = [...'abc'].map((name) => systemIdOf(NUMBERS[name]));
const FROM_AGENT = `eth.src == ${macOf(NUMBERS.a)}`;

const list = (value) => [value ?? []].flat();
const idOf = (name) => `192.0.2.${NUMBERS[name]}`;
const eventually = (check) => until(check, { timeout: 60_000, interval: 250 });
const lan = (content) => `<interface><name>lan</name>${content}</interface>`;

const frrConfig = (name, more) => `
  router isis 1
   lsp-gen-interval 1
   spf-interval 1
   net 49.0001.${systemIdOf(NUMBERS[name])}.00
   segment-routing on
   segment-routing prefix ${idOf(name)}/32 index ${NUMBERS[name]}
  interface lo
   ip router isis 1
   isis passive
  interface ${name === 'd' ? 'to-a' : 'lan'}
   ip router isis 1
   isis hello-interval 1
   isis hello-multiplier 5
   isis csnp-interval 2
   isis psnp-interval 1
   ${more}`;

/** The mapping collides with the index of c. */
const agentConfig = (links) =>
  interfaces({
    lo: 'softwareLoopback',
    ...Object.fromEntries(Object.keys(links).map((name) => [name, 'ethernetCsmacd'])),
  }) +
  routerId(idOf('a')) +
  rfc.wrap(rfc.srgb([20000, 20999]), rfc.srlb([15000, 15999]), rfc.connected(`${idOf('a')}/32`, NUMBERS.a)) +
  rfc.wrap(rfc.mappings(rfc.entry('198.51.100.3/32', NUMBERS.c, 1))) +
  isis.instance(
    `<system-id>${A}</system-id>` +
      isis.interfaces('<interface><name>lo</name></interface>', ...Object.values(links)) +
      isis.sr(advertise('p')),
  );

/** Sends a PDU to AllL2ISs from the host's own MAC address. */
const SEND = `
import socket, sys
port = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
port.sendto(bytes.fromhex('fefe03' + sys.argv[1]), ('lan', 4, 0, 0, bytes.fromhex('0180c2000015')))`;

describe('IS-IS on a LAN with FRR', function () {
  this.timeout(120_000);
  const start = starter(after);
  const network = new Network();
  let auditor, elected;
  const inBoth = (check) => Promise.all([auditor, elected].map(check));

  async function startSite(node, ours, theirs) {
    const names = ['a', ...Object.keys(theirs)];
    const hosts = Object.fromEntries((await network.hosts(...names)).map((host) => [host.name, host]));
    await network.lan([...'abc'].map((name) => [hosts[name], [`10.0.0.${NUMBERS[name]}/24`]]));
    for (const name of 'abc') hosts[name].sh(`ip link set lan address ${macOf(NUMBERS[name])}`);
    if (hosts.d) network.link(hosts.a, hosts.d, ['10.0.1.9/24'], ['10.0.1.4/24']);
    for (const name of names) hosts[name].sh(`ip address add ${idOf(name)}/32 dev lo`);
    const frr = {};
    const routers = Object.entries(theirs).map(async ([name, more]) => {
      frr[name] = await startFrr(hosts[name], {
        ...(more.includes('bfd') && { bfdd: '' }),
        isisd: frrConfig(name, more),
      });
    });
    const [packets, agent] = await Promise.all([
      capture(hosts.a, 'lan', 'isis'),
      start.process({ host: hosts.a }),
      ...routers,
    ]);
    const links = { lan: lan(isis.fast + ours), ...(hosts.d && { 'to-d': circuit('to-d', isis.fast) }) };
    await agent.client.editConfig(node + agentConfig(links));
    return { hosts, packets, agent, frr, rows: (path) => rows(agent.client, path) };
  }

  const lanOf = async (site, path) => (await site.rows(path)).find(({ name }) => name === 'lan');
  const standing = async (site) => {
    const common = await lanOf(site, `${INSTANCE}/interfaces/interface`);
    return [common['network-type'], common.priority, common.role, common['designated-router']];
  };
  const neighbors = async (site) =>
    (await site.rows(`${INSTANCE}/neighbors/lan-neighbor`))
      .map(({ id, state, role }) => `${id} ${state} ${role}`)
      .sort();
  const faultOf = async (site) => (await site.rows(INSTANCE))[0].fault;
  const conflicts = async (site) => (await site.rows('sids/conflicts/conflict')).length;
  /** The DIS of each living pseudonode, for both levels. */
  const pseudonodes = (frr) =>
    [...frr.vtysh('show isis database').matchAll(/^(\w)\.(?!00)\w\w-00 .* \d+ +\d\/\d\/\d$/gm)].map(([, name]) => name);
  const routeOf = (frr, name) =>
    frr
      .vtysh('show isis route level-1 prefix-sid')
      .split('\n')
      .find((row) => row.startsWith(` ${idOf(name)}/32 `)) ?? '';
  const reachesD = () =>
    eventually(() => assert.match(routeOf(elected.frr.b, 'd'), /10\.0\.0\.9 .*Swap\(16004, 20004\)/));
  const setPriority = (value) =>
    elected.agent.client.editConfig(
      isis.instance(isis.interfaces(lan(`<priority><value>${value}</value></priority>`))),
    );

  before(async () => {
    const guarded = 'isis password md5 secret\n isis bfd';
    [auditor, elected] = await Promise.all([
      startSite(
        settings('<hostname>a</hostname>'),
        '<bfd><enabled>true</enabled></bfd><hello-authentication><key>secret</key></hello-authentication>',
        { b: guarded, c: guarded },
      ),
      startSite(settings('<hostname>a</hostname><transit>true</transit>'), '', {
        b: '',
        c: '',
        d: 'isis network point-to-point',
      }),
    ]);
  });
  after(() => network.close());

  it('is not elected as an auditor, and shows each adjacency of each level', async () => {
    await eventually(async () => {
      assert.deepEqual(await neighbors(auditor), [`${B} up other`, `${C} up dis`]);
      assert.deepEqual(pseudonodes(auditor.frr.b), ['c', 'c']);
      const { adjacencies, 'event-counters': counters } = await lanOf(auditor, INTERFACE);
      const leaves = ['neighbor-sysid', 'usage', 'neighbor-snpa', 'neighbor-priority', 'state'];
      assert.deepEqual(
        adjacencies.adjacency.map((each) => leaves.map((leaf) => each[leaf]).join(' ')).sort(),
        [2, 3].flatMap((number) =>
          [1, 2].map((level) => `${systemIdOf(number)} level-${level} ${macOf(number)} 64 up`),
        ),
      );
      assert.ok(Number(counters['lan-dis-changes']) >= 2);
      assert.ok(counters['init-fails'] === '0' && adjacencies.adjacency.every(({ lastuptime }) => lastuptime > 0));
    });
    assert.deepEqual(await standing(auditor), ['broadcast', '0', 'other', C]);
  });

  it('is elected if it carries transit traffic, and FRR has routes and labels through it', async () => {
    await eventually(async () => {
      assert.deepEqual(await standing(elected), ['broadcast', '64', 'dis', A]);
      assert.deepEqual(pseudonodes(elected.frr.b), ['a', 'a']);
      assert.match(routeOf(elected.frr.b, 'c'), /10\.0\.0\.3 .*Pop\(16003\)/);
      assert.match(routeOf(elected.frr.d, 'b'), /10\.0\.1\.9 .*Swap\(16002, 20002\)/);
    });
    await reachesD();
  });

  it("has FRR's SIDs and no blind spot, and FRR has its SID and one for each neighbor on the LAN", () =>
    inBoth((site) =>
      eventually(async () => {
        const entry = (await site.rows('label-table/entry')).find(({ target }) => target === `${idOf('b')}/32`);
        assert.deepEqual(
          list(entry?.['next-hop']).map((hop) => [hop.interface, hop.address]),
          [['lan', '10.0.0.2']],
        );
        const [{ fault, blind }] = await site.rows(INSTANCE);
        assert.deepEqual([fault, blind, await conflicts(site)], [undefined, undefined, 1]);
        assert.match(routeOf(site.frr.c, 'a'), /10\.0\.0\.9 .*Pop\(16009\)/);
        const sids = site.frr.b
          .vtysh('show isis database detail a.00-00')
          .matchAll(/Lan-Adjacency-SID: 15\d+,[^]*?Neighbor-ID: (\S+)/g);
        assert.deepEqual([...sids].map(([, id]) => id).sort(), [B, B, C, C]);
      }),
    ));

  it('has a BFD session with each neighbor', () =>
    eventually(() => {
      for (const frr of Object.values(auditor.frr)) {
        assert.equal(frr.json('show bfd peers').find(({ peer }) => peer === '10.0.0.9')?.status, 'up');
      }
    }));

  it('resigns to FRR and purges its pseudonodes, and then pre-empts it', async () => {
    for (const [priority, dis] of [
      [1, 'c'],
      [100, 'a'],
    ]) {
      await setPriority(priority);
      await eventually(() => assert.deepEqual(pseudonodes(elected.frr.b), [dis, dis]));
      await reachesD();
    }
  });

  it('names the one neighbor whose key or MTU differs, until that is mended', async () => {
    const named = (site, pattern) =>
      eventually(async () => {
        assert.match((await faultOf(site)) ?? '', pattern);
        assert.ok(site.agent.child.stderr.split('\n').some((line) => /has a fault/.test(line) && pattern.test(line)));
      });
    auditor.frr.b.configure('interface lan', 'isis password md5 other');
    elected.hosts.b.sh('ip link set lan mtu 1400');
    await named(auditor, new RegExp(`none of our keys.*${macOf(2)}`));
    await named(elected, new RegExp(`${B} pads its hellos for an MTU of 1400, and ours is 1500`));
    auditor.frr.b.configure('interface lan', 'isis password md5 secret');
    elected.hosts.b.sh('ip link set lan mtu 1500');
    await inBoth((site) => eventually(async () => assert.equal(await faultOf(site), undefined)));
  });

  it('keeps the conflict of a neighbor that plans a restart and restarts, and tshark reads the answers', async () => {
    const { hosts, frr, packets } = elected;
    const say = (more) => hosts.c.run(['/usr/bin/python3', '-c', SEND, lanHello(3, more).toString('hex')]);
    const levelsOfC = async () =>
      (await lanOf(elected, INTERFACE)).adjacencies.adjacency.flatMap((each) =>
        each['neighbor-sysid'] === C ? each.usage : [],
      );
    await frr.c.daemons.isisd.stop('SIGKILL');
    // On a busy machine the adjacency may have ended by now, and a plan counts only on one that is up.
    say({ hears: [2, 9] });
    say({ hears: [2, 9], tlvs: isisTlv(211, '08', hex(300, 2)) });
    // Level 1 has had no such word, and so shows that the holding time has passed.
    await eventually(async () => assert.deepEqual(await levelsOfC(), ['level-2']));
    say({ holdTime: 200, tlvs: isisTlv(211, '01') });
    const answers = await eventually(() => {
      const found = packets.fields(
        `${FROM_AGENT} && isis.hello.clv_restart_flags != 0`,
        ['_flags', '.remain_time', '.neighbor'].map((name) => `isis.hello.clv_restart${name}`),
      );
      assert.equal(found.length, 2);
      return found;
    });
    // tshark 4.0 knows the rest of the TLV only with the RA flag.
    assert.deepEqual(
      answers.map(([flags, time, id]) => [Number(flags), Math.ceil(time / 100), id]),
      [
        [0x10, 0, ''],
        [0x02, 2, C],
      ],
    );
    const neighbor = (await elected.rows(`${INSTANCE}/neighbors/lan-neighbor`)).find(({ id }) => id === C);
    assert.deepEqual([neighbor.state, 'restarting' in neighbor, await conflicts(elected)], ['up', true, 1]);
  });

  it('sends nothing that tshark finds malformed, and reads all that FRR sends', async () => {
    const types = new Set();
    for (const site of [auditor, elected]) {
      await site.packets.stop();
      const sent = site.packets.fields(FROM_AGENT, ['isis.type', '_ws.malformed', '_ws.expert.message']);
      assert.deepEqual(
        sent.filter(([, malformed, message]) => malformed || message),
        [],
      );
      for (const [type] of sent) types.add(Number(type));
      const { drop } = await lanOf(site, `${INSTANCE}/interfaces/interface`);
      assert.deepEqual(
        list(drop).filter(({ reason }) => /^(bad|malformed)/.test(reason)),
        [],
      );
    }
    // A PSNP goes out only if a CSNP overtakes an LSP.
    assert.deepEqual([...types].filter((type) => type < 26).sort(), [15, 16, 18, 20, 24, 25]);
  });
});
