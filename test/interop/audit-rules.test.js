/**
 * FRR routers in a line, whose ends get one id after the agent has found the network sound. Only timers are shortened.
 *
 *     east ---- hub ---- mid ---- west
 *                |
 *            the agent
 */
import assert from 'node:assert/strict';
import { circuit, interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const NAMES = ['east', 'hub', 'mid', 'west'];
const LINKS = [
  ['east', 'hub'],
  ['hub', 'mid'],
  ['mid', 'west'],
  ['hub', 'a'],
];

/** Router N has 192.0.2.N/32 with index N. */
const FRR = {
  isis: (number, id, links) => `
    router isis 1
     lsp-gen-interval 1
     spf-interval 1
     is-type level-2-only
     net 49.0001.0000.0000.000${id}.00
     segment-routing on
     segment-routing prefix 192.0.2.${number}/32 index ${number}
    interface lo
     ip router isis 1
     isis passive
    ${links.map((name) => `interface ${name}\n ip router isis 1\n isis hello-interval 1\n isis network point-to-point`).join('\n')}`,
  ospf: (number, id, links) => `
    interface lo
     ip ospf area 0
    ${links.map((name) => `interface ${name}\n ip ospf area 0\n ip ospf hello-interval 1\n ip ospf dead-interval 4\n ip ospf retransmit-interval 1\n ip ospf network point-to-point`).join('\n')}
    router ospf
     ospf router-id 192.0.2.${id}
     timers throttle lsa all 0
     timers lsa min-arrival 100
     capability opaque
     router-info area
     segment-routing on
     segment-routing prefix 192.0.2.${number}/32 index ${number}`,
};

const EXPECTED = {
  isis: { id: 'duplicate-system-id:0000.0000.0001', router: ['east', 'west'] },
  ospf: { id: 'duplicate-router-id:192.0.2.1', router: ['10.0.0.1', '10.0.2.2'] },
};

describe('the audit of FRR routers', function () {
  this.timeout(150_000);
  const start = starter(after);
  const eventually = (check) => until(check, { timeout: 70_000, interval: 250 });

  async function findTwins(igp, network) {
    const hosts = Object.fromEntries((await network.hosts(...NAMES, 'a')).map((host) => [host.name, host]));
    LINKS.forEach(([one, other], at) =>
      network.link(hosts[one], hosts[other], [`10.0.${at}.1/24`], [`10.0.${at}.2/24`]),
    );
    const router = (name, id = NAMES.indexOf(name) + 1) => {
      const number = NAMES.indexOf(name) + 1;
      const links = LINKS.filter((ends) => ends.includes(name)).map((ends) => `to-${ends.find((far) => far !== name)}`);
      hosts[name].sh(`ip address add 192.0.2.${number}/32 dev lo`);
      return startFrr(hosts[name], { [`${igp}d`]: FRR[igp](number, id, links) });
    };
    const [{ client }] = await Promise.all([
      start.process({ host: hosts.a }),
      ...NAMES.slice(0, 3).map((name) => router(name)),
    ]);
    const xml = { isis, ospf }[igp];
    // Not all indexes fit this SRGB, which is a listener's.
    await client.editConfig(
      interfaces({ 'to-hub': 'ethernetCsmacd' }) +
        routerId('192.0.2.9') +
        rfc.wrap(rfc.srgb([100, 101]), rfc.srlb([15000, 15999])) +
        xml.instance(xml.interfaces(circuit('to-hub', xml.fast)) + xml.sr()),
    );
    await eventually(async () => {
      const [{ verdict, coverage, findings }] = await rows(client, 'audit');
      assert.deepEqual(
        [verdict.status, verdict.ok, coverage.sids, findings?.finding],
        ['settled', 'true', '3', undefined],
      );
    });
    await router('west', 1);
    await eventually(async () => {
      const found = (await rows(client, 'audit/findings/finding')).filter(({ kind }) => kind.startsWith('duplicate'));
      assert.deepEqual(
        found.map(({ id, router }) => ({ id, router })),
        [EXPECTED[igp]],
      );
    });
  }

  it('raises nothing while they are sound, and finds two with one system id or OSPF router id', () =>
    Promise.all(
      ['isis', 'ospf'].map((igp) => {
        const network = new Network();
        // Their fight takes all the time that it can get.
        return findTwins(igp, network).finally(() => network.close());
      }),
    ));
});
