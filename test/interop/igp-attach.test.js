/** One agent is attached to FRR routers as they are found in a network. Each test gives it new links and a new instance. */
import assert from 'node:assert/strict';
import { commandLine } from '../cli/support.js';
import { circuit, interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { PASSWORD, starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const list = (value) => [value ?? []].flat();
const eventually = (check) => until(check, { timeout: 60_000, interval: 100 });
const ipv6Sid = (number) => `segment-routing prefix 2001:db8::${number}/128 index 10${number}`;

/** Router N is 192.0.2.N, and has the system id that the agent would derive from that. Only timers are shortened. */
const FRR = {
  isis: ({ number, links, lan, index = number, more = '' }) => `
    router isis 1
     lsp-gen-interval 1
     spf-interval 1
     is-type level-2-only
     net 49.0001.1920.0000.200${number}.00
     segment-routing on
     segment-routing prefix 192.0.2.${number}/32 index ${index}
     ${more}
    interface lo
     ip router isis 1
     ipv6 router isis 1
     isis passive
    ${links.map((name) => `interface ${name}\n ip router isis 1\n ipv6 router isis 1\n isis hello-interval 1\n ${lan ? '' : 'isis network point-to-point'}`).join('\n')}`,
  ospf: ({ number, links, lan, index = number }) => `
    interface lo
     ip ospf area 0
    ${links.map((name) => `interface ${name}\n ip ospf area 0\n ip ospf hello-interval 1\n ip ospf dead-interval 4\n ip ospf retransmit-interval 1\n ${lan ? '' : 'ip ospf network point-to-point'}`).join('\n')}
    router ospf
     ospf router-id 192.0.2.${number}
     timers throttle lsa all 0
     capability opaque
     router-info area
     segment-routing on
     segment-routing prefix 192.0.2.${number}/32 index ${index}`,
};

/** The sequence number of what router 3 originates, as a router has it. */
const SEQUENCE_OF_3 = {
  isis: (frr) => /^c\.00-00 +\*? +\d+ +(0x\w+)/m.exec(frr.vtysh('show isis database'))?.[1],
  ospf: (frr) => /LS Seq Number: (\w+)/.exec(frr.vtysh('show ip ospf database router 192.0.2.3'))?.[1],
};

describe('an agent that is attached to FRR', function () {
  this.timeout(90_000);
  const start = starter(after);
  const [home, network] = [new Network(), new Network()];
  let a, agent;
  let linkCount = 0;

  before(async () => {
    a = await home.host('a');
    agent = await start.process({ host: a });
  });
  afterEach(() => agent.client.copyConfig('', 'running').then(() => network.close()));
  after(() => home.close());

  /** Returns the name, which is the same at both ends. */
  function link(one, other, mtu = 1500) {
    const name = `link${++linkCount}`;
    network.link(one, other, [`10.0.${linkCount}.1/24`], [`10.0.${linkCount}.2/24`], [name, name]);
    for (const host of [one, other]) host.sh(`ip link set ${name} mtu ${mtu}`);
    return name;
  }

  function router(igp, host, options) {
    const { number } = options;
    host.sh(`ip address add 192.0.2.${number}/32 dev lo; ip address add 2001:db8::${number}/128 dev lo`);
    return startFrr(host, { [`${igp}d`]: FRR[igp](options) });
  }

  function attach(igp, links, id = '192.0.2.1') {
    const xml = { isis, ospf }[igp];
    return agent.client.editConfig(
      interfaces(Object.fromEntries(links.map((name) => [name, 'ethernetCsmacd']))) +
        routerId(id) +
        rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999])) +
        xml.instance(xml.interfaces(...links.map((name) => circuit(name, xml.fast))) + xml.sr()),
    );
  }

  const instance = async () => (await rows(agent.client, 'igp/instances/instance'))[0];
  const warned = (pattern) =>
    until(() => assert.ok(agent.child.stderr.split('\n').some((line) => /"warn"/.test(line) && pattern.test(line))));
  const showConflicts = () =>
    commandLine().output(
      ['show', 'conflicts', '--host', '127.0.0.1', '--port', `${agent.login.port}`, '--accept-new'],
      {
        env: { SR_AGENT_PASSWORD: PASSWORD },
      },
    );
  async function hopsOf(target) {
    const entry = (await rows(agent.client, 'label-table/entry')).find((each) => each.target === target);
    return list(entry?.['next-hop']).map((hop) => hop.interface);
  }
  const hopsAre = (target, names) => eventually(async () => assert.deepEqual((await hopsOf(target)).sort(), names));

  it('counts and names IS-IS hellos that are too big to be read', async () => {
    const b = await network.host('b');
    const links = [link(a, b, 9600)];
    await Promise.all([router('isis', b, { number: 2, links }), attach('isis', links)]);
    await eventually(async () => assert.match((await instance()).fault ?? '', /more than 9216 bytes/));
    assert.equal((await instance()).interfaces.interface.drop.reason, 'too-big');
  });

  for (const igp of ['isis', 'ospf']) {
    it(`hears an index that is out of range over ${igp} at MTU 9000`, async () => {
      const b = await network.host('b');
      const links = [link(a, b, 9000)];
      // Enough for an LSP or an update that only a jumbo frame holds.
      b.sh('for n in $(seq 250); do echo address add 198.51.100.$n/32 dev lo; done | ip -batch -');
      const frr = await router(igp, b, { number: 2, links, index: 3000, more: 'lsp-mtu 4352' });
      const listener = await agent.connect();
      const events = await listener.subscribe();
      await attach(igp, links);
      const { data } = await events.next('segment-routing-index-out-of-range');
      assert.deepEqual([data['received-target'], data['received-index']], ['192.0.2.2/32', '3000']);
      await eventually(async () => assert.match((await agent.client.get('/topology')).xml, /198\.51\.100\.250\/32/));
      if (igp === 'isis') assert.ok(/^b\.00-00 +\* +(\d+)/m.exec(frr.vtysh('show isis database'))[1] > 1500);
      const { fault, blind } = await instance();
      assert.deepEqual([fault, blind], [undefined, undefined]);
      await listener.close();
    });

    it(`says that the other end of its ${igp} link is a LAN, and gives no all-clear until that is mended`, async () => {
      const b = await network.host('b');
      const links = [link(a, b)];
      const frr = await router(igp, b, { number: 2, links, lan: true });
      await attach(igp, links);
      const mismatch = new RegExp(`${links[0]}.*broadcast.*point-to-point`);
      await eventually(async () => assert.match((await instance()).fault ?? '', mismatch));
      await warned(mismatch);
      const shown = await showConflicts();
      assert.match(shown, mismatch);
      assert.doesNotMatch(shown, /No conflicts\./);

      frr.configure(`interface ${links[0]}`, `${igp === 'isis' ? 'isis' : 'ip ospf'} network point-to-point`);
      await eventually(async () => {
        const { fault, blind } = await instance();
        assert.deepEqual([fault, blind], [undefined, undefined]);
      });
    });

    it(`leaves ${igp} to a router that has its id, and returns with another id`, async () => {
      const [b, c] = await network.hosts('b', 'c');
      const [near, far] = [link(a, b), link(b, c)];
      const [frrB, frrC] = await Promise.all([
        router(igp, b, { number: 2, links: [near, far] }),
        router(igp, c, { number: 3, links: [far] }),
      ]);
      const routeTo3 = () => frrB.vtysh(igp === 'isis' ? 'show isis route' : 'show ip ospf route');
      const sequences = () => [frrB, frrC].map(SEQUENCE_OF_3[igp]);
      await eventually(() => assert.match(routeTo3(), /192\.0\.2\.3\/32/));
      const before = await eventually(() => {
        assert.match(frrC.vtysh(igp === 'isis' ? 'show isis route' : 'show ip ospf route'), /192\.0\.2\.2\/32/);
        const [theirs, own] = sequences();
        assert.ok(own && theirs === own);
        return own;
      });

      await attach(igp, [near], '192.0.2.3');
      const duplicate = /another router.* has our (system id 1920\.0000\.2003|router id 192\.0\.2\.3)/;
      await eventually(async () => assert.match((await instance()).fault ?? '', duplicate));
      await warned(duplicate);
      await hopsAre('192.0.2.2/32', [near]);
      await eventually(() => {
        const route = /192\.0\.2\.3\/32[^/]*/.exec(routeTo3())[0];
        assert.deepEqual([...new Set(route.match(/link\d+/g))], [far]);
      });

      await agent.client.editConfig(routerId('192.0.2.1'));
      await hopsAre('192.0.2.3/32', [near]);
      assert.equal((await instance()).fault, undefined);
      assert.deepEqual(sequences(), [before, before]);
    });

    it(`keeps the labels of a family off a parallel ${igp} link on which either end has lost that family`, async () => {
      const b = await network.host('b');
      const [one, other] = [link(a, b), link(a, b)];
      const both = [one, other].sort();
      const subnet = `10.0.${linkCount}`;
      await router(igp, b, { number: 2, links: both, more: ipv6Sid(2) });
      await attach(igp, both);
      await hopsAre('192.0.2.2/32', both);
      for (const [host, address] of [
        [a, `${subnet}.1/24`],
        [b, `${subnet}.2/24`],
      ]) {
        host.sh(`ip address delete ${address} dev ${other}`);
        await hopsAre('192.0.2.2/32', [one]);
        if (igp === 'isis') await hopsAre('2001:db8::2/128', both);
        host.sh(`ip address add ${address} dev ${other}`);
        await hopsAre('192.0.2.2/32', both);
      }
      if (igp !== 'isis') return;
      a.sh(`ip -6 address flush dev ${other}`);
      await hopsAre('2001:db8::2/128', [one]);
      assert.deepEqual((await hopsOf('192.0.2.2/32')).sort(), both);
    });
  }
});
