/**
 * FRR's routers and a lab's nodes, on the same topology, must protect the same prefixes by paths of the same cost.
 * No two paths cost the same. f hangs on a single link, and the cheapest way around a link often passes its far end.
 */
import assert from 'node:assert/strict';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { until } from '../support/until.js';

const NAMES = [...'abcdef'];
const LINKS = [
  ['a', 'b', 10],
  ['b', 'c', 11],
  ['c', 'd', 53],
  ['d', 'e', 7],
  ['e', 'a', 4],
  ['e', 'b', 19],
  ['c', 'f', 5],
];
/** What FRR gives a loopback in IS-IS. */
const LOOPBACK_METRIC = 10;

const numberOf = (name) => NAMES.indexOf(name) + 1;
const loopbackOf = (name) => `192.0.2.${numberOf(name)}`;
const linksOf = (name) =>
  LINKS.flatMap(([a, b, metric]) => (a === name ? [[b, metric]] : b === name ? [[a, metric]] : []));

const segmentRouting = (name) => `
   segment-routing on
   segment-routing node-msd 8
   segment-routing prefix ${loopbackOf(name)}/32 index ${numberOf(name)}`;

const isisd = (name) => `
  router isis 1
   lsp-gen-interval 1
   spf-interval 1
   is-type level-2-only
   net 49.0001.0000.0000.000${numberOf(name)}.00${segmentRouting(name)}
  interface lo
   ip router isis 1
   isis passive
  ${linksOf(name)
    .map(
      ([other, metric]) => `
  interface to-${other}
   ip router isis 1
   isis network point-to-point
   isis hello-interval 1
   isis csnp-interval 2
   isis psnp-interval 1
   isis metric ${metric}
   isis fast-reroute ti-lfa`,
    )
    .join('')}`;

const labFile = (igp, tiLfa) =>
  JSON.stringify({
    igp,
    'ti-lfa': tiLfa,
    nodes: Object.fromEntries(NAMES.map((name) => [name, { 'router-id': loopbackOf(name) }])),
    links: LINKS.map(([a, b, metric]) => ({ between: [a, b], metric })),
  });

/** As `router prefix interface cost`. */
async function ourRepairs(lab) {
  const rows = [];
  for (const name of NAMES) {
    const entries = (await (await lab.client(name)).get('/label-table/entry')).all('label-table/entry');
    for (const { type, target, backup, repair } of entries)
      if (type === 'prefix' && backup) rows.push(`${name} ${target} ${backup.interface} ${repair.cost}`);
  }
  return rows.sort();
}

function isisRepairs(routers) {
  const rows = NAMES.flatMap((name) =>
    Array.from(
      routers[name].vtysh('show isis route backup').matchAll(/^ *(192\.0\.2\.\d+\/32) +(\d+) +(to-\w)/gm),
      ([, prefix, cost, link]) => `${name} ${prefix} ${link} ${cost - LOOPBACK_METRIC}`,
    ),
  );
  return rows.sort();
}

describe('TI-LFA beside FRR', function () {
  this.timeout(120_000);
  const start = starter();
  let network;
  beforeEach(() => (network = new Network()));
  afterEach(() => network.close());

  async function startRouters(configsOf) {
    const hosts = Object.fromEntries((await network.hosts(...NAMES)).map((host) => [host.name, host]));
    for (const [at, [a, b]] of LINKS.entries())
      network.link(hosts[a], hosts[b], [`10.0.${at}.${numberOf(a)}/24`], [`10.0.${at}.${numberOf(b)}/24`]);
    for (const name of NAMES) hosts[name].sh(`ip address add ${loopbackOf(name)}/32 dev lo`);
    const starting = NAMES.map(async (name) => [name, await startFrr(hosts[name], configsOf(name))]);
    return Object.fromEntries(await Promise.all(starting));
  }

  it('protects the same prefixes at the same cost, against links and against nodes', async () => {
    const [routers, lab] = await Promise.all([
      startRouters((name) => ({ isisd: isisd(name) })),
      start.lab(labFile('isis', true)),
    ]);
    const agree = (ours) =>
      until(() => assert.deepEqual(isisRepairs(routers), ours), { interval: 500, timeout: 60_000 });
    const ofLinks = await ourRepairs(lab);
    // All but those of f, and c's for f.
    assert.equal(ofLinks.length, 24);
    await agree(ofLinks);
    // FRR's ospfd generates no label stack in this topology.
    const ospf = await start.lab(labFile('ospf', true));
    await until(async () => assert.deepEqual(await ourRepairs(ospf), ofLinks));

    for (const name of NAMES) {
      const commands = linksOf(name).flatMap(([other]) => [
        `interface to-${other}`,
        'isis fast-reroute ti-lfa node-protection link-fallback',
      ]);
      routers[name].configure(...commands);
    }
    await lab.reload({ yaml: labFile('isis', { 'node-protection': true }) });
    const ofNodes = await ourRepairs(lab);
    assert.notDeepEqual(ofNodes, ofLinks);
    await agree(ofNodes);
  });
});
