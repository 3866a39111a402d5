/**
 * A node listens to FRR, and tells each happening once. Each link is a LAN, and IS-IS runs in both levels, as by default.
 *
 *     a (the agent) --- b --- c
 *                        \   /
 *                          d
 */
import assert from 'node:assert/strict';
import { interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const NAMES = [...'abcd'];
const LINKS = ['ab', 'bc', 'cd', 'db'];
const numberOf = (name) => NAMES.indexOf(name) + 1;
const onLinks = (name, ...lines) =>
  LINKS.filter((link) => link.includes(name))
    .map((link) => [`interface to-${link.replace(name, '')}`, ...lines].join('\n '))
    .join('\n');
const sid = (name, index = numberOf(name)) => `segment-routing prefix 192.0.2.${numberOf(name)}/32 index ${index}`;
const eventually = (check) => until(check, { timeout: 90_000, interval: 200 });

const FRR = {
  isis: (name) => `
    router isis 1
     lsp-gen-interval 1
     spf-interval 1
     net 49.0001.0000.0000.000${numberOf(name)}.00
     segment-routing on
     ${sid(name)}
    interface lo
     ip router isis 1
     isis passive
    ${onLinks(name, 'ip router isis 1', 'isis hello-interval 1', 'isis hello-multiplier 8', 'isis csnp-interval 1', 'isis psnp-interval 1')}`,
  ospf: (name) => `
    interface lo
     ip ospf area 0
    ${onLinks(name, 'ip ospf area 0', 'ip ospf hello-interval 1', 'ip ospf dead-interval 4', 'ip ospf retransmit-interval 1')}
    router ospf
     ospf router-id 192.0.2.${numberOf(name)}
     timers throttle lsa all 0
     timers lsa min-arrival 0
     capability opaque
     router-info area
     segment-routing on
     ${sid(name)}`,
};

/** FRR refuses an index that it knows to be taken, so the collision is with a mapping that the agent keeps to itself. */
const listenerOf = (xml) =>
  interfaces({ 'to-b': 'ethernetCsmacd' }) +
  routerId('192.0.2.1') +
  '<audit xmlns="urn:sr-agent:yang:sr-agent-audit"><hold-time>300</hold-time></audit>' +
  rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999]), rfc.mappings(rfc.entry('198.51.100.1/32', 9))) +
  xml.instance(xml.interfaces(`<interface><name>to-b</name>${xml.fast}</interface>`) + xml.sr());

/** Grows as the audit's events come, each as its name and its message. */
async function eventsOf({ client }) {
  const lines = [];
  const filter = { xpath: '/finding-raised | /finding-cleared | /domain-change | /coverage-change' };
  const events = await client.subscribe({ startTime: new Date(0), filter });
  void (async () => {
    for await (const { name, data } of events)
      if (data?.message) lines.push(`${name} ${data.kind ?? ''}: ${data.message}`);
  })().catch(() => undefined);
  return lines;
}

describe('the history of an FRR network', function () {
  this.timeout(300_000);
  const [start, network] = [starter(after), new Network()];
  after(() => network.close());

  async function watch(igp) {
    const hosts = Object.fromEntries((await network.hosts(...NAMES)).map((host) => [host.name, host]));
    for (const [at, [a, b]] of LINKS.entries())
      network.link(hosts[a], hosts[b], [`10.0.${at}.1/24`], [`10.0.${at}.2/24`]);
    for (const name of 'bcd') hosts[name].sh(`ip address add 192.0.2.${numberOf(name)}/32 dev lo`);
    const [agent, , c] = await Promise.all([
      start.process({ host: hosts.a }),
      ...[...'bcd'].map((name) => startFrr(hosts[name], { [`${igp}d`]: FRR[igp](name) })),
    ]);
    await agent.client.editConfig(listenerOf({ isis, ospf }[igp]));
    const setIndex = (index) => c.configure(igp === 'isis' ? 'router isis 1' : 'router ospf', sid('c', index));
    const count = (lines, pattern) => lines.filter((line) => pattern.test(line)).length;
    const told = (lines, pattern) => eventually(() => assert.ok(count(lines, pattern) > 0, lines.join('\n')));

    const first = await eventsOf(agent);
    await told(first, /First sight/);
    await eventually(async () =>
      assert.match((await agent.client.get('/audit/coverage')).xml, /<routers>4<\/routers><sids>4</),
    );
    // Those of b, c and d, and two from each of the four LANs, in each scope.
    await eventually(async () => {
      const { xml } = await agent.client.get('/igp/instances/instance/routers');
      assert.equal(xml.match(/<link>/g)?.length, igp === 'isis' ? 30 : 15);
    });
    setIndex(9);
    await told(first, /^finding-raised collision/);
    const before = first.length;
    hosts.c.sh('ip link set to-d down');
    await told(first, /link between (c and d|192.0.2.3 and 192.0.2.4) went down/);
    await agent.child.stop('SIGKILL');

    setIndex(3);
    const all = await eventsOf(await start.process({ host: hosts.a, dataDir: agent.dataDir }));
    await told(all, /^finding-cleared collision/);
    const once = [/First sight/, /^finding-raised collision/, /from index 3 to index 9/, /from index 9 to index 3/];
    assert.deepEqual(
      once.map((pattern) => count(all, pattern)),
      [1, 1, 1, 1],
      all.join('\n'),
    );
    assert.equal(count(all.slice(before), /^domain-change (link|lan|router)/), 1, all.join('\n'));
  }

  it('has one event for a link, a SID and a finding, and goes on after a kill', () =>
    Promise.all(['isis', 'ospf'].map(watch)));
});
